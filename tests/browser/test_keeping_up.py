"""Widgets drop the frames that they have no time for. We count frames, and never time them."""

import lab
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

pytestmark = pytest.mark.browser

# One on its way to the screen, one being drawn, and one for the control's last position.
LATE_FRAMES = 3

# Every frame takes as long as on a busy shared server, so that a queue would form on any machine.
SLOW_WIDGET = """
import time
from cvlib import widgets

frame = widgets.{}()
frame.image.observe(lambda change: time.sleep(0.3), "value")
frame
"""


@pytest.fixture(scope="module")
def window(browser, server):
    kernelspec = {"name": "python3", "display_name": "Python 3"}
    empty = new_notebook(cells=[new_code_cell()], metadata={"kernelspec": kernelspec})
    nbformat.write(empty, server.folder / "widget.ipynb")
    with lab.visit(browser, server, "widget.ipynb") as notebook:
        yield notebook


@pytest.fixture
def notebook(window, name):
    write = "code => course.panel().model.cells.get(0).sharedModel.setSource(code)"
    window.page.evaluate(write, SLOW_WIDGET.format(name))
    window.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    window.page.wait_for_selector("img.widget-image")
    window.settle()
    return window


def frames_since_release(notebook):
    return notebook.page.evaluate("course.clock.frames.length - course.clock.framesAtRelease")


def readout(slider):
    return slider.locator("xpath=ancestor::*[*[@class='widget-readout']]/*[last()]").text_content()


def shows_its_position(notebook, slider):
    """Is the picture the one that the slider gives when it comes back here slowly?"""
    picture, away = notebook.picture(), lab.key_for(slider)
    assert notebook.changes_picture(lambda: slider.press(away))
    slider.press("ArrowLeft" if away == "ArrowRight" else "ArrowRight")
    return notebook.until(lambda: notebook.picture() == picture)


@pytest.mark.parametrize(
    "name, label",
    [("shooting", "m"), ("phase_point", "leftists x"), ("dashboard", "percent")],
)
def test_a_fast_drag_leaves_no_queue(notebook, label):
    slider, mouse = notebook.controls()[label], notebook.page.mouse
    track = slider.locator("xpath=ancestor::*[@class='noUi-base']").bounding_box()
    slider.hover()
    mouse.down()
    # The far end makes x push y, so that the kernel moves one slider while we drag the other.
    for share in (0.05, 0.9, 0.1, 0.4):
        mouse.move(track["x"] + share * track["width"], track["y"], steps=20)
    dropped_at = readout(slider)
    mouse.up()
    notebook.settle()
    assert frames_since_release(notebook) <= LATE_FRAMES
    assert readout(slider) == dropped_at
    assert shows_its_position(notebook, slider)


@pytest.mark.parametrize(
    "name, label",
    [
        ("crowd", "percent"),
        ("step_by_step", "update"),
        ("dashboard", "percent"),
        ("coarsening", "frame"),
    ],
)
@pytest.mark.parametrize("button", ["pause", "stop"])
def test_an_animation_stops_when_asked(notebook, label, button):
    slider, (play, stop) = notebook.controls()[label], notebook.play_and_stop_buttons()
    assert notebook.changes_picture(stop.click)
    play.click()
    notebook.page.wait_for_function("course.clock.frames.length > course.clock.framesAtRelease + 5")
    (play if button == "pause" else stop).click()
    stopped_at = readout(slider)
    notebook.settle()
    assert frames_since_release(notebook) <= LATE_FRAMES
    assert readout(slider) == stopped_at
    assert (float(stopped_at) == 0) == (button == "stop")
    assert shows_its_position(notebook, slider)
