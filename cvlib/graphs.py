"""The model on a network: a random node copies a random neighbor, if they are compatible."""

import math
import numbers
from collections.abc import Hashable, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvlib import validation
from cvlib.batches import Columns, run_count, run_in_chunks, run_to_end
from cvlib.dice import new_dice, next_bits, roll
from cvlib.ensemble import Ensemble
from cvlib.interrupts import Cancel
from cvlib.model import Population, opinions_of
from cvlib.validation import Seed

if TYPE_CHECKING:
    import networkx as nx

MAX_SNAPSHOT_ENTRIES = 10**9

Opinions = NDArray[np.int8]
Start = Population | Mapping[Hashable, int]


class _Network(NamedTuple):
    """Node i has the neighbors `neighbors[offsets[i]:offsets[i + 1]]`."""

    offsets: NDArray[np.uint32]
    neighbors: NDArray[np.uint32]


def _check_graph(graph: "nx.Graph") -> None:
    import networkx as nx  # only readers with a graph should wait for it to load

    if not isinstance(graph, nx.Graph):
        raise TypeError(
            f"graph must be a NetworkX graph, not a {type(graph).__name__}. "
            "networkx.Graph(edges) makes one from a list of edges."
        )
    if graph.is_directed():
        raise ValueError("The graph is directed; pass graph.to_undirected() instead.")
    if len(graph) == 0:
        raise ValueError("The graph is empty; give it at least one node.")


def _read_graph(graph: "nx.Graph") -> _Network:
    number = {node: i for i, node in enumerate(graph)}
    # A node with no neighbor copies itself, which changes nothing and spares the loop a test.
    lists = [
        sorted(number[other] for other in graph.adj[node] if number[other] != i) or [i]
        for node, i in number.items()
    ]
    offsets = np.cumsum([0, *map(len, lists)], dtype=np.uint32)
    return _Network(offsets, np.array([other for row in lists for other in row], dtype=np.uint32))


def _read_start(graph: "nx.Graph", start: Start) -> tuple[Opinions, bool]:
    """Return the opinions in the graph's node order, and whether each run shuffles them."""
    if not isinstance(start, Mapping):
        # Three opinions in a list would pass for three counts, so a bare list is refused.
        if not isinstance(start, Population):
            raise TypeError(
                "start must be a Population, or a dict from each node to -1, 0 or +1, "
                f"not a {type(start).__name__}."
            )
        if start.size != len(graph):
            raise ValueError(
                f"The population has {start.size} agents, but the graph has {len(graph)} nodes. "
                f"Use a population of size {len(graph)}."
            )
        return opinions_of(start), True
    for node, opinion in start.items():
        if node not in graph:
            raise ValueError(f"start names the unknown node {node!r}, which is not in the graph.")
        number = isinstance(opinion, numbers.Real) and not isinstance(opinion, bool)
        if not number or opinion not in (-1, 0, 1):
            raise ValueError(f"Node {node!r} has the opinion {opinion!r}; use -1, 0 or +1.")
    for node in graph:
        if node not in start:
            raise ValueError(f"Node {node!r} is missing from start; give every node an opinion.")
    return np.array([start[node] for node in graph], dtype=np.int8), False


def _updates_until(time: float, size: int) -> int:
    """Return the number of updates made by a given time, forgiving rounding in time * size."""
    return math.floor(min(time * size * (1 + 1e-15), 2.0**62))


@numba.njit(cache=True, nogil=True)
def _can_change(
    offsets: NDArray[np.uint32], neighbors: NDArray[np.uint32], opinions: Opinions
) -> bool:
    """Is there an edge between a centrist and an extremist?"""
    for node in range(len(opinions)):
        if opinions[node] == 0:
            for edge in range(offsets[node], offsets[node + 1]):
                if opinions[neighbors[edge]] != 0:
                    return True
    return False


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _advance(
    offsets: NDArray[np.uint32],
    neighbors: NDArray[np.uint32],
    opinions: Opinions,
    dice: NDArray[np.uint64],
    done: int,
    stop: int,
    last_change: int,
) -> tuple[int, bool]:
    """Make updates number done + 1 to stop. Return the last change, and whether it was final."""
    size = len(opinions)
    state = (dice[0], dice[1], dice[2], dice[3])  # a tuple stays in the processor's registers
    while True:
        sweep_end = min(done + size, stop)
        for update in range(done + 1, sweep_end + 1):
            bits, state = next_bits(state)  # half for the node, half for its neighbor
            node, state = roll(np.uint64(size), bits >> np.uint64(32), state)
            first, after_last = offsets[node], offsets[node + np.uint64(1)]
            choice, state = roll(np.uint64(after_last - first), bits, state)
            mine, theirs = opinions[node], opinions[neighbors[first + choice]]
            # Arithmetic in place of a branch, which the processor would often guess wrong.
            acts = (mine ^ theirs) & 1  # 1 when exactly one of the two is a centrist
            opinions[node] = mine + acts * (theirs - mine)
            last_change = max(last_change, acts * update)
        # Looking for the end can cost as much as a sweep, so we wait for a quiet one.
        worth_a_look = last_change <= done or sweep_end == stop
        ended = worth_a_look and not _can_change(offsets, neighbors, opinions)
        if ended or sweep_end == stop:
            dice[0], dice[1], dice[2], dice[3] = state
            return last_change, ended
        done = sweep_end


def _sample(
    network: _Network,
    start: Opinions,
    shuffle: bool,
    max_time: float,
    runs: int,
    rng: np.random.Generator,
    cancel: Cancel,
) -> Columns:
    final, time = np.zeros((runs, 3), dtype=np.int64), np.zeros(runs)
    finished = np.zeros(runs, dtype=bool)
    limit = _updates_until(max_time, len(start))
    dice = new_dice(rng)
    for run in range(runs):
        if cancel.requested:
            break
        opinions = rng.permutation(start) if shuffle else start.copy()
        advance = partial(_advance, *network, opinions, dice)
        last_change, finished[run] = run_to_end(advance, limit, cancel)
        time[run] = last_change / len(start) if finished[run] else max_time
        final[run] = np.bincount(opinions + 1, minlength=3)
    return final, time, finished


def simulate_graph(
    graph: "nx.Graph", start: Start, runs: int, *, max_time: float | None = None, rng: Seed = None
) -> Ensemble:
    """Run the model on a network many times.

    In each update a random node picks a random neighbor, and copies it if one of the two is a
    centrist. A run ends when no edge can act, and its time is that of the last change. Any end
    state short of consensus counts as frozen. An isolated node keeps its opinion.

    Parameters
    ----------
    graph : networkx.Graph
        Any undirected graph, with any node labels. Edge weights, parallel edges and self-loops
        are ignored.
    start : Population or dict
        A Population is placed at random anew in each run. A dict gives each node -1, 0 or +1.
    runs : int
        Number of independent runs, at most 10,000,000.
    max_time : float, optional
        In units of N updates. A run that has not ended by then is marked as unfinished.
    rng : int or numpy.random.Generator, optional
        A seed gives the same ensemble on any number of workers.

    Returns
    -------
    Ensemble

    Examples
    --------
    >>> import networkx as nx
    >>> simulate_graph(nx.path_graph("ab"), {"a": -1, "b": +1}, 10).probabilities().frozen
    1.0
    """
    runs, horizon = run_count(runs), math.inf
    if max_time is not None and not (isinstance(max_time, float) and max_time == math.inf):
        horizon = validation.real_number(max_time, "max_time")
    if horizon < 0:
        raise ValueError(f"max_time = {horizon:g} is negative; use 0 or more, or None.")
    _check_graph(graph)
    opinions, shuffle = _read_start(graph, start)
    sampler = partial(_sample, _read_graph(graph), opinions, shuffle, horizon)
    size = len(graph)
    return Ensemble(*run_in_chunks(sampler, runs, 2e4 + 10 * size * min(size, horizon), rng))


def graph_snapshots(
    graph: "nx.Graph", start: Start, times: ArrayLike, *, rng: Seed = None
) -> Opinions:
    """Follow one run on a network, and record every node's opinion at chosen times.

    Parameters
    ----------
    graph, start, rng
        As in `simulate_graph`.
    times : array_like
        Increasing times from 0 up, in units of N updates. At most 1e9 opinions are recorded.

    Returns
    -------
    ndarray, shape (len(times), N)
        Opinions -1, 0 and +1, with the nodes in the order of `list(graph)`.
    """
    _check_graph(graph)
    opinions, shuffle = _read_start(graph, start)
    moments = np.atleast_1d(times)
    size = len(opinions)
    validation.whole_number(moments.size * size, "len(times) * N", 0, MAX_SNAPSHOT_ENTRIES)
    stops = [_updates_until(validation.real_number(time, "each time"), size) for time in moments]
    gaps = np.diff([0, *stops])
    if (gaps < 0).any():
        raise ValueError("times must start at 0 or later and never decrease; sort them first.")
    rng = validation.generator(rng)
    if shuffle:
        rng.shuffle(opinions)
    snapshots = np.empty((len(stops), size), dtype=np.int8)
    advance = partial(_advance, *_read_graph(graph), opinions, new_dice(rng))
    for snapshot, updates in zip(snapshots, gaps, strict=True):
        run_to_end(advance, int(updates), Cancel())
        snapshot[:] = opinions
    return snapshots
