"""How notebooks are stored: the pre-save hook, and the refresh script."""

import copy
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from cvlib.storage import WIDGET_VIEW, pre_save_hook

REFRESH = Path(__file__).resolve().parents[1] / "tools" / "refresh.py"
STILL = {"image/png": "AAAA", "text/plain": "a picture"}
COURSE_WIDGET = {WIDGET_VIEW: {"model_id": "1"}, **STILL}
OWN_WIDGET = {WIDGET_VIEW: {"model_id": "2"}, "text/plain": "IntSlider(value=0)"}


def saved(*bundles):
    outputs = [new_output("display_data", dict(bundle)) for bundle in bundles]
    cells = [new_markdown_cell("Text"), new_code_cell(outputs=[*outputs, new_output("stream")])]
    notebook = new_notebook(cells=cells, metadata={"widgets": {"state": {}}, "title": "Mine"})
    pre_save_hook(model={"type": "notebook", "content": notebook}, path="a.ipynb")
    return [output.data for output in notebook.cells[1].outputs[:-1]], set(notebook.metadata)


def test_save_keeps_the_still_and_drops_the_view_and_state():
    assert saved(COURSE_WIDGET, STILL) == ([STILL, STILL], {"title"})


def test_save_keeps_a_readers_own_widget_and_its_state():
    assert saved(COURSE_WIDGET, OWN_WIDGET) == ([STILL, OWN_WIDGET], {"title", "widgets"})


@pytest.mark.parametrize(
    "model",
    [
        {"type": "file", "content": WIDGET_VIEW},
        {"type": "directory"},
        {"type": "notebook", "content": None},
        {"type": "notebook", "content": {}},
    ],
)
def test_save_leaves_everything_else_alone(model):
    before = copy.deepcopy(model)
    pre_save_hook(model=model, path="a")
    assert model == before


def write(path, *sources):
    cells = [new_code_cell(source, metadata={"tags": ["kept"]}) for source in sources]
    cells[0].metadata.execution = {"iopub.status.busy": "2020-01-01T00:00:00Z"}
    kernelspec = {"name": "elsewhere", "display_name": "Elsewhere"}
    notebook = new_notebook(cells=cells, metadata={"title": "Été", "kernelspec": kernelspec})
    nbformat.write(notebook, path)
    return path


def refresh(*paths):
    return subprocess.run(
        [sys.executable, REFRESH, *paths], capture_output=True, text=True, timeout=300
    )


def test_refresh_stores_a_clean_notebook_and_the_same_one_every_time(tmp_path):
    path = write(
        tmp_path / "a.ipynb",
        "print(1, flush=True); print(2, flush=True); display(3); print(4)",
        "from tqdm import tqdm\nfor _ in tqdm(range(3)): pass",
        "import ipywidgets\nview = ipywidgets.IntSlider()._repr_mimebundle_()\n"
        f"display(view | {STILL}, raw=True)",
    )
    ids = [cell.id for cell in nbformat.read(path, 4).cells]
    assert refresh(path).returncode == 0

    notebook = nbformat.read(path, 4)
    streams, progress, widget = (cell.outputs for cell in notebook.cells)
    assert [output.get("text") for output in streams] == ["1\n2\n", None, "4\n"]
    assert progress == []
    assert [output.data for output in widget] == [STILL]
    assert [cell.id for cell in notebook.cells] == ids
    assert [cell.metadata for cell in notebook.cells] == [{"tags": ["kept"]}] * 3
    assert set(notebook.metadata) == {"title", "kernelspec", "language_info"}
    assert notebook.metadata.kernelspec.name == "python3"
    assert "version" not in notebook.metadata.language_info

    first = path.read_bytes()
    assert refresh(path).returncode == 0
    assert path.read_bytes() == first
    assert os.listdir(tmp_path) == ["a.ipynb"]


def test_refresh_leaves_failing_notebooks_untouched_and_goes_on(tmp_path):
    raises = write(tmp_path / "raises.ipynb", "print(1)", "1 / 0")
    no_still = write(tmp_path / "no_still.ipynb", "import ipywidgets; ipywidgets.IntSlider()")
    damaged = tmp_path / "damaged.ipynb"
    damaged.write_text("<<<<<<< HEAD")
    good = write(tmp_path / "good.ipynb", "print(1)")
    before = {path: path.read_bytes() for path in (raises, no_still, damaged)}

    result = refresh(*before, good)
    assert result.returncode == 1
    assert "ZeroDivisionError" in result.stderr and "no still picture" in result.stderr
    assert {path: path.read_bytes() for path in before} == before
    assert nbformat.read(good, 4).cells[0].outputs[0].text == "1\n"


def test_refresh_keeps_an_edit_made_while_it_ran(tmp_path):
    path = write(tmp_path / "a.ipynb", "import pathlib; pathlib.Path('a.ipynb').write_text('new')")
    assert "edited while it ran" in refresh(path).stderr
    assert path.read_text() == "new"


def test_refresh_names_a_missing_notebook(tmp_path):
    result = refresh(tmp_path / "missing.ipynb")
    assert result.returncode == 2
    assert "missing.ipynb is not a notebook" in result.stderr
