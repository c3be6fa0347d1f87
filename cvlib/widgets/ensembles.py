"""Widgets that simulate many runs of the mean-field model."""

from functools import lru_cache
from typing import Any

import ipywidgets as ipw
import numpy as np

from cvlib import plots
from cvlib.chain import solve_chain
from cvlib.model import Fates, Population
from cvlib.simulation import simulate
from cvlib.tables import compare, format_number
from cvlib.theory import exit_times, fate_probabilities
from cvlib.trajectories import trajectory
from cvlib.widgets.controls import Clicker, Playhead, choice, slider, start_sliders
from cvlib.widgets.fates import fate_axes
from cvlib.widgets.frame import Frame, new_figure
from cvlib.widgets.runs import crowd_axes, describe, draw_crowd, run_so_far


def time_distributions() -> Frame:
    """Show the spread of exit times for each fate (chapter 08)."""
    size, runs = 60, 15_000
    figure = new_figure()
    axes = dict(zip(Fates._fields, figure.subplots(4, 1, sharex=True), strict=True))
    for ax in axes.values():
        ax.set(xlim=(0, 3), ylim=(0, 1.1), yticks=[])
    axes["frozen"].set_xlabel("exit time t / N")
    figure.supylabel("runs (each row on its own scale)", fontsize=11)
    edges = np.linspace(0, 3, 46)

    def draw(x: float, y: float) -> str:
        ensemble = simulate(Population.from_densities(x, y, size), runs, rng=0)
        means = zip(ensemble.exit_times(), ensemble.exit_time_errors(), strict=True)
        for (fate, ax), (mean, error) in zip(axes.items(), means, strict=False):
            times = ensemble.time[ensemble.fate == fate] / size
            counts = np.histogram(times, edges)[0]
            ax.stairs(counts / max(counts.max(), 1), edges, fill=True, color=plots.COLORS[fate])
            ax.plot([mean / size] * 2, [0, 1.1], "-", color="black")
            note = f"{fate}: {len(times)} runs, mean {format_number(mean / size, error / size)}"
            ax.text(3, 0.95, note, ha="right", va="top", fontsize=10)
        return f"{runs:,} runs of {size} agents from x = {x:.2f}, y = {y:.2f}"

    return Frame(figure, draw, **start_sliders(0.25, 0.25))


def dashboard() -> Frame:
    """Watch one run, and compare many with the exact chain and the theory (chapter 09)."""
    figure = new_figure(9.8, 3.2)
    people, walk, odds, clock = figure.subplots(1, 4, width_ratios=[1, 1, 1.15, 1.15])
    crowd_axes(people)
    plots.triangle(walk).set_title("its walk")
    for ax in (fate_axes(odds, "probability", 1.03), fate_axes(clock, "mean time / N", 1.8)):
        ax.tick_params(axis="x", labelrotation=30, labelsize=9)
    styles: dict[str, tuple[float, dict[str, Any]]] = {  # (shift sideways, look)
        "simulation": (-0.25, {"marker": "o", "color": "black", "markersize": 4}),
        "exact chain": (0.0, {"marker": "s", "color": "#009E73"}),
        "large N": (0.25, {"marker": "D", "color": "#D55E00", "markerfacecolor": "white"}),
    }
    for name, (_, look) in styles.items():
        odds.errorbar([], [], linestyle="none", label=name, **look)
    figure.legend(loc="outside lower right", ncols=3)
    numbers = ipw.HTML()
    numbers.add_class("jp-RenderedHTMLCommon")  # JupyterLab's own look for tables
    chain_for, run_from = lru_cache(4)(solve_chain), lru_cache(1)(trajectory)

    @lru_cache(1)
    def three_routes(start: Population, runs: int, seed: int) -> list[np.ndarray]:
        """Return two arrays, for fates and times, with rows value, error, chain and theory."""
        ensemble, chain = simulate(start, runs, rng=seed), chain_for(start.size)
        chances = [ensemble.probabilities(), ensemble.probability_errors()]
        chances += [chain.probabilities(start), fate_probabilities(*start.densities)]
        times = [ensemble.exit_times(), ensemble.exit_time_errors()]
        times += [chain.exit_times(start), exit_times(*start.densities, start.size)]
        tables = (
            f"<div><b>{title}</b>"
            + compare(simulation=(mean, error), exact_chain=exact, large_N=limit)._repr_html_()
            + "</div>"
            for title, (mean, error, exact, limit) in (("Probability", chances), ("Time", times))
        )
        numbers.value = f'<div style="display:flex;gap:3em;line-height:1">{"".join(tables)}</div>'
        return [np.array(chances), np.array(times)[:, :4] / start.size]

    def draw(x: float, y: float, size: int, runs: int, seed: int, percent: int) -> str:
        start = Population.from_densities(x, y, size)
        run = run_from(start, rng=seed)
        times, counts = run_so_far(run, percent)
        draw_crowd(people, run.opinions_at(times[-1]))
        path = counts[:, 0] / size, counts[:, 2] / size
        walk.plot(*path, "-o", color="black", linewidth=0.7, markevery=[-1])
        for ax, rows in zip((odds, clock), three_routes(start, runs, seed), strict=True):
            routes = [(rows[0], rows[1]), (rows[2], None), (rows[3], None)]
            for (shift, look), (values, errors) in zip(styles.values(), routes, strict=True):
                ax.errorbar(np.arange(4) + shift, values, errors, linestyle="none", **look)
        return f"N = {size}, {runs:,} runs. One run at t = {times[-1]:.0f}: {describe(counts[-1])}"

    start, size = start_sliders(0.2, 0.3), slider("N", 100, 20, 200, 20)
    runs, seed = choice("runs", 1000, [100, 300, 1000, 3000, 10_000]), Clicker("New runs")
    percent = Playhead("percent", 100).rewind_on(seed)
    frame = Frame(figure, draw, **start, size=size, runs=runs, seed=seed, percent=percent)
    frame.children += (numbers,)
    return frame
