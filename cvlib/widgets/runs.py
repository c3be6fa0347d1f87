"""Widgets that follow a single run of the mean-field model."""

import itertools
import math
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from cvlib import plots
from cvlib.model import Fates, Population, fate_of, opinions_of
from cvlib.trajectories import Trajectory, trajectory
from cvlib.widgets.controls import Clicker, Playhead, slider, start_sliders
from cvlib.widgets.frame import Frame, new_figure

OPINIONS = Fates._fields[:3]


def crowd_axes(ax: Axes) -> Axes:
    """Prepare axes for `draw_crowd`."""
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", title="the crowd")
    ax.set_axis_off()
    return ax


def draw_crowd(ax: Axes, opinions: NDArray[np.int8]) -> None:
    """Seat the agents in rows. Seats mean nothing: anyone can meet anyone."""
    side = math.ceil(math.sqrt(len(opinions)))
    row, column = np.divmod(np.arange(len(opinions)), side)
    seats = np.column_stack([column + 0.5, side - row - 0.5]) / side
    plots.agents(ax, seats, opinions, size=(0.55 * ax.bbox.width / side) ** 2)


def run_so_far(run: Trajectory, percent: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Return evenly spaced times through the first part of a run, and the counts then."""
    times = np.linspace(0, run.time[-1] * (percent / 100), 6 * percent + 1)
    return times, run.counts[np.searchsorted(run.time, times, "right") - 1]


def describe(counts: NDArray[np.int64]) -> str:
    """Put the counts into words, with the fate if they are final."""
    text = ", ".join(f"{name}s {count}" for name, count in zip(OPINIONS, counts, strict=True))
    if 0 < counts[1] < counts.sum():
        return text
    fate = Fates._fields[int(fate_of(counts))]
    return f"{text}. The end: {fate if fate == 'frozen' else fate + ' consensus'}"


def crowd() -> Frame:
    """Watch 225 agents talk until nothing can change (chapter 00)."""
    size = 225
    figure = new_figure()
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.7])
    crowd_axes(left)
    right.set(xlim=(0, 100), ylim=(-3, size + 3), xlabel="percent of this run", ylabel="agents")
    plots.legend(figure, OPINIONS)

    @lru_cache(1)
    def run_from(x: float, y: float, seed: int) -> Trajectory:
        return trajectory(Population.from_densities(x, y, size), rng=seed)

    def draw(x: float, y: float, seed: int, percent: int) -> str:
        run = run_from(x, y, seed)
        times, counts = run_so_far(run, percent)
        draw_crowd(left, run.opinions_at(times[-1]))
        for name, column in zip(OPINIONS, counts.T, strict=True):
            right.plot(np.linspace(0, percent, len(times)), column, **plots.line(name, lw=1.5))
        return f"Run {seed + 1} at t = {times[-1]:.0f}: {describe(counts[-1])}"

    start, seed = start_sliders(0.3, 0.3), Clicker("New run")
    percent = Playhead("percent", 40).rewind_on(seed, *start.values())
    return Frame(figure, draw, **start, seed=seed, percent=percent)


@lru_cache(4)
def _meetings(start: Population, seed: tuple[int, ...]) -> tuple[NDArray[np.int64], NDArray]:
    """Return the (agent, partner) of each update in a run, and the opinions from start to end."""
    rng = np.random.default_rng(seed)
    pairs, history = [], [opinions_of(start)]
    while 0 < np.count_nonzero(history[-1]) < start.size:
        agent, partner = rng.choice(start.size, 2, replace=False)
        opinions = history[-1].copy()
        if opinions[agent] * opinions[partner] == 0:
            opinions[agent] = opinions[partner]
        pairs.append((agent, partner))
        history.append(opinions)
    return np.array(pairs), np.array(history)


def step_by_step() -> Frame:
    """Step ten agents through a run, one update at a time (chapter 01)."""
    start = Population(3, 4, 3)
    figure = new_figure(8.0)
    left, right = figure.subplots(1, 2)
    left.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal", title="who listens to whom")
    left.set_axis_off()
    plots.triangle(right)
    states = np.array([(i, j) for i in range(11) for j in range(11 - i)]) / start.size
    right.plot(*states.T, ".", color="lightgray", zorder=0)
    angles = 2 * np.pi * np.arange(start.size) / start.size
    seats = np.column_stack([np.cos(angles), np.sin(angles)])

    def draw(update: int, seed: int) -> str:
        pairs, history = _meetings(start, (seed,))
        playhead.max = playhead.play.max = len(pairs)
        seen = history[: update + 1]
        plots.agents(left, seats, seen[-1], size=380)
        walk = (seen == -1).mean(axis=1), (seen == 1).mean(axis=1)
        right.plot(*walk, "-o", color="black", linewidth=1.5, markevery=[-1], markersize=8)
        state = describe(np.bincount(seen[-1] + 1, minlength=3))
        if len(seen) == 1:
            return f"The start of run {seed + 1}: {state}"
        agent, partner = pairs[len(seen) - 2]
        arrow = {"arrowstyle": "-|>", "shrinkA": 14, "shrinkB": 14, "color": "black"}
        left.annotate("", seats[agent], seats[partner], arrowprops=arrow)
        mine, theirs = seen[-2, agent], seen[-2, partner]
        what = "already agree" if mine == theirs else "incompatible" if mine * theirs else "copied"
        return f"Update {len(seen) - 1} ({what}): {state}"

    def advance(_button: object) -> None:
        playhead.value += 1

    seed, step = Clicker("New run"), Clicker("One update")
    playhead = Playhead("update", 12, milliseconds=400).rewind_on(seed)
    step.on_click(advance)
    playhead.box.children += (step,)
    return Frame(figure, draw, update=playhead, seed=seed)


def family_tree() -> Frame:
    """Trace the final extremists' opinions back through a run (chapter 14)."""
    start = Population(3, 6, 3)
    figure = new_figure()
    ax = figure.subplots()
    ax.set(xlim=(-3, 103), ylim=(-0.7, start.size - 0.3), yticks=range(start.size))
    ax.set(xlabel="percent of the run's changes", ylabel="agent")
    seats = range(start.size)

    def worth_drawing(history: NDArray[np.int8], frozen: bool) -> bool:
        """Do the extremists win in the way that we want, in a run long enough to have a tree?"""
        end = history[-1]
        return bool(end.all() and (end.min() < end.max()) == frozen) and len(history) > 60

    def draw(seed: int, back: int) -> str:
        runs = (_meetings(start, (seed, attempt)) for attempt in itertools.count())
        pairs, history = next(run for run in runs if worth_drawing(run[1], seed % 2 == 0))
        changed = (history[1:] != history[:-1]).any(axis=1)
        pairs, history = pairs[changed], history[np.r_[True, changed]]
        edges = np.linspace(0, 100, len(history) + 1)
        extent = (0, 100, -0.5, start.size - 0.5)
        plots.opinion_image(ax, history.T, extent=extent, origin="lower", aspect="auto", alpha=0.5)

        holders, branches, now = set(seats), [], len(pairs)
        while True:
            branches += [[(edges[now], holder), (edges[now + 1], holder)] for holder in holders]
            if now <= len(pairs) * (1 - back / 100):
                break
            agent, partner = pairs[now - 1]
            if agent in holders:
                branches.append([(edges[now], agent), (edges[now], partner)])
                holders = holders - {agent} | {partner}
            now -= 1
        ax.add_collection(LineCollection(branches, colors="black", linewidths=1.5))
        plots.agents(ax, [(101, seat) for seat in seats], history[-1], size=90)
        ancestors = sorted(holders)
        plots.agents(ax, [(edges[now] - 1, a) for a in ancestors], history[now, ancestors], 90)
        return f"Changes traced back: {len(pairs) - now} of {len(pairs)}. Lineages: {len(holders)}"

    back = slider("percent back", 100, 0, 100, 5)
    return Frame(figure, draw, seed=Clicker("New run"), back=back)
