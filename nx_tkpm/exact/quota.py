"""The best perfect matching under a quota of red edges."""

from fractions import Fraction
from typing import Any

from ..core.arguments import natural_number
from ..core.dispatch import dispatchable
from ..core.instance import read_instance
from ..core.matching import Matching
from ..core.run import Run
from ..core.weights import MAXIMISE, MINIMISE
from ..search.incumbent import Incumbent
from ..search.problem import Marked
from ..search.relaxation import doubling
from ..search.solver import optimise
from .coloring import Coloring
from .reasons import refusal

__all__ = ["max_weight_exact_matching", "min_weight_exact_matching"]


@dispatchable
def max_weight_exact_matching(
    G: Any,
    k: int,
    color: Any = "color",
    red: Any = "red",
    weight: Any = "weight",
    *,
    time_limit: float | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> Matching:
    """Find the heaviest perfect matching with exactly k red edges.

    Parameters
    ----------
    G, k, color, red
        As in :func:`exact_matching_blowup`.
    weight, time_limit, progress, backend
        As in :func:`top_k_perfect_matching`. A weight of ``-inf`` forbids the pair.

    Returns
    -------
    Matching
        Its `value` is its total weight.

    Raises
    ------
    NoExactMatching
        Always as a proof, with the reason.
    NoPerfectMatching
    TimeLimitExceeded
        If the time is up before any matching with k red edges is found.

    Notes
    -----
    Runs the search of :func:`top_k_perfect_matching`, whose worst case is exponential.

    Examples
    --------
    >>> G = nx.complete_graph(4)
    >>> M = nx_tkpm.max_weight_exact_matching(
    ...     G, 2, color=lambda u, v, data: (u + v) % 2, red=1, weight=lambda u, v, data: u * v
    ... )
    >>> sorted(M), M.value
    ([(0, 1), (2, 3)], 6)
    """
    return _best(G, k, (color, red), weight, MAXIMISE, time_limit, progress)


@dispatchable
def min_weight_exact_matching(
    G: Any,
    k: int,
    color: Any = "color",
    red: Any = "red",
    weight: Any = "weight",
    *,
    time_limit: float | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> Matching:
    """Find the lightest perfect matching with exactly k red edges.

    The arguments are those of :func:`max_weight_exact_matching`, but ``+inf`` forbids a pair, and
    `bound` is a lower bound.

    Examples
    --------
    >>> G = nx.complete_graph(4)
    >>> M = nx_tkpm.min_weight_exact_matching(
    ...     G, 2, color=lambda u, v, data: (u + v) % 2, red=1, weight=lambda u, v, data: u * v
    ... )
    >>> sorted(M), M.value
    ([(0, 3), (1, 2)], 2)
    """
    return _best(G, k, (color, red), weight, MINIMISE, time_limit, progress)


def _best(
    G: Any,
    k: int,
    colors: tuple[Any, Any],
    weight: Any,
    sense: int,
    time_limit: float | None,
    progress: bool,
) -> Matching:
    k = natural_number("k", k)
    with Run(time_limit, progress) as run:
        instance = read_instance(G, run, weight, sense, colors)
        graph, weights = instance.graph, instance.weights.scaled
        coloring = Coloring(graph, instance.red, run)
        instance.perfect(coloring.first)
        witness = coloring.find(k)
        if witness is None:
            raise refusal(coloring, k, instance.colors)

        problem = Marked(graph, weights, instance.red, k)
        maxima = weights.node_maxima(graph.n, graph.u, graph.v)
        best = Incumbent(problem.worth, graph.n // 2 * weights.min(), maxima.sum() // 2, run)
        best.offer(witness)
        with best.until_time_is_up():
            # The weights that matter are the heaviest, so their spread is the scale of the price.
            widen = doubling(k, max(1, (maxima.max() - maxima.min()) // 4))
            optimise(problem, Fraction(0), widen, best, run)
        assert best.edges is not None
        return instance.result(best.edges, best.bound, "auto", run)
