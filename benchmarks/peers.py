"""The same model in two other simulators, each used in its cheapest way."""

import networkx as nx
import numpy as np
import rebop
from sponet import CNVM, CNVMParameters

from cvlib import Ensemble, Population
from cvlib.model import opinions_of


def rebop_ensemble(population: Population, runs: int, rng: np.random.Generator) -> Ensemble:
    """Run the mean-field model as four chemical reactions."""
    size = population.size
    model = rebop.Gillespie()
    for extreme in ("L", "R"):
        model.add_reaction(1 / (size - 1), [extreme, "C"], [extreme, extreme])
        model.add_reaction(1 / (size - 1), [extreme, "C"], ["C", "C"])
    start = dict(zip("LCR", population, strict=True))
    final, time, finished = [], [], []
    for _ in range(runs):
        # Recording every event would slow rebop down, so its exit time is read off a grid.
        run = model.run(start, tmax=20 * size, nb_steps=1000, rng=rng)
        ended = np.isin(run["C"].values, (0, size))
        final.append([run[species].values[-1] for species in "LCR"])
        time.append(run["time"].values[ended.argmax()])
        finished.append(ended[-1])
    return Ensemble(np.array(final), np.array(time), np.array(finished))


def sponet_model(graph: nx.Graph) -> CNVM:
    """Return the model on a graph whose nodes are 0 to N - 1, in order."""
    rates = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    return CNVM(CNVMParameters(num_opinions=3, network=graph, r=rates, r_tilde=0))


def sponet_ensemble(
    model: CNVM, population: Population, runs: int, max_time: float, rng: np.random.Generator
) -> Ensemble:
    """Run to `max_time` on a connected graph. SPoNet has no test for the end, and no exit time."""
    final = np.zeros((runs, 3), dtype=np.int64)
    for counts in final:
        start = rng.permutation(opinions_of(population)) + 1
        _, states = model.simulate(max_time, start, t_eval=2, rng=rng)
        counts[:] = np.bincount(states[-1], minlength=3)
    finished = np.isin(final[:, 1], (0, population.size))
    return Ensemble(final, np.full(runs, np.nan), finished)
