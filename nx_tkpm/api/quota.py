"""The best perfect matching under a quota of red edges."""

from typing import Any

from ..core.arguments import natural_number, relative_gap
from ..core.list_model import ListModel
from ..core.matching import Matching
from ..core.run import Run
from ..exact.reasons import refusal
from ..read.instance import read_instance
from ..read.models import Stated
from ..read.weights import MAXIMISE, MINIMISE
from ..search.coloring import Coloring
from ..search.problem import Problem
from .answers import best_matching
from .dispatch import dispatchable

__all__ = ["max_weight_exact_matching", "min_weight_exact_matching"]


@dispatchable
def max_weight_exact_matching(
    G: Any,
    k: int,
    color: Any = "color",
    red: Any = "red",
    weight: Any = "weight",
    *,
    epsilon: float = 0.0,
    time_limit: float | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> Matching:
    """Find the heaviest perfect matching with exactly k red edges.

    Parameters
    ----------
    {G}
    k : int
        The number of red edges.
    {colors}
    {weight}
    {epsilon}
    {time_limit}
    {progress}
    {backend}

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

    See Also
    --------
    optimal_matching : for ranges, several quotas, and matchings that need not be perfect.

    Notes
    -----
    Runs a complete search, whose worst case is exponential.

    Examples
    --------
    >>> G = nx.complete_graph(4)
    >>> M = nx_tkpm.max_weight_exact_matching(
    ...     G, 2, color=lambda u, v, data: (u + v) % 2, red=1, weight=lambda u, v, data: u * v
    ... )
    >>> sorted(M), M.value
    ([(0, 1), (2, 3)], 6)
    """
    return _best(G, k, (color, red), weight, MAXIMISE, epsilon, time_limit, progress)


@dispatchable
def min_weight_exact_matching(
    G: Any,
    k: int,
    color: Any = "color",
    red: Any = "red",
    weight: Any = "weight",
    *,
    epsilon: float = 0.0,
    time_limit: float | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> Matching:
    """Find the lightest perfect matching with exactly k red edges.

    Parameters
    ----------
    {G}
    k : int
        The number of red edges.
    {colors}
    {weight}
    {epsilon}
    {time_limit}
    {progress}
    {backend}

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

    See Also
    --------
    optimal_matching : for ranges, several quotas, and matchings that need not be perfect.

    Notes
    -----
    Runs a complete search, whose worst case is exponential.

    Examples
    --------
    >>> G = nx.complete_graph(4)
    >>> M = nx_tkpm.min_weight_exact_matching(
    ...     G, 2, color=lambda u, v, data: (u + v) % 2, red=1, weight=lambda u, v, data: u * v
    ... )
    >>> sorted(M), M.value
    ([(0, 3), (1, 2)], 2)
    """
    return _best(G, k, (color, red), weight, MINIMISE, epsilon, time_limit, progress)


def _best(
    G: Any,
    k: int,
    colors: tuple[Any, Any],
    weight: Any,
    sense: int,
    epsilon: float,
    time_limit: float | None,
    progress: bool,
) -> Matching:
    k, epsilon = natural_number("k", k), relative_gap(epsilon)
    with Run(time_limit, progress) as run:
        instance = read_instance(G, run, weight, sense, colors, epsilon)
        model = ListModel.of(instance.graph, instance.weights.scaled).with_row(instance.red, k, k)
        M = best_matching(Stated(model, instance), Problem(model, epsilon=epsilon), "auto", run)
        if M is not None:
            return M
        coloring = Coloring(instance.graph, instance.red, run)
        instance.perfect(coloring.first)
        raise refusal(coloring, k, instance)
