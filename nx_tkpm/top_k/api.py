"""Public functions of top-k perfect matching."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from ..core.arguments import check_method, natural_number, real_number
from ..core.blossom import largest_matching, solve, top_sum
from ..core.dispatch import dispatchable
from ..core.graph import Nodes
from ..core.instance import Instance, read_instance
from ..core.matching import Matching
from ..core.run import Run
from ..core.source import pairs
from ..core.weights import MINIMISE
from ..search.incumbent import Incumbent
from ..structure.prototype import Prototype
from ..structure.twins import partition_labels, twin_labels
from . import approximation, auto, bandwidth, minimum, neighborhood_diversity
from .type_constrained import heaviest_with_counts

__all__ = ["min_top_k_perfect_matching", "top_k_perfect_matching", "type_constrained_matching"]

# The paper's methods, and the counter that each reports.
_COUNTERS = {
    "neighborhood_diversity": "type_counts",
    "approximation": "type_counts",
    "bandwidth": "separators",
}


@dispatchable
def top_k_perfect_matching(
    G: Any,
    k: int,
    weight: Any = "weight",
    *,
    method: str = "auto",
    epsilon: float = 0.0,
    partition: Iterable[Iterable[Hashable]] | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> Matching:
    """Find a perfect matching whose k heaviest edges weigh as much as possible.

    The other edges only complete the matching. This is one matching, not "the k best matchings".

    Parameters
    ----------
    G : graph or sparse matrix
        An undirected graph. Self-loops are ignored.
    k : int
        At least 0. Past half the number of nodes, every edge counts.
    weight : str, callable or None
        The edge attribute that holds the weight (1 where it is missing), a function
        ``weight(u, v, data)`` that may hide an edge by returning None, or None for equal weights.
        A weight of ``-inf`` forbids the pair.
    method : {"auto", "neighborhood_diversity", "approximation", "bandwidth"}
        ``"auto"`` is exact on any graph, and the fastest. The others are Algorithms 1, 2 and 3
        of [1]_; ``"approximation"`` needs ``epsilon > 0`` and weights of at least 0.
    epsilon : float
        From 0 to below 1. ``"auto"`` and ``"approximation"`` may stop once the value is within
        ``epsilon * abs(bound)`` of the bound. The other two methods are always exact.
    partition : iterable of sets, optional
        The blobs for the paper's methods: any partition into twins, by default the coarsest. It
        is checked, whatever the method.
    time_limit : float, optional
        After so many seconds the best matching so far is returned, with a true `bound`.
    progress : bool
        Show a progress bar with the best value and the gap.
    backend : str, optional
        The networkx backend to run on.

    Returns
    -------
    Matching
        Its `value` is the weight of its k heaviest edges.

    Raises
    ------
    NoPerfectMatching
    TimeLimitExceeded
        If the time is up before any perfect matching is found.
    ValueError
        If a paper's method would plainly not end and there is no `time_limit`.

    Notes
    -----
    No polynomial algorithm is known. ``"auto"`` typically takes about ten weighted matchings, and
    falls back on a complete search whose worst case is exponential.

    References
    ----------
    .. [1] N. El Maalouly and K. Lakis, "Exact Matching and Top-k Perfect Matching Parameterized
       by Neighborhood Diversity or Bandwidth".

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([(0, 1, 7), (2, 3, 0), (1, 2, 4), (0, 3, 4)])
    >>> M = nx_tkpm.top_k_perfect_matching(G, 1)
    >>> sorted(M), M.value, M.optimal
    ([(0, 1), (2, 3)], 7, True)
    >>> nx_tkpm.top_k_perfect_matching(G, 2).value
    8
    """
    k, epsilon = natural_number("k", k), real_number("epsilon", epsilon)
    check_method(method, ["auto", *_COUNTERS])
    if not 0 <= epsilon < 1 or (method == "approximation" and epsilon == 0):
        least = "<" if method == "approximation" else "<="
        raise ValueError(f'method="{method}" needs 0 {least} epsilon < 1, not {epsilon}')
    with Run(time_limit, progress) as run:
        instance = read_instance(G, run, weight)
        graph, weights = instance.graph, instance.weights.scaled
        k = min(k, graph.n // 2)
        if method == "approximation":
            _refuse_negative_weights(instance)
        if method != "auto" or partition is not None:
            blob, count = _blobs(instance, partition, run)
        if method != "auto":
            run.stats[_COUNTERS[method]] = 0
        if method != "auto" or run.limited or k == 0:
            any_matching = instance.perfect(largest_matching(graph, run))
        if k == 0:
            return instance.result(any_matching, 0, method, run, k)

        best, thresholds = auto.start(instance, k, run, epsilon)
        if run.limited:
            best.offer(any_matching)
        with best.until_time_is_up():
            if method == "auto":
                auto.optimise(instance, k, thresholds, best, run)
            else:
                if run.limited:  # a decent answer in case the enumeration gets nowhere
                    best.offer(solve(graph, weights, run).edges())
                arguments = graph, weights, blob, Prototype.of(graph, blob, count), k, best, run
                if method == "approximation":
                    approximation.optimise(*arguments, epsilon)
                elif method == "bandwidth":
                    bandwidth.optimise(*arguments)
                else:
                    neighborhood_diversity.optimise(*arguments)
        assert best.edges is not None
        return instance.result(best.edges, best.bound, method, run, k)


def _blobs(instance: Instance, partition: Any, run: Run) -> tuple[Nodes, int]:
    return partition_labels(partition, twin_labels(instance.graph, run), instance.nodes)


def _refuse_negative_weights(instance: Instance) -> None:
    negative = np.flatnonzero(~instance.weights.scaled.above(-1))[:1]
    for edge in pairs(instance.nodes, instance.graph, negative):
        raise ValueError(
            f'method="approximation" needs weights >= 0, but edge {edge!r} weighs '
            f'{instance.weights.own[int(negative[0])]}; method="auto" takes any, with epsilon too'
        )


@dispatchable
def min_top_k_perfect_matching(
    G: Any,
    k: int,
    weight: Any = "weight",
    *,
    time_limit: float | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> Matching:
    """Find a perfect matching whose k heaviest edges weigh as little as possible.

    This is fair pairing: the worst k pairs are as good as they can be. With ``k = 1`` it is
    bottleneck matching. The arguments are those of :func:`top_k_perfect_matching`, but ``+inf``
    forbids a pair, and `bound` is a lower bound.

    Notes
    -----
    Takes polynomial time: at worst two weighted matchings per distinct weight, and typically a few
    dozen in all.

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([(0, 1, 7), (2, 3, 0), (1, 2, 4), (0, 3, 4)])
    >>> M = nx_tkpm.min_top_k_perfect_matching(G, 1)
    >>> sorted(M), M.value
    ([(0, 3), (1, 2)], 4)
    """
    k = natural_number("k", k)
    with Run(time_limit, progress) as run:
        instance = read_instance(G, run, weight, MINIMISE)
        graph, costs = instance.graph, instance.weights.scaled.affine(-1)
        k = min(k, graph.n // 2)
        any_matching = instance.perfect(largest_matching(graph, run))
        bound = -minimum.lower_bound(graph, costs, k)
        best = Incumbent(lambda edges: -top_sum(costs, edges, k), -k * costs.max(), bound, run)
        best.offer(any_matching)
        with best.until_time_is_up():
            if k == 1:
                minimum.bottleneck(graph, costs, best, run)
            elif k > 1:
                minimum.lightest_top_k(graph, costs, k, best, run)
        assert best.edges is not None
        return instance.result(
            best.edges, best.bound, "bottleneck" if k == 1 else "threshold", run, k
        )


@dispatchable
def type_constrained_matching(
    G: Any,
    partition: Iterable[Iterable[Hashable]],
    counts: Iterable[int],
    weight: Any = "weight",
    *,
    backend: str | None = None,
) -> Matching:
    """Find a heaviest matching that covers exactly ``counts[i]`` nodes of class i.

    This is the paper's TC-MWM, solved as one perfect matching with killer nodes that take up the
    nodes to be left out.

    Parameters
    ----------
    G : graph or sparse matrix
    partition : iterable of sets
        A partition into twins; it is checked.
    counts : iterable of int
        One for each class.
    weight : str, callable or None
        As in :func:`top_k_perfect_matching`.
    backend : str, optional
        The networkx backend to run on.

    Returns
    -------
    Matching
        Not perfect, unless the counts are the sizes of the classes.

    Raises
    ------
    networkx.NetworkXUnfeasible
        If no matching has these counts.

    Examples
    --------
    >>> G = nx.complete_bipartite_graph(2, 3)
    >>> M = nx_tkpm.type_constrained_matching(G, [{0, 1}, {2, 3, 4}], [1, 1], lambda u, v, d: u + v)
    >>> sorted(M), M.value
    ([(1, 4)], 5)
    """
    run = Run()
    wanted = [natural_number("a count", count) for count in counts]
    instance = read_instance(G, run, weight)
    blob, classes = _blobs(instance, partition, run)
    if len(wanted) != classes:
        raise ValueError(f"there are {len(wanted)} counts for {classes} classes")
    for i, size in enumerate(np.bincount(blob, minlength=classes).tolist()):
        if wanted[i] > size:
            raise nx.NetworkXUnfeasible(
                f"counts[{i}] is {wanted[i]}, but that class has {size} nodes"
            )
    weights = instance.weights.scaled
    found = heaviest_with_counts(instance.graph, weights, blob, np.array(wanted, np.int64), run)
    if found is None:
        reason = "their sum is odd" if sum(wanted) % 2 else "the classes' edges do not allow it"
        raise nx.NetworkXUnfeasible(f"no matching covers exactly these counts of nodes: {reason}")
    return instance.result(found[0], weights.take(found[0]).sum(), "killer_nodes", run)
