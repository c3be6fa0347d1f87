"""Sliders and buttons. Each has a `value`, which is all that a Frame needs."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as ipw
import traitlets


def _labeled(label: str) -> dict[str, Any]:
    """Return a slider's keywords. It grows with its label, so that its track keeps its length."""
    layout = {"width": f"calc(200px + {len(label)}ch)"}
    return {"description": label, "style": {"description_width": "initial"}, "layout": layout}


def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    """Return a slider, of integers if the step is one."""
    kind = ipw.IntSlider if isinstance(step, int) else ipw.FloatSlider
    return kind(value, min=low, max=high, step=step, **_labeled(label))


def choice(label: str, value: Any, options: Sequence[Any]) -> Any:
    """Return a slider that steps through a list of values."""
    return ipw.SelectionSlider(options=options, value=value, **_labeled(label))


def start_sliders(
    x: float, y: float, step: float = 0.05, names: Sequence[str] = ("leftists x", "rightists y")
) -> dict[str, Any]:
    """Return sliders for x and y. Either pushes the other down to stay inside the triangle."""
    pair = {"x": slider(names[0], x, 0, 1, step), "y": slider(names[1], y, 0, 1, step)}

    def make_room(change: Any) -> None:
        other = pair["y"] if change.owner is pair["x"] else pair["x"]
        if change.new + other.value > 1 + 1e-13:
            other.value = round(1 - change.new, 14)

    for control in pair.values():
        control.observe(make_room, "value")
    return pair


class Clicker(ipw.Button, ipw.ValueWidget):
    """A button whose value is the number of times that it has been pressed."""

    value = traitlets.Int(0)

    def __init__(self, label: str) -> None:
        super().__init__(description=label, layout={"width": "130px"})
        self.on_click(self._count)

    def _count(self, _button: object) -> None:
        self.value += 1


class Playhead(ipw.IntSlider):
    """A slider through the frames of an animation. Its `box` adds play and stop buttons."""

    def __init__(self, label: str, value: int, last: int = 100, milliseconds: int = 120) -> None:
        super().__init__(value, min=0, max=last, **_labeled(label))
        self.play = ipw.Play(value=value, min=0, max=last, interval=milliseconds, show_repeat=False)
        # Linked in the browser, so that pausing never waits for the kernel.
        self._link = ipw.jslink((self.play, "value"), (self, "value"))
        self.box = ipw.HBox([self.play, self])

    def rewind_on(self, *controls: Any) -> "Playhead":
        """Go back to the first frame whenever one of these controls changes."""

        def rewind(_change: object) -> None:
            self.play.value = self.value = 0

        for control in controls:
            control.observe(rewind, "value")
        return self
