"""The examples in the docstrings and in docs/reference.md give what they show."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import cvlib

REFERENCE = (Path(__file__).resolve().parents[1] / "docs" / "reference.md").read_text("utf-8")
MODULES = {inspect.getmodule(getattr(cvlib, name)) for name in cvlib.__all__}
EXAMPLES = {
    test.name: test
    for module in sorted(MODULES, key=lambda module: module.__name__)
    for test in doctest.DocTestFinder().find(module)
    if test.examples
}


def assert_runs(test):
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize("name", EXAMPLES)
def test_docstring_example(name):
    assert_runs(EXAMPLES[name])


def test_examples_in_the_reference():
    text = re.sub(r"^```.*$", "", REFERENCE, flags=re.MULTILINE)
    assert_runs(doctest.DocTestParser().get_doctest(text, {}, "reference", "docs/reference.md", 0))


def test_the_reference_names_everything_public():
    assert [name for name in cvlib.__all__ if not re.search(rf"`{name}\b", REFERENCE)] == []
