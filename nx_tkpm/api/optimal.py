"""One call for real pairing, and its ranking."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from ..core.arguments import natural_number, relative_gap
from ..core.blossom import largest_matching
from ..core.errors import NoFeasibleMatching
from ..core.graph import Edges
from ..core.matching import Matching
from ..core.model import Model
from ..core.run import Run
from ..read.capacities import read_capacities, within_degrees
from ..read.instance import Instance, Reading
from ..read.quotas import Quotas
from ..read.rules import Quota
from ..read.weights import MAXIMISE, MINIMISE
from ..search.diagnosis import Diagnosis
from ..search.objectives import Goal, heaviest, with_most_pairs
from ..search.ranking import ranked
from .dispatch import dispatchable
from .unlisted import UnlistedProblem

__all__ = ["optimal_matching", "ranked_matchings"]

Size: TypeAlias = Literal["largest", "perfect", "any"] | int


@dispatchable
def optimal_matching(
    G: Any,
    weight: Any = "weight",
    *,
    maximize: bool,
    size: Size = "largest",
    capacity: Any = 1,
    quotas: Iterable[Quota] = (),
    top: int | None = None,
    epsilon: float = 0.0,
    time_limit: float | None = None,
    progress: bool = False,
    backend: str | None = None,
) -> Matching:
    """Find the best set of pairs under rules on its size, on each node, and on kinds of pairs.

    The set M has the best total weight among those in which each node is in as many pairs as
    `capacity` allows, the number of pairs is as `size` says, and each quota holds. Two nodes form a
    pair at most once.

    Parameters
    ----------
    {G}
    {weight}
    maximize : bool
        True if the weights are scores, and False if they are costs.
    {rules}
    top : int, optional
        The objective is the sum of the `top` heaviest pairs, or of all if there are fewer. Among
        its optima, the total weight is best.
    {epsilon}
    {time_limit}
    {progress}
    {backend}

    Returns
    -------
    Matching

    Raises
    ------
    NoFeasibleMatching
        If the rules clash. It names them, and says what can be reached.
    NoPerfectMatching
        If ``size="perfect"``, each capacity is 1, and the graph has no perfect matching.
    TimeLimitExceeded
        If the time is up before any matching that meets all rules is found.

    See Also
    --------
    ranked_matchings : the second best, the third best, and so on.

    Notes
    -----
    Sizes and capacities take polynomial time. Quotas and a maximised `top` take a complete search,
    which is mostly a few dozen warm solves, but exponential at worst.

    Examples
    --------
    Five people by their ages, the closest together, with at least two pairs across teams:

    >>> team = {31: "a", 33: "a", 40: "b", 41: "b", 58: "b"}
    >>> M = nx_tkpm.optimal_matching(
    ...     nx.complete_graph(team),
    ...     lambda u, v, data: abs(u - v),
    ...     maximize=False,
    ...     quotas=[nx_tkpm.Quota.across(team, at_least=2)],
    ... )
    >>> M.value, set(M.unmatched)
    (17, {58})
    """
    sense, size, epsilon = _sense(maximize), _size(size), relative_gap(epsilon)
    top = None if top is None else natural_number("top", top)
    with Run(time_limit, progress) as run:
        rules = Quotas(quotas)
        if (
            top is None
            and not rules.all
            and (unlisted := UnlistedProblem.of(G, weight, sense, run))
        ):
            return unlisted.solve(size, *read_capacities(G, G.bare(), capacity), "auto")
        problem = _Problem.read(G, weight, sense, size, capacity, rules, run, epsilon)
        return problem.solve(Goal(run, top, sense == MINIMISE, epsilon))


@dispatchable
def ranked_matchings(
    G: Any,
    weight: Any = "weight",
    *,
    maximize: bool,
    size: Size = "largest",
    capacity: Any = 1,
    quotas: Iterable[Quota] = (),
    time_limit: float | None = None,
    backend: str | None = None,
) -> Iterator[Matching]:
    """Yield every matching that meets the rules, once each, the best first.

    The graph is read at the call, and each matching is found when it is asked for. On a multigraph,
    matchings that take different parallel edges are different; their `edges` tell them apart.

    Parameters
    ----------
    {G}
    {weight}
    maximize : bool
        True if the weights are scores, and False if they are costs.
    {rules}
    time_limit : float, optional
        In seconds, for each step. Past it, `TimeLimitExceeded` ends the iteration.
    {backend}

    Yields
    ------
    Matching
        Its `value` is its total weight, and `optimal` says whether that ties with the best, which
        is its `bound`. There is none if the rules clash.

    Examples
    --------
    >>> G = nx.complete_graph([1, 2, 10, 12])
    >>> found = nx_tkpm.ranked_matchings(G, lambda u, v, data: u * v, maximize=True)
    >>> [(M.value, M.edges) for M in found]
    [(122, ((1, 2), (10, 12))), (34, ((1, 10), (2, 12))), (32, ((1, 12), (2, 10)))]
    """
    sense, size, run = _sense(maximize), _size(size), Run(time_limit)
    return _Problem.read(G, weight, sense, size, capacity, Quotas(quotas), run, every=True).ranked(
        run
    )


def _sense(maximize: Any) -> int:
    if not isinstance(maximize, bool | np.bool_):
        raise TypeError(f"maximize must be True or False, not {maximize!r}")
    return MAXIMISE if maximize else MINIMISE


def _size(size: Any) -> Size:
    if not isinstance(size, str):
        return natural_number("size", size)
    if size not in ("largest", "perfect", "any"):
        raise ValueError(f'size must be "largest", "perfect", "any" or an integer, not {size!r}')
    return size  # type: ignore[return-value]


@dataclass(frozen=True, eq=False)
class _Problem:
    instance: Instance
    model: Model
    size: Size
    names: list[str]  # of the quotas
    perfect: bool  # a perfect matching was asked for

    @classmethod
    def read(
        cls,
        G: Any,
        weight: Any,
        sense: int,
        size: Size,
        capacity: Any,
        quotas: Quotas,
        run: Run,
        epsilon: float = 0.0,
        every: bool = False,
    ) -> "_Problem":
        """With `every`, parallel edges stay even where a better one could take their place."""
        reading = Reading(G, run, weight, quotas.requests)
        least, most = read_capacities(G, reading.source, capacity)
        pairs = min(int(most.sum()) // 2, reading.source.graph.m)
        instance = reading.instance(sense, quotas.flags(reading), epsilon, pairs)
        instance = instance if every else instance.without_dominated()
        graph, multi = instance.graph, instance.source.keys is not None
        least = most if size == "perfect" else least
        perfect = size == "perfect" and bool((most == 1).all())
        if most.max(initial=0) > 1 or size == "largest":
            least, most = within_degrees(least, most, graph.degrees())
        model = replace(Model.of(graph, instance.weights.scaled, least, most), multi=multi)
        if isinstance(size, int):
            model = model.with_range(0, size, size)
        for quota, flags in zip(quotas.all, instance.flags, strict=True):
            unlimited = max(model.most_pairs, quota.at_least)
            high = unlimited if quota.at_most is None else min(quota.at_most, unlimited)
            model = model.with_row(flags, quota.at_least, high)
        return cls(instance, model, size, quotas.names, perfect)

    def solve(self, goal: Goal) -> Matching:
        instance, model, run = self.instance, self.model, goal.run

        def result() -> Matching | None:
            if goal.best is None or goal.best.edges is None:
                return None
            return instance.result(goal.best.edges, goal.best.bound, "auto", run, goal.top)

        run.so_far = result
        with goal.until_time_is_up():
            if self.size == "largest":
                with_most_pairs(model, run, goal.solve, plain=goal.top is None)
            else:
                goal.solve(model)
        if (M := result()) is not None:
            return M
        if self.perfect:
            instance.perfect(largest_matching(model.graph, run))
        raise NoFeasibleMatching(Diagnosis(model, instance.nodes, self.names, run).explain())

    def ranked(self, run: Run) -> Iterator[Matching]:
        instance, found = self.instance, list[tuple[Model, Edges, int]]()

        def solve(model: Model, size_price: int, start: Edges | None = None) -> bool:
            if (edges := heaviest(model, run, size_price)) is not None:
                found.append((model, edges, size_price))
            return edges is not None

        run.restart()
        if not (
            with_most_pairs(self.model, run, solve)
            if self.size == "largest"
            else solve(self.model, 0)
        ):
            return
        model, first, size_price = found[0]
        bound, pairs = model.weights.take(first).sum(), _SharedPairs(instance)
        yield instance.result(first, bound, "ranked", run)
        run.restart()
        for edges in ranked(model, first, size_price, run):
            yield instance.result(edges, bound, "ranked", run, known=pairs.covering(edges))
            run.restart()


class _SharedPairs:
    """The tuple of each edge, made once for all the matchings that hold it."""

    def __init__(self, instance: Instance) -> None:
        self._source = instance.source
        self._pairs, self._made = (
            np.empty(instance.graph.m, object),
            np.zeros(instance.graph.m, bool),
        )

    def covering(self, edges: Edges) -> Any:
        new = edges[~self._made[edges]]
        self._pairs[new] = np.fromiter(self._source.pairs(new), object, len(new))
        self._made[new] = True
        return self._pairs
