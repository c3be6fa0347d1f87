"""The frame that every widget shares: controls above one quickly redrawn picture.

Axes, labels and legends are slow to draw, so the frame draws them once and keeps the pixels.
For each new picture it restores those pixels and draws only the data on top, which is known
as blitting.
"""

import base64
import io
from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import PIL.Image
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cvlib.widgets.controls import Playhead


def new_figure(width: float = 8.4, height: float = 3.7) -> Figure:
    """Return a figure, sized in inches, that the notebook will not display by itself.

    The default fits beside JupyterLab's file browser on a screen 1280 pixels wide. The browser
    shrinks a wider picture, which blurs it a little.
    """
    return Figure(figsize=(width, height), dpi=100, layout="constrained")


class Frame(ipw.VBox):
    """A picture that follows its controls.

    Parameters
    ----------
    figure : Figure
        With its axes, limits and everything else that never changes.
    draw : callable
        Takes the value of each control by name, plots on the figure's axes, and returns a line
        of text for the top of the picture. What it plots is wiped before the next call.
    **controls
        ipywidgets that have a `value`.

    Attributes
    ----------
    controls : dict
        The controls by name. Setting one's `value` redraws the picture.
    image : ipywidgets.Image
        The current picture, as PNG.
    caption : str
        The current line of text.
    """

    def __init__(self, figure: Figure, draw: Callable[..., str], **controls: Any) -> None:
        self.controls, self._figure, self._draw = controls, figure, draw
        self._canvas = FigureCanvasAgg(figure)
        self._title = figure.suptitle("Reserved", animated=True, fontsize=11)
        for ax in figure.axes:
            ax.set_autoscale_on(False)
        self._canvas.draw()
        figure.set_layout_engine("none")
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        self._fixed = {artist for ax in figure.axes for artist in ax.get_children()}
        self._shown: dict[str, Any] | None = None

        width = f"{figure.bbox.width:.0f}px"  # a wider image would be stretched and blurred
        self.image = ipw.Image(format="png", layout={"width": width, "max_width": "100%"})
        boxes = [item.box if isinstance(item, Playhead) else item for item in controls.values()]
        super().__init__([ipw.HBox(boxes, layout={"flex_flow": "row wrap"}), self.image])
        self._redraw()
        # The browser sends a control's next value only when the kernel has finished with the
        # last one, so drawing right here is what keeps stale frames from queuing up.
        for control in controls.values():
            control.observe(self._redraw, "value")

    def _redraw(self, _change: object = None) -> None:
        values = {name: control.value for name, control in self.controls.items()}
        if values == self._shown:  # one control moved another, and we have drawn both already
            return
        self._canvas.restore_region(self._background)
        try:
            self.caption = self._draw(**values)
            self._title.set_text(self.caption)
            for artist in [*self._moving_artists(), self._title]:
                self._figure.draw_artist(artist)
        finally:
            self._wipe()
        png = io.BytesIO()
        picture = PIL.Image.frombuffer(
            "RGBA", self._canvas.get_width_height(), self._canvas.buffer_rgba()
        )
        picture.convert("RGB").save(png, "png", compress_level=1)
        self.image.value = png.getvalue()
        self._shown = values

    def _wipe(self) -> None:
        for artist in self._moving_artists():
            artist.remove()
        for ax in self._figure.axes:
            ax.containers.clear()

    def _moving_artists(self) -> list[Any]:
        artists = [artist for ax in self._figure.axes for artist in ax.get_children()]
        return sorted((a for a in artists if a not in self._fixed), key=lambda a: a.get_zorder())

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """Offer a still picture too, for readers with no kernel. See cvlib.storage."""
        return super()._repr_mimebundle_(**options) | {
            "image/png": base64.b64encode(self.image.value).decode(),
            "text/plain": f"{self.caption} (Run this cell to use the controls.)",
        }
