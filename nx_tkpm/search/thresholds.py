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
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._kernel import Integers, Reduction, Solver
from ..core.blossom import solve, top_sum
from ..core.graph import Edges, Mask
from ..core.model import Model
from ..core.run import Run
from .incumbent import Incumbent
from .subproblem import reduction_of
from .descent import Search

_RING = 4  # each interval reaches this many times as far from the best threshold as the one before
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
        return cls(near, (2 * near + far + 1) // 3, far)


class Minimiser:
    """Finds the cheapest solution of one model under one cost after another."""

    def __init__(self, model: Model, run: Run) -> None:
        self.model, self.run = model, run
        self._solver = model.solver() if model.is_plain else None
        self._reduction: Reduction | None = None

    @property
    def can_shrink(self) -> bool:
        return self._solver is not None and self._reduction is None

    def cheapest(self, costs: Integers) -> Edges | None:
        weights = costs.affine(-1)
        if self._solver is None:
            model = replace(self.model, weights=weights)
            best = Incumbent.of(model)
            Search(model, best, self.run).solve()
            return best.edges
        if self._reduction:
            weights = self._reduction.carry_weights(weights)[0]
        if not solve(self._solver, weights, self.run):
            return None
        edges = self._solver.edges()
        return self._reduction.lift(edges) if self._reduction else edges

    def within(self, gap: int) -> Mask:
        """The edges of the solutions that cost at most `gap` more than the last cheapest."""
        assert self._solver
        return ~self._solver.reduced_costs()[0].above(2 * gap)

    def keeping(self, edges: Edges) -> "Minimiser":
        """For the solutions within these edges, which it numbers in order."""
        small = Minimiser(self.model.spanning(edges), self.run)
        reduction = reduction_of(small.model, np.zeros(len(edges), np.int8), self.run)
        (u, v), (least, most) = reduction.ends(), reduction.capacities()
        small._solver, small._reduction = Solver(u, v, least, most), reduction
        return small


class FairSearch:
    """Every solution must have at least k edges, and `best` must have one."""

    def __init__(self, model: Model, k: int, best: Incumbent, run: Run) -> None:
        self.model, self.k, self.best, self.run = model, k, best, run
        self._all_costs = self._costs = model.weights.affine(-1)
        self._minimiser = Minimiser(model, run)
        self._last: Edges  # the solution of the last line
        self._lift: Callable[[Edges], Edges] = lambda edges: edges
        self._rank = model.rank

    def solve(self) -> None:
        if self.k == 1:
            self._bottleneck()
        else:
            self._cover_thresholds()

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
            found = Minimiser(self.model.spanning(edges), self.run).cheapest(own)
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

    def _line(self, t: int, pivot: int, ranked: bool = False) -> int:
        """The least of the lines at t. If `ranked`, in the objective that breaks ties by the total."""
        costs, factor = self._costs.affine(1, -t).masked(self._costs.above(pivot - 1)), 1
        if ranked:
            costs, factor = costs.plus(self._rank, self._costs), self._rank
        edges = self._minimiser.cheapest(costs)
        assert edges is not None
        self._last = edges
        self._offer(self._lift(edges))
        return factor * self.k * t + costs.take(edges).sum()

    def _locate(self, values: Integers, near: int) -> int:
        """The place of a good threshold: one that is the k-th dearest cost of its own best solution."""
        assert self.best.edges is not None
        tried, place = [], self._place(values, self._all_costs.take(self.best.edges))
        for _ in range(_LOCATING_SOLVES):
            self._line(values[place], values[place])
            drift = self._place(values, self._costs.take(self._last)) - place
            tried.append((place, drift))
            (before, old), step = tried[-2:][0], drift
            if (drift - old) * (place - before) < 0:  # the secant
                step = drift * (place - before) // (old - drift)
            place = min(max(place + step, 0), len(values) - 1)
            if abs(step) <= near:
                break
        return place

    def _place(self, values: Integers, costs: Integers) -> int:
        threshold = costs.largest(self.k).min()
        return bisect.bisect_left(range(len(values) - 1), threshold, key=values.__getitem__)

    def _cover_thresholds(self) -> None:
        """Bound rings of thresholds around the best one and split those that fail."""
        best, k = self.best, self.k
        values = _distinct(self._costs, -best.value // k)
        if not len(values):
            return best.limit(best.value)
        # Within this many costs of the best threshold, the lines are so close that few edges matter.
        near = math.isqrt(len(values)) // 2
        center = self._locate(values, near // 2)
        inner = max(center - near, 0), min(center + near, len(values) - 1)
        self._cover(values, _rings(center, near, 0, len(values) - 1))
        if best.settled and best.bound > best.value:
            return
        if self._minimiser.can_shrink and self.model.graph.m > _SHRINKING_EDGES:
            if not self._shrink(values[inner[0]], values[center], values[inner[1]]):
                return best.limit(best.cutoff)
            values = _distinct(self._costs, values[inner[1]], values[inner[0]])
            inner, center = (0, len(values) - 1), len(values) // 2
        if inner[0] <= inner[1]:
            center = min(max(self._locate(values, 0), inner[0]), inner[1])
            self._cover(values, [*_rings(center, 0, *inner), Interval.of(center, center)])
        best.limit(best.cutoff)

    def _shrink(self, low: int, pivot: int, high: int) -> bool:
        """Keep the edges that a best solution may use if its threshold is in this interval."""
        keep, least = np.zeros(self.model.graph.m, bool), []
        for t in (low, high):
            least.append(self._line(t, pivot))
            if least[-1] <= -self.best.value:
                keep |= self._minimiser.within(-self.best.value - least[-1])
        self.best.limit(max(-min(least), self.best.cutoff))
        edges = np.flatnonzero(keep)
        if len(edges):
            self._minimiser, self._costs = self._minimiser.keeping(edges), self._costs.take(edges)
            self._lift = edges.__getitem__
        return len(edges) > 0

    def _cover(self, values: Integers, intervals: list[Interval]) -> None:
        """Refute each interval, or split it."""
        while intervals:
            near, pivot, far = intervals.pop()
            ends = [values[place] for place in dict.fromkeys((near, far))]
            if self.k * min(ends) > -self.best.value or self._is_dominated(ends, values[pivot]):
                continue
            if near != far:
                side = 1 if far > near else -1
                middle = pivot - side if pivot == far else pivot
                intervals += [Interval.of(middle + side, far), Interval.of(near, middle)]

    def _is_dominated(self, ends: list[int], pivot: int) -> bool:
        """Whether no threshold between the ends gives a better solution than the incumbent."""
        best, tied = self.best, []
        for t in ends:
            least = self._line(t, pivot)
            if least < -best.cutoff:
                return False
            if least == -best.value == -best.cutoff:
                tied.append(t)
        for t in tied:
            least = self._line(t, pivot, ranked=True)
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
            far = room if room < 3 * near * _RING // 2 else near * _RING
            rings.append(Interval.of(center + side * near, center + side * far))
            near = far + 1
    return rings[::-1]


def lower_bound(model: Model, k: int) -> int:
    """In a perfect matching, each edge costs at least what the cheapest edge of either end does."""
    if not model.is_perfect:
        return -k * model.weights.max()
    graph = model.graph
    cheapest = model.weights.node_maxima(graph.n, graph.u, graph.v).affine(-1).largest(2 * k)
    return -(-cheapest.sum() // 2) if k > 1 else cheapest.max()
