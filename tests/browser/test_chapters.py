"""Every chapter in JupyterLab: opened, run, played with, presented, saved and opened again."""

import shutil

import lab
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

pytestmark = pytest.mark.browser


def go_through(notebook, path):
    """Do all that a reader and a lecturer would, and return the faults under each heading."""
    found = {"stills before the run": notebook.faults("stills")}
    notebook.run_all()
    found |= {kind: notebook.faults(kind) for kind in ("errors", "maths", "hints")}
    found["controls"] = notebook.dead_controls() if notebook.controls() else ["there are none"]

    shown, found["slides fit"], found["live slide"] = [], [], ["no slide has a live widget"]
    for slide in notebook.slides():
        shown += slide["cells"]
        if slide["down"] or slide["across"]:
            excess = f"{slide['down']} px too tall, {slide['across']} px too wide"
            found["slides fit"].append(f"{slide['cells'][0]}: {excess}")
        if slide["widget"]:
            control = next(iter(notebook.controls().values()))
            if notebook.changes_picture(lambda c=control: c.press(lab.key_for(c))):
                found["live slide"] = []
    found["slides show their cells"] = [
        f"{cell.id}: {'shown' if cell.id in shown else 'never shown'}"
        for cell in nbformat.read(path, 4).cells
        if (cell.id in shown) == (cell.metadata.slideshow.slide_type in ("notes", "skip"))
    ]

    notebook.save_and_reopen()
    found["stills after saving"] = notebook.faults("stills")
    return found


@pytest.fixture(scope="module", params=lab.CHAPTERS, ids=lambda path: path.name[:2])
def faults(request, browser, server):
    copy = shutil.copy(request.param, server.folder)
    with lab.visit(browser, server, request.param.name) as notebook:
        return go_through(notebook, copy)


@pytest.mark.parametrize(
    "heading",
    [
        "stills before the run",
        "errors",
        "maths",
        "hints",
        "controls",
        "slides fit",
        "slides show their cells",
        "live slide",
        "stills after saving",
    ],
)
def test_chapter(faults, heading):
    assert not faults[heading], "\n".join(faults[heading])


# Its caption follows the slider, and its plot does not.
DEAD_WIDGET = """
import types
import ipywidgets
from cvlib.widgets import controls, frame

def dead():
    figure = frame.new_figure()
    figure.subplots()
    return frame.Frame(figure, lambda a: f"a = {a}", a=controls.slider("idle", 1, 0, 9))

widgets = types.SimpleNamespace(dead=dead)
widgets.dead()
"""
BROKEN = {
    "syntax": new_markdown_cell(r"$\frac{1}$"),
    "command": new_markdown_cell("<details>\n<summary>Hint</summary>\n\n$\\nosuch$\n\n</details>"),
    "dollar": new_markdown_cell(r"$\alpha"),
    "open": new_markdown_cell("<details open>\n<summary>Solution</summary>\n\n42\n\n</details>"),
    "tall": new_markdown_cell("line\n\n" * 40),
    "wide-maths": new_markdown_cell("$$" + "x + " * 90 + "x$$"),
    "wide-code": new_code_cell("# " + "x" * 200),
    "dash": new_markdown_cell("Deck does not know the slide type '-'."),
    "output": new_code_cell(r"from IPython.display import Math; Math(r'x^1^2')"),
    "dead": new_code_cell(DEAD_WIDGET),
    "no-still": new_code_cell("ipywidgets.Label('A view with no still')"),
    "raises": new_code_cell("1 / 0"),
}


def test_every_check_can_fail(browser, server):
    for name, cell in BROKEN.items():
        cell.id = name
        cell.metadata.slideshow = {"slide_type": "-" if name == "dash" else "slide"}
    path = server.folder / "broken.ipynb"
    metadata = nbformat.read(lab.CHAPTERS[0], 4).metadata
    nbformat.write(new_notebook(cells=list(BROKEN.values()), metadata=metadata), path)
    with lab.visit(browser, server, path.name) as notebook:
        notebook.patience = 2
        found = go_through(notebook, path)

    expected = {
        "stills before the run": {"dead"},
        "errors": {"raises"},
        "maths": {"syntax", "command", "dollar", "output"},
        "hints": {"open"},
        "controls": {"idle"},
        "slides fit": {"tall", "wide-maths", "wide-code"},
        "slides show their cells": {"dash"},
        "live slide": {"no slide has a live widget"},
        "stills after saving": {"no-still"},
    }
    assert found.keys() == expected.keys()
    for heading, names in expected.items():
        assert names <= {fault.partition(":")[0] for fault in found[heading]}, heading
