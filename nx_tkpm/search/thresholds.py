"""The k dearest edges, minimised; among those solutions, the least total.

The k dearest of a solution's costs c sum to the least k t + sum(max(c - t, 0)) over all t, and the
best t is one of the costs. Both minimisations commute, so one solve per cost would do.

Whole intervals of t are bounded by two. Counting just the costs from some pivot on gives each
solution a line in t below its objective. The least of these lines is concave, so it is least at an
end of the interval.

The incumbent maximises, so it holds the negated objective.
"""

import bisect
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._kernel import Integers
from ..core.blossom import top_sum
from ..core.graph import Edges, Mask
from ..core.model import Model
from ..core.run import Run
from ..core.threads import side_by_side
from .incumbent import Incumbent
from .minimiser import Minimiser

# Near the best threshold the objective is about a parabola, and the lines err by about twice its
# curvature. So an interval from distance d may reach to 5 d, with its pivot at 1.6 d.
_RING, _PIVOT = 5, 0.15
_LOCATING_SOLVES = 5  # each gains about a digit of the best threshold
_SHRINKING_EDGES = 2000  # a smaller graph is solved faster than it is shrunk


class Interval(NamedTuple):
    """Places among the distinct costs. The end `near` is that nearer the best threshold."""

    near: int
    pivot: int
    far: int

    @classmethod
    def of(cls, near: int, far: int) -> "Interval":
        """The near end has less to spare, so the pivot stands closer to it."""
        return cls(near, near + int((far - near) * _PIVOT), far)

    def halves(self) -> list["Interval"]:
        """Split so that the two ends are in about the same ratio in both; the near one last."""
        near, pivot, far = self
        side = 1 if far > near else -1
        middle = near + side * (math.isqrt(abs(far - near) * (abs(pivot - near) + 1)) - 1)
        return [Interval.of(middle + side, far), Interval.of(near, middle)]


class FairSearch:
    """Every solution must have at least k edges."""

    def __init__(self, model: Model, k: int, best: Incumbent, run: Run) -> None:
        self.model, self.k, self.best, self.run = model, k, best, run
        self._all_costs = self._costs = model.weights.affine(-1)
        self._minimiser = Minimiser(model)
        self._lift: Callable[[Edges], Edges] = lambda edges: edges
        self._rank = model.rank

    def solve(self) -> None:
        model, graph = self.model, self.model.graph
        if model.low[0] > model.high[0]:
            return
        # The k dearest of the nodes' cheapest edges are too cheap a guess, so take fewer.
        cheapest = model.weights.node_maxima(graph.n, graph.u, graph.v).affine(-1)
        t = cheapest.largest(self.k // 2 + 1).min()
        first = self._minimiser.cheapest(
            self._costs.excess(1, t) if self.k > 1 else Integers.zeros(graph.m), self.run
        )
        if first is None:
            return
        self._offer(first)
        if self.k == 1:
            self._bottleneck()
        else:
            self._cover_thresholds(t, first)

    def _total(self, edges: Edges) -> int:
        return self._all_costs.take(edges).sum()

    def _offer(self, edges: Edges) -> None:
        best = self.best
        best.offer(edges)
        assert best.edges is not None
        if -top_sum(self._all_costs, edges, self.k) == best.value and self._total(
            edges
        ) < self._total(best.edges):
            best.edges = edges

    def _bottleneck(self) -> None:
        """Bisect on whether the edges up to some cost hold a solution."""
        best, costs = self.best, self._costs

        def cheapest_up_to(limit: int, weighted: bool) -> bool:
            edges = np.flatnonzero(~costs.above(limit))
            own = costs.take(edges) if weighted else Integers.zeros(len(edges))
            found = Minimiser(self.model.spanning(edges)).cheapest(own, self.run)
            if found is not None:
                self._offer(edges[found])
            return found is not None

        gallop = self.model.graph.n  # a dense graph mostly needs few of its edges, so try few first
        while not best.settled:
            undecided = costs.take(
                np.flatnonzero(costs.above(-best.bound - 1) & ~costs.above(-best.value - 1))
            )
            if not len(undecided):
                best.limit(best.value)
                break
            pivot = -undecided.affine(-1).largest(min(len(undecided) // 2, gallop) + 1).min()
            if not cheapest_up_to(pivot, weighted=False):
                best.limit(-pivot - 1)
                gallop *= 3
        if best.bound == best.value:
            cheapest_up_to(-best.value, weighted=True)

    def _line(
        self, t: int, pivot: int, minimiser: Minimiser, run: Run, ranked: bool = False
    ) -> tuple[int, Edges]:
        """The least of the lines at t, and its solution.

        If `ranked`, in the objective that breaks ties by the total.
        """
        costs, factor = self._costs.affine(1, -t).masked(self._costs.above(pivot - 1)), 1
        if ranked:
            costs, factor = costs.plus(self._rank, self._costs), self._rank
        edges = minimiser.cheapest(costs, run)
        assert edges is not None
        return factor * self.k * t + costs.take(edges).sum(), edges

    def _offer_line(self, t: int, pivot: int, ranked: bool = False) -> tuple[int, Edges]:
        least, edges = self._line(t, pivot, self._minimiser, self.run, ranked)
        self._offer(self._lift(edges))
        return least, edges

    def _locate(self, values: Integers, t: int, edges: Edges, near: int) -> int:
        """The place of a good threshold: the k-th dearest cost of its own best solution.

        `edges` is the best solution at the threshold t.
        """
        before, place = (0, 0), self._place(values, t)
        for solves in range(_LOCATING_SOLVES, -1, -1):
            step = drift = (
                self._place(values, self._costs.take(edges).largest(self.k).min()) - place
            )
            if solves < _LOCATING_SOLVES and (drift - before[1]) * (place - before[0]) < 0:
                step = drift * (place - before[0]) // (before[1] - drift)  # along the secant
            before, place = (place, drift), min(max(place + step, 0), len(values) - 1)
            if abs(step) <= near or not solves:
                break
            edges = self._offer_line(values[place], values[place])[1]
        return place

    @staticmethod
    def _place(values: Integers, t: int) -> int:
        return bisect.bisect_left(range(len(values) - 1), t, key=values.__getitem__)

    def _cover_thresholds(self, t: int, edges: Edges) -> None:
        """Bound rings of thresholds around the best one, and split those that fail."""
        best, m = self.best, self.model.graph.m
        values = _distinct(self._costs, -best.value // self.k)
        if not len(values):
            return best.limit(best.value)
        # Within about the square root of the edges, the lines are so close that few edges matter.
        near = (
            len(values) // math.isqrt(m) if self.model.is_plain and m > _SHRINKING_EDGES else None
        )
        center = self._locate(values, t, edges, (near or 0) // 4)
        first, last = 0, len(values) - 1
        if near is not None:
            lanes = self._minimiser, Minimiser(self.model)
            rings = _rings(center, near, first, center), _rings(center, near, center, last)
            jobs = (partial(self._screen, values, *lane) for lane in zip(rings, lanes, strict=True))
            below, above = side_by_side(next(jobs), next(jobs), self.run)
            self._cover(values, below + above)
            low, t, high = (
                values[min(max(center + side * near, first), last)] for side in (-1, 0, 1)
            )
            if not self._shrink(lanes, (low, high), t):
                return best.limit(best.cutoff)
            values = _distinct(self._costs, high, low)
            if not len(values):
                return best.limit(best.cutoff)
            center, last = self._locate(values, t, self._offer_line(t, t)[1], 0), len(values) - 1
        self._cover(values, [*_rings(center, 0, first, last), Interval.of(center, center)])
        best.limit(best.cutoff)

    def _screen(
        self, values: Integers, intervals: list[Interval], minimiser: Minimiser, run: Run
    ) -> list[Interval]:
        """The intervals that may hold a better solution, or a tie. Only `minimiser` changes.

        It goes from the far end inwards, so that each solve starts from one like it.
        """
        best, left = self.best, []
        enough = -best.cutoff + (best.cutoff == best.value)
        for interval in reversed(intervals):
            for part in (parts := [interval]):
                ends = (values[place] for place in dict.fromkeys((part.far, part.near)))
                if any(self._line(t, values[part.pivot], minimiser, run)[0] < enough for t in ends):
                    if part is interval and part.near != part.far:
                        parts += part.halves()
                    else:
                        left.append(part)
        return left

    def _shrink(
        self, lanes: tuple[Minimiser, Minimiser], ends: tuple[int, int], pivot: int
    ) -> bool:
        """Keep the edges that a best solution may use if its threshold is between the ends."""
        best = self.best

        def usable(t: int, minimiser: Minimiser, run: Run) -> tuple[int, Mask]:
            least = self._line(t, pivot, minimiser, run)[0]
            return least, minimiser.within(-best.value - least)

        jobs = (partial(usable, *lane) for lane in zip(ends, lanes, strict=True))
        (first, below), (second, above) = side_by_side(next(jobs), next(jobs), self.run)
        best.limit(max(-min(first, second), best.cutoff))
        edges = np.flatnonzero(below | above)
        if len(edges):
            self._minimiser = self._minimiser.keeping(edges, self.run)
            self._costs, self._lift = self._costs.take(edges), edges.__getitem__
        return len(edges) > 0

    def _cover(self, values: Integers, intervals: list[Interval]) -> None:
        """Refute each interval, or split it."""
        while intervals:
            interval = near, pivot, far = intervals.pop()
            ends = [values[place] for place in dict.fromkeys((near, far))]
            if self.k * min(ends) > -self.best.value or self._is_dominated(ends, values[pivot]):
                continue
            intervals += interval.halves() if near != far else []

    def _is_dominated(self, ends: list[int], pivot: int) -> bool:
        """Whether no threshold between the ends gives a better solution than the incumbent."""
        best, tied = self.best, []
        for t in ends:
            least = self._offer_line(t, pivot)[0]
            if least < -best.cutoff:
                return False
            if least == -best.value == -best.cutoff:
                tied.append(t)
        for t in tied:
            least = self._offer_line(t, pivot, ranked=True)[0]
            assert best.edges is not None
            if least < self._total(best.edges) - self._rank * best.value:
                return False
        return True


def _distinct(costs: Integers, most: int, least: int | None = None) -> Integers:
    """The costs within these limits, ascending, each once."""
    wanted = ~costs.above(most) if least is None else costs.above(least - 1) & ~costs.above(most)
    costs = costs.take(np.flatnonzero(wanted))
    if costs.bits < 62:
        return Integers.from_array(np.unique(costs.coarse(0)))
    order = costs.descending()[::-1].copy()
    rising = costs.take(order[:-1]).plus(-1, costs.take(order[1:])).above(0)
    return costs.take(np.append(order[:1], order[1:][rising]))


def _rings(center: int, radius: int, first: int, last: int) -> list[Interval]:
    """Intervals that cover the places from `first` to `last` that are beyond the radius."""
    rings = []
    for side, room in ((-1, center - first), (1, last - center)):
        near = radius + 1
        while near <= room:
            far = min(room, near * _RING)
            rings.append(Interval.of(center + side * near, center + side * far))
            near = far + 1
    return rings


def lower_bound(model: Model, k: int) -> int:
    """In a perfect matching, each edge costs at least what the cheapest edge of either end does."""
    if not model.is_perfect:
        return -k * model.weights.max()
    graph = model.graph
    cheapest = model.weights.node_maxima(graph.n, graph.u, graph.v).affine(-1).largest(2 * k)
    return -(-cheapest.sum() // 2) if k > 1 else cheapest.max()
