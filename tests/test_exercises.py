"""The checker's verdicts. test_notebooks.py runs the worked solutions."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from cvlib.exercises import EXERCISES, check

N, x, y, z = sp.symbols("N x y z", positive=True)


@pytest.mark.parametrize("name", EXERCISES)
def test_a_wrong_answer_fails(name):
    exercise = EXERCISES[name]
    assert check(name, exercise.answer)
    if exercise.cases:
        wrong = check(name, lambda *case: 1.05 * exercise.answer(*case))
    else:
        wrong = check(name, 1.05 * exercise.answer)
    assert not wrong and wrong.status == "wrong"


@pytest.mark.parametrize("name", [name for name in EXERCISES if EXERCISES[name].mistakes])
def test_each_likely_mistake_gets_its_own_advice(name):
    for mistake, advice in EXERCISES[name].mistakes:
        verdict = check(name, mistake)
        assert not verdict and verdict.message == advice


@pytest.mark.parametrize(
    "name, answer",
    [
        ("idle-update", Fraction(4, 9)),
        ("idle-update", sp.Rational(8, 18)),
        ("idle-update", np.float32(4 / 9)),
        ("idle-update", 0.4444),
        ("safe-bias", [sp.log(99)]),
        ("two-extremists", 6 / N - 6 / (N + 1)),
        ("mean-square-step", 2 * x * (1 - x - y) / (N**2 - N)),
        ("polar-operator", 8 * x),
        ("conserved-product", x * (1 - x - z)),
        ("another-boundary", 0.5 * x * y * (z + 2 * y)),
    ],
)
def test_equivalent_forms_pass(name, answer):
    assert check(name, answer)


@pytest.mark.parametrize(
    "name, answer", [("idle-update", ...), ("third-mode", ...), ("open-fates", lambda *_: ...)]
)
def test_an_untouched_exercise_waits_calmly(name, answer):
    verdict = check(name, answer)
    assert not verdict and repr(verdict).startswith("Not tried yet.")


@pytest.mark.parametrize(
    "name, answer, advice",
    [
        ("idle-update", "4/9", "without the quotes"),
        ("idle-update", x, "plain number"),
        ("idle-update", [0.4, 0.5], "Pick one entry"),
        ("idle-update", 0.44, "more digits"),
        ("idle-update", float("nan"), "four hops"),
        ("two-extremists", sp.Eq(x, 6 / N), "not an equation"),
        ("two-extremists", sp.Symbol("size"), "in N, without size"),
        ("two-extremists", {}, "whole dict"),
        ("two-extremists", sp.Function("F")(N), "no unknown function"),
        ("idle-update", None, "plain number"),
        ("open-fates", lambda *_: None, "`return` missing"),
        ("open-fates", 4, "the function itself"),
        ("open-fates", lambda *_: 1 / 0, "ZeroDivisionError"),
        ("open-fates", lambda *_: 4, "the input 0, 5, 3"),
        ("open-fates", lambda left, *_: 4 if left else None, "returns nothing"),
    ],
)
def test_an_answer_of_the_wrong_kind_gets_advice_and_no_error(name, answer, advice):
    verdict = check(name, answer)
    assert not verdict and advice in verdict.message


def test_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match="no exercise named"):
        check(0.5, "idle-update")


def test_feedback_is_escaped_in_html():
    assert "&lt;b&gt;" in check("two-extremists", sp.Symbol("<b>"))._repr_html_()
