"""Heaviest and lightest perfect matchings."""

from typing import Any

from .core.blossom import solve
from .core.dispatch import dispatchable
from .core.instance import read_instance
from .core.matching import Matching
from .core.run import Run
from .core.weights import MAXIMISE, MINIMISE

__all__ = ["max_weight_perfect_matching", "min_weight_perfect_matching"]


@dispatchable
def max_weight_perfect_matching(
    G: Any, weight: Any = "weight", *, backend: str | None = None
) -> Matching:
    """Find a perfect matching of the greatest total weight.

    Parameters
    ----------
    G : graph or sparse matrix
        An undirected graph. Self-loops are ignored.
    weight : str, callable or None
        The edge attribute that holds the weight (1 where it is missing), a function
        ``weight(u, v, data)`` that may hide an edge by returning None, or None for equal weights.
        A weight of ``-inf`` forbids the pair.
    backend : str, optional
        The networkx backend to run on.

    Returns
    -------
    Matching

    Raises
    ------
    NoPerfectMatching

    Notes
    -----
    Runs Edmonds' primal-dual blossom algorithm in exact integer arithmetic. It makes at most n/2
    augmentations, each of which scans an edge O(1) times unless it expands nested blossoms.

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([(0, 1, 5), (1, 2, 11), (2, 3, 5)])
    >>> M = nx_tkpm.max_weight_perfect_matching(G)
    >>> sorted(M), M.value
    ([(0, 1), (2, 3)], 10)
    """
    return _best(G, weight, MAXIMISE)


@dispatchable
def min_weight_perfect_matching(
    G: Any, weight: Any = "weight", *, backend: str | None = None
) -> Matching:
    """Find a perfect matching of the least total weight.

    The arguments are those of :func:`max_weight_perfect_matching`, but ``+inf`` forbids a pair.

    Examples
    --------
    >>> G = nx.complete_graph([1, 2, 10, 12])
    >>> M = nx_tkpm.min_weight_perfect_matching(G, lambda u, v, data: abs(u - v))
    >>> sorted(M), M.value
    ([(1, 2), (10, 12)], 3)
    """
    return _best(G, weight, MINIMISE)


def _best(G: Any, weight: Any, sense: int) -> Matching:
    run = Run()
    instance = read_instance(G, run, weight, sense)
    weights = instance.weights.scaled
    edges = instance.perfect(solve(instance.graph, weights, run))
    return instance.result(edges, weights.take(edges).sum(), "blossom", run)
