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


def uniform(rng, n):
    return rng.random((n, n))


def plane(rng, n):
    return cdist(*rng.random((2, n, 2)))


def tracks(rng, n):
    """Each point has moved a little, and all beyond a gate cost the same."""
    before = rng.random((n, 2)) * math.sqrt(n)
    return np.minimum(cdist(before, before + rng.normal(0, 0.15, (n, 2))), 0.7)


def line(rng, n):
    return cdist(rng.normal(0.5, 1, (n, 1)), rng.normal(0, 1, (n, 1)))


SMALL_TABLES = {"uniform": uniform, "distances in the plane": plane, "gated tracks": tracks}
SIZES = 1000, 5000
LARGE_TABLES = {
    **{name: (make, SIZES) for name, make in SMALL_TABLES.items()},
    "integers below 10": (lambda rng, n: rng.integers(10, size=(n, n)).astype(float), SIZES),
    "products": (lambda rng, n: np.outer(*rng.random((2, n))), SIZES),
    "distances on a line": (line, SIZES[:1]),  # the general route takes too long on more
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


def by_lapx(name, C):
    import lap

    solver = getattr(lap, name)
    return lambda: solver(C)[0]


def by_pot(C):
    from ot import emd

    ones = np.ones(len(C))
    return lambda: np.vdot(emd(ones, ones, C, numItermax=10**9), C)


def by_scipy(C):
    return lambda: C[linear_sum_assignment(C)].sum()


def lapx_within(seconds, C):
    """The faster of its two fastest solvers."""
    both = [within(seconds, partial(by_lapx, name, C)) for name in ("lapjvr", "lapjvh")]
    return min(both, key=lambda peer: peer.seconds)


def each(solver, many):
    return [solver(C) for C in many]


def small_tables():
    """Many tables, each solver in a plain loop. POT's overhead is too great for these."""
    import lap

    columns = "Rows", "Ours (µs)", "In a stack (µs)", "vs scipy", "vs lapx"
    heading("Small tables", "Entries", *columns)
    for name, make in SMALL_TABLES.items():
        for n in (8, 30, 100, 300):
            rng = np.random.default_rng(n)
            many = [make(rng, n) for _ in range(min(2000, 1_000_000 // n**2))]
            solvers = nx_tkpm.linear_sum_assignment, linear_sum_assignment, lap.lapjvr, lap.lapjvh
            ours, scipy, *lapx = (best_of(partial(each, solver, many)) for solver in solvers)
            stacked = best_of(partial(nx_tkpm.linear_sum_assignment, np.array(many)))
            totals = [C[cells].sum() for C, cells in zip(many, ours.result, strict=True)]
            right = [C[cells].sum() for C, cells in zip(many, scipy.result, strict=True)]
            for found in (right, *([answer[0] for answer in peer.result] for peer in lapx)):
                assert np.allclose(found, totals)
            assert np.array_equal(stacked.result, np.swapaxes(ours.result, 0, 1))
            times = (figure(1e6 * run.seconds / len(many)) for run in (ours, stacked))
            fastest = min(lapx, key=lambda peer: peer.seconds)
            row(name, n, *times, times_faster(ours, scipy), times_faster(ours, fastest))


def large_tables():
    columns = "Rows", "Ours (ms)", "General (ms)", "Its peak bytes/row"
    heading("Large tables", "Entries", *columns, "vs scipy", "vs lapx", "vs POT")
    for name, (make, sizes) in LARGE_TABLES.items():
        for n in sizes:
            C = make(np.random.default_rng(n), n)
            ours = best_of(lambda C=C: C[nx_tkpm.linear_sum_assignment(C)].sum())
            patience = max(PATIENCE, 3 * ours.seconds)
            general = best_of(partial(cheapest, nx_tkpm.from_bipartite, C))
            peers = [
                within(patience, partial(by_scipy, C)),
                lapx_within(patience, C),
                within(patience, partial(by_pot, C)),
            ]
            finished = [peer for peer in (general, *peers) if peer.finished]
            assert all(math.isclose(peer.result, ours.result) for peer in finished)
            times = (figure(1000 * run.seconds) for run in (ours, general))
            ratios = (times_faster(ours, peer) for peer in peers)
            row(name, n, *times, figure(general.peak / n), *ratios)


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
    small_tables()
    large_tables()
    points()
