"""Large seeded graphs as arrays. `scale` multiplies the number of edges."""

from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay


class Arrays(NamedTuple):
    n: int
    u: np.ndarray
    v: np.ndarray
    weight: np.ndarray
    perfect: bool = False  # if not, any matching will do

    def to_networkx(self):
        G = nx.empty_graph(self.n)
        G.add_weighted_edges_from(
            zip(self.u.tolist(), self.v.tolist(), self.weight.tolist(), strict=True)
        )
        return G


def _shuffled(rng, n, u, v, weight, perfect=False):
    """Renumber at random, so that no solver profits from the order of construction."""
    name, order = rng.permutation(n).astype(np.int32), rng.permutation(len(u))
    u, v = np.sort([name[u], name[v]], axis=0)
    order = order[np.argsort(u[order], kind="stable")]
    return Arrays(n, u[order], v[order], weight[order].astype(np.int64), perfect)


def _complete(scale):
    n = 2 * round(150 * scale**0.5)
    return np.random.default_rng(n), n, *np.triu_indices(n, 1)


def _distinct(pairs):
    return np.unique(np.sort(pairs), axis=0).T


def _negated_lengths(points, u, v):
    return -np.rint(np.hypot(*(points[u] - points[v]).T))


def dense_random(scale):
    rng, n, u, v = _complete(scale)
    return _shuffled(rng, n, u, v, rng.integers(1, 10**6, len(u)))


def dense_product(scale):
    rng, n, u, v = _complete(scale)
    rating = rng.integers(1, 1000, n)
    return _shuffled(rng, n, u, v, rating[u] * rating[v])


def dense_tied(scale):
    """Nearly all edges weigh 1; about two per node weigh 2 or 3."""
    rng, n, u, v = _complete(scale)
    return _shuffled(rng, n, u, v, 1 + (rng.random(len(u)) < 2 / n) * rng.integers(1, 3, len(u)))


def sparse_random(scale):
    n = 10_000 * scale
    rng = np.random.default_rng(n)
    u, v = _distinct(np.concatenate([rng.permutation(n).reshape(-1, 2) for _ in range(10)]))
    return _shuffled(rng, n, u, v, rng.integers(1, 10**6, len(u)))


def delaunay(scale):
    n = 10_000 * scale
    rng = np.random.default_rng(n)
    points = rng.random((n, 2)) * 1e6
    u, v = _distinct(Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
    return _shuffled(rng, n, u, v, _negated_lengths(points, u, v), perfect=True)


def complete_euclidean(scale):
    rng, n, u, v = _complete(scale)
    return _shuffled(rng, n, u, v, _negated_lengths(rng.random((n, 2)) * 1e6, u, v), perfect=True)


def ring_of_blobs(n, weights="band"):
    """Five blobs in a ring, one a clique. Band weights are a level per band, plus 2% noise."""
    rng = np.random.default_rng(n)
    blob = np.arange(n) * 5 // n
    u, v = np.triu_indices(n, 1)
    joined = np.isin(blob[v] - blob[u], (1, 4)) | (blob[v] == 0)
    u, v = u[joined], v[joined]
    weight = rng.integers(1, 10**6, len(u))
    if weights == "band":
        weight = rng.integers(1, 10**6, (5, 5))[blob[u], blob[v]] + weight // 50
    return _shuffled(rng, n, u, v, weight, perfect=True)


def blow_up(scale):
    return ring_of_blobs(2 * round(250 * scale**0.5))


FAMILIES = [
    dense_random,
    dense_product,
    dense_tied,
    sparse_random,
    delaunay,
    complete_euclidean,
    blow_up,
]
