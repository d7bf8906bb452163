"""The k dearest edges, minimised; among those solutions, the least total.

The k dearest of a solution's costs c sum to the least k t + sum(max(c - t, 0)) over all t, and the
best t is one of the costs. Both minimisations commute, so one solve per cost would do.

Whole intervals of t are bounded by two. Counting just the costs from some pivot on gives each
solution a line in t below its objective. The least of these lines is concave, so it is least at an
end of the interval.

The incumbent maximises, so it holds the negated objective.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.blossom import top_sum
from ..core.graph import Edges
from ..core.list_model import ListModel
from ..core.model import Lift, Model, unchanged
from ..core.run import Run
from ..core.threads import side_by_side
from . import tuning
from .incumbent import Incumbent
from .minimiser import Minimiser, ReducedMinimiser
from .thresholds import Interval, Pivots, Thresholds, between, rings


def dearest_bound(sample: ListModel, k: int) -> int:
    """On k edges: a compulsory node's edge costs at least what its cheapest does."""
    cheapest = sample.node_maxima(sample.weights).affine(-1)
    compulsory = cheapest.take(np.flatnonzero(sample.least))
    if k == 1 and len(compulsory):
        return compulsory.max()
    if sample.is_perfect:
        return -(-cheapest.largest(2 * k).sum() // 2)
    return -k * sample.weights.max()


class _Objection(NamedTuple):
    """A solution whose line at the threshold t beats the incumbent."""

    t: int
    edges: Edges


class FairSearch:
    """Every solution must have at least k edges."""

    def __init__(self, model: Model[Any], k: int, best: Incumbent, run: Run) -> None:
        self.model, self.k, self.best, self.run = model, k, best, run
        self._all_costs = self._costs = model.weights.affine(-1)
        self._minimiser = Minimiser(model)
        self._lift: Lift = unchanged
        self._big_m, self._pivots = model.big_m, Pivots()

    def solve(self) -> None:
        if self.model.low[0] > self.model.high[0]:
            return
        sample = self.model.sample(self.run)
        if self.k == 1:
            self._bottleneck(sample)
            return
        # The k dearest of the nodes' cheapest edges are too cheap a guess, so take fewer.
        t = sample.node_maxima(sample.weights).affine(-1).largest(self.k // 2 + 1).min()
        first = self._minimiser.cheapest(self._costs.excess(1, t), self.run)
        if first is not None:
            self._offer(first)
            self._cover_thresholds(sample, t, first)

    def _total(self, edges: Edges) -> int:
        return int(self._all_costs.take(edges).sum())

    def _offer(self, edges: Edges) -> None:
        best = self.best
        best.offer(edges)
        assert best.edges is not None
        ties = -top_sum(self._all_costs, edges, self.k) == best.value
        if ties and self._total(edges) < self._total(best.edges):
            best.replace_by_equal(edges)

    # One edge

    def _bottleneck(self, sample: ListModel) -> None:
        """Bisect on whether the edges up to some cost hold a solution."""
        best, costs = self.best, sample.weights.affine(-1)
        gallop = len(self.model.most)  # a dense graph mostly needs few of its edges
        pivot, is_last = -best.bound, False  # the nodes' cheapest edges often decide
        while not best.settled:
            if not self._has_solution(pivot, by_total=False):
                best.bound_by(-pivot - 1)
                gallop *= tuning.GALLOP_GROWTH
                if best.edges is None and not self._has_solution(self._costs.max(), by_total=False):
                    return
            undecided = between(costs, -best.bound, -best.value - 1)
            if len(undecided):
                pivot = -undecided.affine(-1).largest(min(len(undecided) // 2, gallop) + 1).min()
            elif self.model.is_listed:
                best.bound_by(best.value)
            else:
                # Other costs may lie between. Proving that none matters takes turns with halving.
                is_last = not is_last
                pivot = -best.value - 1 if is_last else (-best.bound - best.value) // 2
        if best.edges is not None and best.bound == best.value:
            self._has_solution(-best.value, by_total=True)

    def _has_solution(self, dearest: int, by_total: bool) -> bool:
        """Within the edges up to this cost. It is offered."""
        model, lift = self.model.without_lighter(-dearest)
        found = Minimiser(model).cheapest(model.weights.affine(-1 if by_total else 0), self.run)
        if found is not None:
            self._offer(lift(found))
        return found is not None

    # Several edges

    def _line(
        self, t: int, pivot: int, minimiser: Minimiser, run: Run, by_total: bool = False
    ) -> tuple[int, Edges]:
        """The least of the lines at t, and its solution.

        With `by_total`, in the objective that breaks ties by the total.
        """
        costs, factor = self._costs.affine(1, -t).zeroed_below(pivot - t), 1
        if by_total:
            costs, factor = costs.plus(self._big_m, self._costs), self._big_m
        edges = minimiser.cheapest(costs, run)
        assert edges is not None
        return factor * self.k * t + costs.take(edges).sum(), edges

    def _offer_line(self, t: int, pivot: int, by_total: bool = False) -> tuple[int, Edges]:
        least, edges = self._line(t, pivot, self._minimiser, self.run, by_total)
        self._offer(self._lift(edges))
        return least, edges

    def _locate(self, grid: Thresholds, t: int, edges: Edges, near: int) -> int:
        """The place of a good threshold: one that k costs of its own best solution exceed.

        `edges` is the best solution at the threshold t. It stops within about `near` places.
        """
        place, first, last = grid.place(t), 0, grid.last  # the best lies from `first` to `last`
        before: tuple[int, int] | None = None
        for solves in range(tuning.LOCATING_SOLVES):
            costs = self._costs.take(edges)
            surplus = int(costs.above(t).sum()) - self.k
            first, last = (place, last) if surplus > 0 else (first, place)
            if before is None:  # to the k-th dearest cost
                step = grid.place(costs.largest(self.k).min()) - place
            else:  # along the secant
                longest = tuning.LOCATING_GROWTH * abs(place - before[0])
                slope = (before[1] - surplus) / (place - before[0])
                step = int(surplus / max(slope, abs(surplus) / longest)) if surplus else 0
            before, place = (place, surplus), place + step
            place = place if first <= place <= last else (first + last) // 2
            is_creeping = solves == 0 and tuning.LOCATING_GROWTH * abs(surplus) > self.k
            if abs(place - before[0]) <= (0 if is_creeping else near):
                break
            t = grid[place]
            edges = self._offer_line(t, t)[1]
        return place

    def _cover_thresholds(self, sample: ListModel, t: int, edges: Edges) -> None:
        """Bound rings of thresholds around the best one, and split those that fail."""
        best, model, m = self.best, self.model, sample.graph.m
        costs = sample.weights.affine(-1)
        if not model.is_listed:
            costs = costs.joined(self._costs.take(edges))
        grid = Thresholds(costs, costs.min(), -best.value // self.k, model.is_listed)
        if grid and model.is_plain and m > tuning.SHRINKING_EDGES:
            self._cover_from_afar(grid, t, edges, m)
        elif grid:
            self._cover_around(grid, self._locate(grid, t, edges, 0))
        best.bound_by(best.cutoff)

    def _cover_from_afar(self, grid: Thresholds, t: int, edges: Edges, sample_edges: int) -> None:
        """Bound the outer rings on two threads. Near the best threshold, few edges then matter."""
        near = len(grid) // math.isqrt(sample_edges)
        center = self._locate(grid, t, edges, near // 4)
        lanes = self._minimiser, Minimiser(self.model)
        below, above = side_by_side(
            partial(self._screen, grid, rings(center, near, 0, center), lanes[0], Pivots()),
            partial(
                self._screen, grid, rings(center, near, center, grid.last), lanes[1], self._pivots
            ),
            self.run,
        )
        self._cover(grid, below + above)
        inner = Interval.of(grid.clipped(center - near), grid.clipped(center + near))
        (low, high), t = grid.span(inner), grid[center]
        kept = self._survivors(lanes, (low, high), t)
        if kept is None or (
            not self.model.is_listed and len(kept) > tuning.SHRUNK_SAMPLES * sample_edges
        ):
            self._cover(
                grid, [*rings(center, 0, inner.near, inner.far), Interval.of(center, center)]
            )
        elif len(kept):
            small = self.model.spanning(kept)
            self._minimiser = ReducedMinimiser(small, self.run)
            self._costs, self._lift = small.weights.affine(-1), kept.__getitem__
            if grid := Thresholds(self._costs, low, high, True):
                self._cover_around(grid, self._locate(grid, t, self._offer_line(t, t)[1], 0))

    def _screen(
        self,
        grid: Thresholds,
        intervals: list[Interval],
        minimiser: Minimiser,
        pivots: Pivots,
        run: Run,
    ) -> list[Interval]:
        """The intervals that may hold a better solution, or a tie. The incumbent does not change.

        It goes from the far end inwards, so that each solve starts from one like it.
        """
        best, left = self.best, []
        enough = -best.cutoff + 1 if best.cutoff == best.value else -best.cutoff
        pending = [(interval, 0) for interval in intervals]
        while pending:
            interval, splits = pending.pop()
            pivot, ends = pivots.of(grid, interval), grid.ends(interval)
            ends = sorted(ends) if pivots.are_on_top else ends[::-1]
            failing = (t for t in ends if self._line(t, pivot, minimiser, run)[0] < enough)
            t = next(failing, None)
            pivots.note(pivot, t)
            if t is None:
                continue
            if interval.is_single or splits >= (tuning.TOP_SPLITS if pivots.are_on_top else 1):
                left.append(interval)
            else:
                pending += [(half, splits + 1) for half in reversed(pivots.halves(interval))]
        return left

    def _survivors(
        self, lanes: tuple[Minimiser, Minimiser], ends: tuple[int, int], pivot: int
    ) -> Edges | None:
        """The edges that a best solution may use if its threshold is between the ends.

        None if they are too many to list.
        """
        best = self.best

        def usable(t: int, minimiser: Minimiser, run: Run) -> tuple[int, Edges | None]:
            least = self._line(t, pivot, minimiser, run)[0]
            if least > -best.value:
                return least, np.zeros(0, np.int64)
            return least, minimiser.within(-best.value - least)

        (first, below), (second, above) = side_by_side(
            partial(usable, ends[0], lanes[0]), partial(usable, ends[1], lanes[1]), self.run
        )
        best.bound_by(max(-min(first, second), best.cutoff))
        return None if below is None or above is None else np.union1d(below, above)

    def _cover_around(self, grid: Thresholds, center: int) -> None:
        self._cover(grid, [*rings(center, 0, 0, grid.last), Interval.of(center, center)])

    def _cover(self, grid: Thresholds, intervals: list[Interval]) -> None:
        """Refute each interval, or split it."""
        while intervals:
            interval = intervals.pop()
            low, high = grid.span(interval)
            if self.k * low > -self.best.value:
                continue
            if interval.is_single:
                self._objection([low], low)
                self._cover_unknown(low, high + 1)
                continue
            pivot = self._pivots.of(grid, interval)
            objection = self._objection(grid.ends(interval), pivot)
            self._pivots.note(pivot, objection.t if objection else None)
            if objection:
                intervals += self._pivots.halves(interval)

    def _cover_unknown(self, low: int, high: int) -> None:
        """The thresholds strictly between these two, where no cost is known.

        With the pivot at `high`, a line is below its objective only if its solution has one.
        """
        pending = [(low, high)]
        while pending:
            low, high = pending.pop()
            if high - low < 2:
                continue
            if objection := self._objection(list(dict.fromkeys((low + 1, high - 1))), high):
                inside = between(self._costs.take(objection.edges), low + 1, high - 1)
                cost = inside.largest(len(inside) // 2 + 1).min()
                self._objection([cost], cost)
                pending += [(low, cost), (cost, high)]

    def _objection(self, ends: list[int], pivot: int) -> _Objection | None:
        """None proves that no threshold between the ends gives a better solution."""
        best, tied = self.best, []
        for t in ends:
            least, edges = self._offer_line(t, pivot)
            if least < -best.cutoff:
                return _Objection(t, edges)
            if least == -best.value == -best.cutoff:
                tied.append(t)
        for t in tied:
            least, edges = self._offer_line(t, pivot, by_total=True)
            assert best.edges is not None
            if least < self._total(best.edges) - self._big_m * best.value:
                return _Objection(t, edges)
        return None
