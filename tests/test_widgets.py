"""Every widget, driven from Python. tests/browser drives them with keys and clicks."""

import itertools

import ipywidgets as ipw
import numpy as np
import pytest

from cvlib import widgets
from cvlib.storage import STILL, WIDGET_VIEW
from cvlib.widgets.controls import Clicker

every_widget = pytest.mark.parametrize("name", sorted(set(widgets.__all__) - {"Frame"}))

# The exception is Matplotlib 3.9's own use of old pyparsing names, which no reader sees.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*deprecated.* use")


def move(control, end):
    if isinstance(control, Clicker):
        control.value += end
    elif isinstance(control, ipw.SelectionSlider):
        control.value = control.options[-end]
    else:
        control.value = control.max if end else control.min


@every_widget
def test_every_end_and_combination_of_ends_draws(name):
    frame = getattr(widgets, name)()
    first, pictures = frame.image.value, set()
    for control, end in itertools.product(frame.controls.values(), (0, 1)):
        middle = {other: other.value for other in frame.controls.values()}
        move(control, end)
        pictures.add(frame.image.value)
        for other, value in middle.items():
            other.value = value
    for ends in itertools.product((0, 1), repeat=len(frame.controls)):
        for control, end in zip(frame.controls.values(), ends, strict=True):
            move(control, end)
            assert "nan" not in frame.caption
            if "x" in frame.controls:
                assert frame.controls["x"].value + frame.controls["y"].value <= 1 + 1e-12
        pictures.add(frame.image.value)
    assert len(pictures - {first}) >= 2


@every_widget
def test_each_control_changes_this_picture_and_no_other(name):
    other = getattr(widgets, name)()
    untouched = other.image.value
    for key in other.controls:
        frame = getattr(widgets, name)()
        assert frame.image.value == untouched
        control = frame.controls[key]
        move(control, int(control.value != getattr(control, "max", None)))
        assert frame.image.value != untouched, key
    assert other.image.value == untouched


@every_widget
def test_a_still_comes_with_the_view(name):
    assert {STILL, WIDGET_VIEW} <= getattr(widgets, name)()._repr_mimebundle_().keys()


def test_going_back_leaves_no_trace():
    frame = widgets.phase_point()
    first, x = frame.image.value, frame.controls["x"].value
    frame.controls["x"].value = 0.5
    frame.controls["x"].value = x
    assert frame.image.value == first


def test_no_pair_of_slider_positions_leaves_the_triangle():
    sliders = widgets.controls.start_sliders(0.2, 0.3, 0.01)
    for x, y in itertools.product(range(101), repeat=2):
        sliders["x"].value, sliders["y"].value = x * 0.01, y * 0.01
        assert sliders["x"].value + sliders["y"].value <= 1 + 1e-12


def test_no_position_of_the_shooting_slider_gives_nan():
    theta = np.linspace(0, np.pi / 2, 121)
    assert np.isfinite([widgets.modes._shot(m, theta) for m in np.arange(1001) / 100]).all()


@pytest.mark.parametrize("m, verdict", [(2.83, "hit"), (4.9, "hit"), (8.94, "hit"), (4, "miss")])
def test_shooting_hits_the_eigenvalues(m, verdict):
    frame = widgets.shooting()
    frame.controls["m"].value = m
    assert frame.caption.endswith(verdict)
