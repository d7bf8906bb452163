"""Two sides: capacities beside OR-Tools' minimum-cost flow, a line beside a dynamic programme."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.spatial.distance import cdist

from nx_tkpm import from_bipartite, from_points, optimal_matching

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


def capacities():
    heading("Capacities on two sides", "Job", "Rows", "Columns", "Ours (ms)", "vs OR-Tools")
    for name, (make, shape, each, most) in JOBS.items():
        C = make(np.random.default_rng(0), *shape)
        ours, peer = (best_of(partial(solve, C, each, most)) for solve in (by_matching, by_flow))
        assert abs(ours.result - peer.result) <= each * len(C) / GRID
        row(name, *shape, figure(1000 * ours.seconds), times_faster(ours, peer))


def in_order(few, many):
    """The least total of an assignment that keeps the order, by the number left out so far."""
    many, spare = np.sort(many), len(many) - len(few)
    totals = np.zeros(spare + 1)
    for window, x in zip(sliding_window_view(many, spare + 1), np.sort(few), strict=True):
        totals += np.abs(window - x)
        np.minimum.accumulate(totals, out=totals)
    return totals[spare]


def line():
    columns = "Ours (ms)", "With a caliper (ms)", "Peak bytes/point", "vs the programme"
    heading("Scores on a line", "Treated", "Controls", *columns)
    for few, many in ((20_000, 35_000), (200_000, 350_000)):
        rng = np.random.default_rng(0)
        a, b = rng.beta(3, 2, few), rng.beta(2, 2, many)
        ours, within = (
            best_of(partial(optimal_matching, from_points(a, b, max_distance=x), maximize=False))
            for x in (None, 0.02)
        )
        peer = best_of(partial(in_order, a, b)) if few < 10**5 else None
        assert not peer or np.isclose(ours.result.value, peer.result)
        figures = 1000 * ours.seconds, 1000 * within.seconds, ours.peak / (few + many)
        row(few, many, *map(figure, figures), times_faster(ours, peer))


def main():
    capacities()
    line()
