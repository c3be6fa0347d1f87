"""Helpers for the course Constrained Voters: three routes to the fate of a divided population.

Large N:     fate_probabilities, exit_times, frozen_density, triple_points, series_probabilities
Finite N:    solve_chain
Simulation:  simulate, trajectory, simulate_graph, graph_snapshots, simulate_axelrod

Every time is in units of N updates. The modules `plots`, `widgets` and `exercises` load
Matplotlib, ipywidgets or SymPy, so import them by name when you need them.
"""

from cvlib.axelrod import AxelrodEnsemble, simulate_axelrod
from cvlib.chain import Chain, solve_chain
from cvlib.ensemble import Ensemble
from cvlib.graphs import graph_snapshots, simulate_graph
from cvlib.model import ExitTimes, Fates, Population
from cvlib.series import series_probabilities
from cvlib.simulation import simulate
from cvlib.tables import Table, compare
from cvlib.theory import exit_times, fate_probabilities, frozen_density, triple_points
from cvlib.trajectories import Trajectory, trajectory

__all__ = [
    "AxelrodEnsemble",
    "Chain",
    "Ensemble",
    "ExitTimes",
    "Fates",
    "Population",
    "Table",
    "Trajectory",
    "compare",
    "exit_times",
    "fate_probabilities",
    "frozen_density",
    "graph_snapshots",
    "series_probabilities",
    "simulate",
    "simulate_axelrod",
    "simulate_graph",
    "solve_chain",
    "trajectory",
    "triple_points",
    "warm_up",
]


def warm_up() -> None:
    """Compile every Numba loop now. They are cached on disk, so later kernels start quickly."""
    import networkx as nx

    start = Population(1, 1, 1)
    fate_probabilities(0.2, 0.3, scaled_bias=1.0)
    series_probabilities(0.2, 0.3, terms=1)
    simulate(start, 1)
    trajectory(start)
    simulate_graph(nx.path_graph(3), start, 1)
    simulate_axelrod({"++": 1, "+-": 1}, 1)
