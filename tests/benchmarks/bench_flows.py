"""Capacities on two sides, beside OR-Tools' minimum-cost flow."""

from functools import partial

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.spatial.distance import cdist

from nx_tkpm import from_bipartite, optimal_matching

from measure import best_of, figure, heading, row, times_faster

GRID = 10**6  # OR-Tools needs integers, and is the quicker the coarser they are


def mismatch(rng, rows, columns):
    """Between mixtures of 16 subjects."""
    first, second = (rng.dirichlet([0.25] * 16, count) for count in (rows, columns))
    return 1 - first @ second.T


def distances(rng, rows, columns, dimensions):
    return cdist(rng.normal(size=(rows, dimensions)), rng.normal(size=(columns, dimensions)))


# The table's maker, its shape, the partners of each row, and the most of each column.
JOBS = {
    "papers to reviewers": (mismatch, (1500, 2500), 3, 4),
    "the same, with no place to spare": (mismatch, (2500, 1250), 4, 8),
    "pupils to schools": (partial(distances, dimensions=2), (20_000, 100), 1, 210),
    "points to equal clusters": (partial(distances, dimensions=4), (100_000, 10), 1, 10_000),
    "treated to controls": (partial(distances, dimensions=6), (1000, 8000), 4, 1),
}


def by_flow(C, each, most):
    r, c = C.shape
    tails = np.append(np.repeat(np.arange(r), c), np.arange(r, r + c))
    heads = np.append(np.tile(np.arange(r, r + c), r), np.full(c, r + c))
    room = np.append(np.ones(r * c, np.int64), np.full(c, most))
    network = SimpleMinCostFlow()
    network.add_arcs_with_capacity_and_unit_cost(
        tails, heads, room, np.append(np.rint(GRID * C), np.zeros(c)).astype(np.int64)
    )
    network.set_nodes_supplies(np.append(np.arange(r), r + c), np.append([each] * r, -r * each))
    assert network.solve() == network.OPTIMAL
    return network.optimal_cost() / GRID


def by_matching(C, each, most):
    T = from_bipartite(C)
    return optimal_matching(T, maximize=False, capacity=T.by_side((each, each), most)).value


def main():
    heading("Capacities on two sides", "Job", "Rows", "Columns", "Ours (ms)", "vs OR-Tools")
    for name, (make, shape, each, most) in JOBS.items():
        C = make(np.random.default_rng(0), *shape)
        ours, peer = (best_of(partial(solve, C, each, most)) for solve in (by_matching, by_flow))
        assert abs(ours.result - peer.result) <= each * len(C) / GRID
        row(name, *shape, figure(1000 * ours.seconds), times_faster(ours, peer))
