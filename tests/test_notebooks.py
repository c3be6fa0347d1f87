"""The chapters as they are stored, and as they run."""

import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from cvlib.exercises import EXERCISES
from cvlib.storage import WIDGET_VIEW

ROOT = Path(__file__).parents[1]
CHAPTERS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
CHECK = re.compile(r'^check\("([\w-]+)", .*\)$', re.MULTILINE)

every_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def cells_of(notebook, kind):
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def complaints(notebook):
    return [
        output
        for cell in cells_of(notebook, "code")
        for output in cell.outputs
        if output.output_type == "error" or output.get("name") == "stderr"
    ]


def test_the_chapters_are_numbered_without_a_gap():
    assert [int(path.name[:2]) for path in CHAPTERS] == list(range(15))


@every_chapter
def test_stored_chapter_is_clean(path):
    notebook = read(path)
    nbformat.validate(notebook)
    code = cells_of(notebook, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not complaints(notebook)
    assert "widgets" not in notebook.metadata
    for output in (output for cell in code for output in cell.outputs):
        data = output.get("data", {})
        assert WIDGET_VIEW not in data
        text = output.get("text", "") + data.get("text/plain", "")
        assert not re.search(r"site-packages| at 0x|run/s|np\.float64|(?<![\w.)])/[a-z]+/\w", text)


@every_chapter
def test_every_picture_has_a_caption_and_one_is_a_widget(path):
    cells = read(path).cells
    pictures = [
        (cell, following)
        for cell, following in zip(cells, cells[1:], strict=False)
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
    ]
    assert any(cell.source.startswith("widgets.") for cell, _ in pictures)
    for cell, following in pictures:
        assert re.match(r"\*[^*]", following.source), f"no caption after cell {cell.id}"


@every_chapter
def test_every_cell_has_a_slide_type(path):
    kinds = [cell.metadata.slideshow.slide_type for cell in read(path).cells]
    assert kinds[0] == "slide"
    assert set(kinds) <= {"slide", "fragment", "notes", "skip"}  # the deck never shows "-"


@every_chapter
def test_chapter_links_to_its_neighbors_and_avoids_macros(path):
    prose = "\n".join(cell.source for cell in cells_of(read(path), "markdown"))
    number = CHAPTERS.index(path)
    for neighbor in CHAPTERS[max(number - 1, 0) : number + 2]:
        assert neighbor == path or f"({neighbor.name})" in prose
    assert not re.search(r"\\(newcommand|def|label|eqref)\b", prose)


@pytest.mark.parametrize(
    "path", [*CHAPTERS, ROOT / "README.md", *(ROOT / "docs").glob("*.md")], ids=lambda p: p.stem
)
def test_no_link_is_broken(path):
    if path.suffix == ".ipynb":
        text = "\n".join(cell.source for cell in cells_of(read(path), "markdown"))
    else:
        text = path.read_text(encoding="utf-8")
    text = re.sub(r"```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$", "", text, flags=re.DOTALL)
    for target in re.findall(r"\]\((?!https://)([^)#]+)", text):
        assert (path.parent / target).exists()
        # Only the chapters are copied to a reader's folder.
        assert path.suffix == ".md" or path.parent / target in CHAPTERS


def test_the_map_and_the_readme_list_every_chapter():
    for page in (CHAPTERS[0], ROOT / "README.md"):
        text = page.read_text(encoding="utf-8")
        assert all(f"{path.name})" in text for path in CHAPTERS[1:])


def test_each_answer_belongs_to_one_exercise():
    names = [
        CHECK.findall("\n".join(cell.source for cell in cells_of(read(path), "code")))
        for path in CHAPTERS
    ]
    assert all(len(in_chapter) >= 3 for in_chapter in names[1:])
    assert sorted(sum(names, [])) == sorted(EXERCISES)


@every_chapter
def test_chapter_runs_and_its_solutions_pass(path, tmp_path):
    notebook = read(path)
    exercises, solutions = [], []
    for cell, following in zip(notebook.cells, notebook.cells[1:], strict=False):
        if cell.cell_type == "code" and (call := CHECK.search(cell.source)):
            hint, solution = following.source.split("<summary>Solution</summary>")
            assert "<summary>Hint</summary>" in hint
            (code,) = re.findall(r"```python\n(.*?)```", solution, flags=re.DOTALL)
            exercises.append(cell)
            solutions.append(nbformat.v4.new_code_cell(code + call[0]))
    notebook.cells += solutions

    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}})
    client.execute(env=os.environ | {"TQDM_DISABLE": "1"})

    assert not complaints(notebook)
    for cells, reply in ((exercises, "Not tried yet."), (solutions, "✓ Correct.")):
        for cell in cells:
            assert cell.outputs[-1].data["text/plain"].startswith(reply), cell.source
