"""Tables beside the assignment solvers, and points beside a neighbour search."""

import math
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist

import nx_tkpm

from measure import best_of, figure, heading, row, times_faster, within

PATIENCE = 10  # seconds for each peer, or three times ours
TABLES = {
    "uniform": lambda rng, n: rng.random((n, n)),
    "integers below 10": lambda rng, n: rng.integers(10, size=(n, n)).astype(float),
    "distances in the plane": lambda rng, n: cdist(*rng.random((2, n, 2))),
    "products": lambda rng, n: np.outer(*rng.random((2, n))),
}
POINTS = {
    "uniform": lambda rng, n: rng.random((n, 2)),
    "clusters of 100": lambda rng, n: (
        rng.random((n // 100, 2))[rng.integers(n // 100, size=n)] + rng.normal(0, 1e-3, (n, 2))
    ),
    "10 dimensions": lambda rng, n: rng.normal(size=(n, 10)),
}


def cheapest(reader, array):
    return nx_tkpm.min_weight_perfect_matching(reader(array)).value


def by_scipy(C):
    return lambda: C[linear_sum_assignment(C)].sum()


def by_lapjv(C):
    from lap import lapjv

    return lambda: lapjv(C)[0]


def tables():
    columns = "Rows", "Ours (ms)", "Peak bytes/row", "vs scipy", "vs lapjv"
    heading("Square tables", "Entries", *columns)
    for name, make in TABLES.items():
        for n in (2000, 6325):  # ten times the entries
            C = make(np.random.default_rng(n), n)
            ours = best_of(partial(cheapest, nx_tkpm.from_bipartite, C))
            patience = max(PATIENCE, 3 * ours.seconds)
            peers = [within(patience, partial(peer, C)) for peer in (by_scipy, by_lapjv)]
            assert all(math.isclose(peer.result, ours.result) for peer in peers if peer.finished)
            ratios = (times_faster(ours, peer) for peer in peers)
            row(name, n, figure(1000 * ours.seconds), figure(ours.peak / n), *ratios)


def points():
    heading("Points", "Cloud", "Points", "Seconds", "Peak bytes/point", "Time / yardstick")
    for name, make in POINTS.items():
        for n in (2000, 20_000) if name == "10 dimensions" else (100_000, 1_000_000):
            X = make(np.random.default_rng(n), n)
            ours = best_of(partial(cheapest, nx_tkpm.from_points, X))
            planar = X.shape[1] == 2
            peer = best_of(
                lambda X=X, planar=planar: len(KDTree(X).query(X, 11) if planar else pdist(X))
            )
            ratio = ours.seconds / peer.seconds
            row(name, n, figure(ours.seconds), figure(ours.peak / n), figure(ratio))


def main():
    tables()
    points()
