"""Time every widget in Chromium: python benchmarks/latency.py [WIDGET ...]

Each widget runs in a copy of its own chapter. The clock starts at a key press on a control, and
stops when the browser has painted the new picture. A widget's figure is the median for its
slowest control. The same control is then timed with ipywidgets' plain `interact`.
"""

import platform
import re
import statistics
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import joblib
import nbformat

from cvlib import Table

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "browser"))
import lab  # noqa: E402

PRESSES = 11
THEORY_GOAL, SIMULATION_GOAL = 100, 500  # milliseconds
THEORY = {
    "biased_phases",
    "finite_size",
    "landing_series",
    "levels",
    "morph",
    "partial_sums",
    "phase_point",
    "shooting",
}

# The same figure, controls and computation, drawn whole and shown as `interact` shows a figure.
# This flatters `interact`, whose usual callback also builds the figure and its axes each time.
WITH_INTERACT = """
import ipywidgets
import matplotlib.pyplot as plt

plt.close(plt.figure())  # teaches IPython to show figures
frame = widgets.{}()
frame._figure.set_layout_engine("constrained")
frame._title.set_animated(False)
for control in frame.controls.values():
    control.unobserve(frame._redraw, "value")

@ipywidgets.interact(**frame.controls)
def show(**values):
    frame._title.set_text(frame._draw(**values))
    display(frame._figure)
    frame._wipe()
"""


def run_cell(notebook: lab.Notebook, index: int) -> None:
    notebook.page.evaluate("index => course.select(index)", index)
    notebook.page.evaluate("jupyterapp.commands.execute('notebook:run-cell')")


def show_widget(notebook: lab.Notebook, index: int) -> dict:
    """Run a cell, bring its picture into view, and return its controls."""
    run_cell(notebook, index)
    area = f".jp-Cell[data-windowed-list-index='{index}'] .jp-OutputArea"
    notebook.page.locator(f"{area} .widget-vbox img").scroll_into_view_if_needed()
    notebook.settle()
    return notebook.controls(area)


def median_latency(notebook: lab.Notebook, control) -> float:
    """Press a button, or step a slider five places up and then down, turning at its ends."""
    times, rightward = [], True
    for press in range(PRESSES):
        key = lab.key_for(control, rightward and press != 5)
        rightward = key == "ArrowRight"
        control.press(key)
        times.append(notebook.page.evaluate("course.latency()"))
        notebook.page.wait_for_timeout(100)
    # One small step of an animation may leave the picture as it was, and then none is sent.
    answered = [time for time in times if time is not None]
    if len(answered) <= PRESSES / 2:
        sys.exit("Most key presses brought no new picture within five seconds.")
    return statistics.median(answered)


def widget_of(chapter: Path) -> tuple[str, int]:
    """Return the name of a chapter's widget, and the index of its cell."""
    for index, cell in enumerate(nbformat.read(chapter, 4).cells):
        if cell.cell_type == "code" and (call := re.fullmatch(r"widgets\.(\w+)\(\)", cell.source)):
            return call[1], index
    raise ValueError(f"{chapter.name} has no widget.")


def measure(browser, server: lab.Server, chapter: Path) -> list:
    name, index = widget_of(chapter)
    copy = nbformat.read(chapter, 4)
    copy.cells.insert(index + 1, nbformat.v4.new_code_cell(WITH_INTERACT.format(name)))
    nbformat.write(copy, server.folder / chapter.name)
    with lab.visit(browser, server, chapter.name) as notebook:
        run_cell(notebook, [cell.cell_type for cell in copy.cells].index("code"))  # the imports
        controls = show_widget(notebook, index)
        medians = {label: median_latency(notebook, control) for label, control in controls.items()}
        slowest = max(medians, key=medians.get)
        controls = show_widget(notebook, index + 1)
        # "One update" is a second way to move the slider "update", and `interact` has only that.
        plain = median_latency(notebook, controls.get(slowest) or controls["update"])
    print(f"{name}: " + ", ".join(f"{label} {ms:.0f}" for label, ms in medians.items()), flush=True)
    ours, goal = medians[slowest], THEORY_GOAL if name in THEORY else SIMULATION_GOAL
    verdict = f"{goal}, {'met' if ours < goal else 'MISSED'}"
    return [name, slowest, round(ours), verdict, round(plain), f"{plain / ours:.1f}"]


def main(names: list[str]) -> None:
    chapters = {widget_of(chapter)[0]: chapter for chapter in lab.CHAPTERS}
    if not set(names) <= set(chapters):
        sys.exit(f"{__doc__}\nThe widgets are {', '.join(chapters)}.")
    if not lab.chromium_path():
        sys.exit("This needs Chromium on PATH. On Debian, run 'sudo apt install chromium'.")
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryDirectory() as home,
        lab.Server(folder, home) as server,
        lab.chromium() as browser,
    ):
        packages = [
            f"{name} {version(name)}" for name in ("jupyterlab", "ipywidgets", "matplotlib")
        ]
        print(
            f"Python {platform.python_version()}, Chromium {browser.version}", *packages, sep=", "
        )
        print(f"{joblib.cpu_count()} cores. Medians of {PRESSES} key presses, in ms:\n")
        rows = [measure(browser, server, chapters[name]) for name in names or chapters]
    print()
    print(Table(["widget", "slowest control", "ms", "goal, ms", "interact, ms", "ratio"], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
