"""Widgets that draw exact probabilities of the four fates."""

import numpy as np
from matplotlib.axes import Axes

from cvlib import plots
from cvlib.chain import solve_chain
from cvlib.model import Fates, Population
from cvlib.theory import fate_probabilities
from cvlib.widgets.controls import choice, start_sliders
from cvlib.widgets.frame import Frame, new_figure


def fate_axes(ax: Axes, label: str, top: float) -> Axes:
    """Prepare axes with one position for each fate."""
    ax.set(xlim=(-0.6, 3.6), ylim=(0, top), ylabel=label)
    ax.set_xticks(range(4), Fates._fields)
    return ax


def _draw_bars(ax: Axes, fates: Fates) -> None:
    ax.bar(range(4), fates, color=[plots.COLORS[fate] for fate in Fates._fields])
    for position, chance in enumerate(fates):
        ax.text(position, chance + 0.02, f"{chance:.3f}", ha="center")


def finite_size() -> Frame:
    """Show the exact fates of one start as the population grows (chapter 02)."""
    chains = {size: solve_chain(size) for size in range(10, 61, 10)}
    figure = new_figure()
    face, curves = figure.subplots(1, 2)
    face.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), xlabel="leftists, x", ylabel="rightists, y")
    scale = face.imshow([[np.nan]], cmap="RdPu", vmin=0, vmax=1, extent=(0, 1, 0, 1))
    figure.colorbar(scale)
    face.set_title("probability of freezing")
    curves.set(xlim=(7, 63), ylim=(-0.03, 1.03), xlabel="agents, N", ylabel="probability")
    plots.legend(figure)
    maps = {size: np.full((size + 1, size + 1), np.nan) for size in chains}
    for size, chain in chains.items():
        for left in range(size + 1):
            for right in range(size + 1 - left):
                start = Population(left, size - left - right, right)
                maps[size][right, left] = chain.probabilities(start).frozen

    def draw(x: float, y: float, size: int) -> str:
        span = (-0.5 / size, 1 + 0.5 / size)
        face.imshow(maps[size], cmap="RdPu", vmin=0, vmax=1, origin="lower", extent=span + span)
        face.plot(x, y, "o", color="white", markeredgecolor="black", markersize=8)
        fates = {n: chains[n].probabilities(Population.from_densities(x, y, n)) for n in chains}
        for fate, chances in zip(Fates._fields, zip(*fates.values(), strict=True), strict=True):
            curves.plot(list(chains), chances, **(plots.points(fate) | plots.line(fate)))
        curves.plot([size, size], [0, 1], "-", color="black", linewidth=0.8)
        return f"N = {size}: " + ", ".join(f"{k} {p:.4f}" for k, p in fates[size]._asdict().items())

    return Frame(figure, draw, **start_sliders(0.2, 0.3, 0.1), size=choice("N", 20, list(chains)))


def phase_point() -> Frame:
    """Move a start across the phase diagram (chapter 07)."""
    figure = new_figure(height=4.2)
    face = plots.ternary(figure, 1, 2, 1)
    bars = fate_axes(figure.add_subplot(1, 2, 2), "probability", 1.1)
    grid = plots.triangle_grid(200)
    plots.likeliest_fate(face, *grid, fate_probabilities(*grid))

    def draw(x: float, y: float) -> str:
        fates = fate_probabilities(x, y)
        face.plot(fates.centrist, x, y, "o", color="white", mec="black", ms=9, clip_on=False)
        _draw_bars(bars, fates)
        return f"x = {x:.2f}, y = {y:.2f}, z = {fates.centrist:.2f}"

    return Frame(figure, draw, **start_sliders(0.15, 0.45, 0.01))


def biased_phases() -> Frame:
    """Redraw the phase diagram as the bias changes (chapter 11)."""
    figure = new_figure(height=4.2)
    face = plots.ternary(figure, 1, 2, 1)
    bars = fate_axes(figure.add_subplot(1, 2, 2), "probability at the dot", 1.1)
    grid = plots.triangle_grid(45)
    strengths = [0.25, 0.5, 1, 2, 4, 8, 16]
    biases = [-value for value in strengths[::-1]] + [0] + strengths
    diagrams = {g: fate_probabilities(*grid, scaled_bias=g) for g in biases}

    def draw(g: float, x: float, y: float) -> str:
        plots.likeliest_fate(face, *grid, diagrams[g])
        face.plot(max(1 - x - y, 0), x, y, "o", color="white", mec="black", ms=9, clip_on=False)
        _draw_bars(bars, fate_probabilities(x, y, scaled_bias=g))
        return f"g = N v = {g:g}, with the dot at x = {x:.2f}, y = {y:.2f}"

    return Frame(figure, draw, g=choice("bias g", 1, biases), **start_sliders(0.2, 0.3))
