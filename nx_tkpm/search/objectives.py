"""What a caller may ask of a model: the most pairs, the best total, or the best k heaviest."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from .._kernel import Integers
from ..core.blossom import top_sum
from ..core.graph import Edges
from ..core.model import Model, TopModel
from ..core.run import Run
from .descent import Search
from .incumbent import Incumbent, until_time_is_up
from .marks import search_marks, search_top
from .thresholds import FairSearch, lower_bound

_DENSE = 12  # edges per node, from which the kernel solves on a core


def heaviest(model: Model, run: Run, size_price: int = 0, above: int | None = None) -> Edges | None:
    """A best solution, if one is worth more than `above`. No progress is reported."""
    least = model.least_value if above is None else max(above + 1, model.least_value)
    best = Incumbent(model.worth, least, model.most_value)
    Search(model, best, run, prices=[size_price, *[0] * len(model.rows)]).solve()
    return best.edges


def saturated(model: Model) -> Model:
    """The model with every node at its most."""
    return replace(model, least=model.most).with_range(0, model.most_pairs, model.most_pairs)


def _has_unequal_sides(model: Model) -> bool:
    """Whether a glance shows two sides with different numbers of places.

    The kernel would find that out too, but with large capacities only slowly.
    """
    graph, most = model.graph, model.most
    if most.max(initial=0) <= 1:
        return False
    return any(
        (side[graph.u] != side[graph.v]).all() and most[side].sum() != most[~side].sum()
        for side in (graph.flags(graph.u), most > 1)
    )


def with_most_pairs(
    model: Model, run: Run, solve: Callable[[Model, int, Edges | None], bool], plain: bool = False
) -> bool:
    """Call `solve(model, price of the size, a solution)` on sizes that may be the largest.

    It returns whether there is a solution, and so does this. If `plain`, the objective is the total
    weight, and a solution that comes with a model without rows is the best.
    """
    whole = int(model.most.sum()) % 2 == 0 and not _has_unequal_sides(model)
    # Where one solve will do anyway, a failed attempt only pays if it keeps a core's duals small.
    if whole and not (plain and model.is_plain and model.graph.m <= _DENSE * model.graph.n):
        if solve(saturated(model), 0, None):
            return True
        model = (
            model.with_range(0, model.low[0], model.most_pairs - 1) if len(model.rows) else model
        )
    bonus, free = model.rank, model.keeping_rows([]).with_range(0, 0, model.most_pairs)
    edges = heaviest(replace(free, weights=model.weights.affine(1, bonus)), run)
    if edges is None:
        return False
    size = len(edges)
    if size <= model.high[0] and solve(model.with_range(0, size, size), -bonus, edges):
        return True
    ones = Integers.zeros(model.graph.m).affine(1, 1)
    edges = heaviest(replace(model, weights=ones).with_range(0, model.low[0], size - 1), run)
    return edges is not None and solve(model.with_range(0, len(edges), len(edges)), 0, edges)


@dataclass
class Goal:
    """The objective is the sum of the `top` heaviest edges, or of all.

    With `minimising`, the weights are negated costs and the dearest count. `best` is the incumbent
    of the search that is running, or that ran last.
    """

    run: Run
    top: int | None = None
    minimising: bool = False
    epsilon: float = 0.0
    best: Incumbent | None = None

    def until_time_is_up(self) -> AbstractContextManager[None]:
        return until_time_is_up(lambda: self.best is not None and self.best.edges is not None)

    def solve(self, model: Model, size_price: int = 0, start: Edges | None = None) -> bool:
        """Find the best solution, and among those that of the best total. False if none exists."""
        k = self.top
        if k is None or k >= model.high[0]:
            best = self.best = Incumbent.of(model, self.run, self.epsilon)
            if start is not None:
                best.offer(start)
            if start is not None and size_price and not len(model.rows):
                best.limit(best.value)  # the price of the size did not bend the objective
            else:
                Search(model, best, self.run, prices=[size_price, *[0] * len(model.rows)]).solve()
            return best.edges is not None

        best = self.best = self._top_incumbent(model, k)
        if start is not None:
            best.offer(start)
        if model.low[0] < k or not k:  # then the objective is the total, or nothing
            fewer = model.with_range(0, model.low[0], k - 1) if k else model
            if (edges := heaviest(fewer, self.run, size_price)) is not None:
                best.offer(edges)
                best.edges = edges if not k else best.edges
        model = model.with_range(0, max(model.low[0], k), model.high[0])
        if k and self.minimising:
            FairSearch(model, k, best, self.run).solve()
        elif k:
            self._best_top(model, k, best, size_price)
        best.limit(best.cutoff)
        return best.edges is not None

    def _top_incumbent(self, model: Model, k: int) -> Incumbent:
        sign, weights = -1 if self.minimising else 1, model.weights
        ranked = weights.affine(-1) if self.minimising else weights

        def worth(edges: Edges) -> int | None:
            return None if model.worth(edges) is None else sign * top_sum(ranked, edges, k)

        counted = min(model.low[0], k), k
        least, bound = (
            min(x * weights.min() for x in counted),
            max(x * weights.max() for x in counted),
        )
        if self.minimising and model.low[0] >= k:
            bound = -lower_bound(model, k)
        return Incumbent(worth, least, bound, self.run, self.epsilon)

    def _best_top(self, model: Model, k: int, best: Incumbent, size_price: int) -> None:
        search_top(model, k, best, self.run, size_price).solve()
        if best.edges is None or best.bound > best.value:
            return
        weights, rank = model.weights, model.rank

        def worth(edges: Edges) -> int | None:
            """It also keeps `best` up to date, in case the time runs out."""
            if edges is not best.edges and model.worth(edges) is None:
                return None
            top = top_sum(weights, edges, k)
            value = rank * top + weights.take(edges).sum()
            if top == best.value and value > ties.value:
                best.edges = edges
            return value

        ties = Incumbent(worth, rank * (best.value - 1), rank * best.value + model.most_value)
        ties.offer(best.edges)
        both = TopModel.over(model, weights.affine(rank), k)
        search_marks(both, ties, self.run, size_price * rank).solve()
