"""Widgets for the model's relatives: Axelrod's cultures, and voters on a lattice."""

from functools import lru_cache

import networkx as nx
import numpy as np

from cvlib import plots
from cvlib.axelrod import simulate_axelrod
from cvlib.chain import solve_chain
from cvlib.graphs import graph_snapshots
from cvlib.model import Population
from cvlib.widgets.controls import Clicker, Playhead, slider, start_sliders
from cvlib.widgets.frame import Frame, new_figure


def four_cultures() -> Frame:
    """Compare Axelrod runs with the mapping onto the voter model (chapter 12)."""
    size, runs = 20, 1000
    chain = solve_chain(size)
    corners = {"--": (0, 0), "++": (1, 1), "-+": (0, 1), "+-": (1, 0)}
    outcomes = [("--",), ("++",), ("--", "++"), ("-+",), ("+-",), ("-+", "+-")]
    figure = new_figure()
    square, bars = figure.subplots(1, 2, width_ratios=[1, 2])
    square.plot([0, 1, 1, 0, 0], [0, 0, 1, 1, 0], "-", color="gray", zorder=0)
    square.set(xlim=(-0.4, 1.4), ylim=(-0.4, 1.4), aspect="equal", title="the start")
    square.set_axis_off()
    bars.set(xlim=(-0.6, 5.6), ylim=(0, 1.03), xlabel="surviving cultures", ylabel="probability")
    bars.set_xticks(range(6), [" & ".join(names).replace("-", "−") for names in outcomes])
    bars.tick_params(axis="x", labelsize=10)
    bars.bar(0, 0, color="#56B4E9", label="mapping")
    bars.errorbar([], [], [], fmt="o", color="black", label="Axelrod simulation")
    figure.legend(loc="outside lower right", ncols=2)

    def draw(x: float, y: float, split: float) -> str:
        minus, mixed, plus = Population.from_densities(x, y, size)
        first = round(split * mixed)
        start = {"--": minus, "++": plus, "-+": first, "+-": mixed - first}
        for culture, count in start.items():
            square.scatter(*corners[culture], 1700 + 130 * count, c="white", edgecolors="black")
            label = f"{culture.replace('-', '−')}\n{count}"
            square.annotate(label, corners[culture], ha="center", va="center")
        predicted = []
        for one, other in ((minus, plus), (first, mixed - first)):
            fates = chain.probabilities(Population(one, size - one - other, other))
            predicted += [fates.leftist, fates.rightist, fates.frozen]
        ensemble = simulate_axelrod(start, runs, rng=0)
        shares, errors = np.transpose([ensemble.probability(*names) for names in outcomes])
        bars.bar(range(6), predicted, color="#56B4E9")
        bars.errorbar(range(6), shares, errors, fmt="o", color="black")
        return f"{runs} runs of {size} agents"

    start = start_sliders(0.2, 0.3, names=("density of −−", "density of ++"))
    return Frame(figure, draw, **start, split=slider("−+ share of rest", 0.3, 0, 1, 0.1))


def coarsening() -> Frame:
    """Watch domains grow on a 64 by 64 periodic lattice (chapter 13)."""
    side = 64
    lattice = nx.grid_2d_graph(side, side, periodic=True)
    times = np.concatenate([[0], np.geomspace(0.1, 3000, 100)])
    figure = new_figure()
    picture, curves = figure.subplots(1, 2, width_ratios=[1, 1.4])
    picture.set(xlim=(0, side), ylim=(0, side), aspect="equal", xlabel="column", ylabel="row")
    curves.set(xscale="log", xlim=(0.1, 3000), ylim=(0, 0.55), xlabel="time t")
    curves.set_ylabel("share of all edges")
    looks = [
        {"color": "black", "linestyle": "--", "label": "active: centrist and extremist"},
        plots.line("frozen", label="blocked: leftist and rightist"),
    ]
    for look in looks:
        curves.plot([], [], **look)
    figure.legend(loc="outside lower right", ncols=2)

    @lru_cache(1)
    def run_from(x: float, y: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
        start = Population.from_densities(x, y, side**2)
        states = graph_snapshots(lattice, start, times, rng=seed).reshape(-1, side, side)
        gaps = np.abs([states - np.roll(states, 1, axis) for axis in (1, 2)])
        return states, np.array([(gaps == gap).mean(axis=(0, 2, 3)) for gap in (1, 2)])

    def draw(x: float, y: float, seed: int, frame: int) -> str:
        states, shares = run_from(x, y, seed)
        plots.opinion_image(picture, states[frame], extent=(0, side, 0, side))
        for share, look in zip(shares, looks, strict=True):
            curves.plot(times[1 : frame + 1], share[1 : frame + 1], **look)
        return f"One run at t = {times[frame]:.4g}: blue leftists, pale centrists, orange rightists"

    start, seed = start_sliders(0.3, 0.3), Clicker("New run")
    frame = Playhead("frame", 65).rewind_on(seed)
    return Frame(figure, draw, **start, seed=seed, frame=frame)
