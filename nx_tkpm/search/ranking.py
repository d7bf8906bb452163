"""Every solution of a model, the best first.

The solutions within a gap of the best use only edges of small reduced cost, so the model is shrunk
for one gap after another. While they are few, they are listed as sets of exchanges and sorted.
Where they are too many for that, as among ties, Murty's method takes over.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..core import memory
from ..core.graph import Edges, Mask
from ..core.list_model import ListModel
from ..core.model import Model
from ..core.run import Run
from . import tuning
from .costs import Costs
from .descent import heaviest
from .fix import first_window, window_room
from .linear_prices import PriceSearch
from .murty import Murty
from .oracle import ListOracle, oracle_for, price_scale
from .problem import Problem, sizes_to_try
from .repair import all_changes
from .restate import reduced, reduction_of
from .root import root_of
from .subproblem import Listed


def ranked(problem: Problem, run: Run) -> Iterator[Edges]:
    """The objective must be the total weight."""
    whole, lift = problem.model.without_forbidden()
    for model, _ in sizes_to_try(problem, whole, run):
        if (first := heaviest(model, run)) is not None:
            yield lift(first)
            yield from map(lift, _Ranking(model, first, run).others())
            return


class _Tier(NamedTuple):
    """What holds the solutions above some cutoff."""

    sub: Listed
    is_link: Mask | None  # by edge. Solutions that differ in links alone are the same.


class _Shrinker:
    """A model at its best prices. It must have a solution."""

    def __init__(self, model: Model[Any], run: Run) -> None:
        root = root_of(model, 0, run)
        assert root
        self._root, self._first_link, self._run = root.sub, root.first_link, run
        scale, spread = price_scale(self._root.model), model.weights.max() - model.weights.min()
        self._oracle = oracle_for(self._root.model, scale, run)
        first_prices = model.first_prices
        prices = [first_prices[i] * scale for i in root.counts]
        radius = scale * (spread // tuning.RANKING_RADIUS_PART + 1)
        planes = PriceSearch(self._oracle, prices, lambda: radius)
        for _ in planes.steps():
            pass
        self._best, self._window = planes.best, self._oracle.window(planes.best)
        self.costs = self._window.costs

    def above(self, cutoff: int, most: int, choices: int = 0) -> _Tier | None:
        """A subproblem that holds every solution worth more than the cutoff, or a sample.

        A sample has `choices` pairs for each node. None if it takes a list of over `most` pairs.
        """
        sub, (costs, edges), first_link = self._root, self._window, self._first_link
        allowance = self.costs.allowance(cutoff - sub.base)
        if edges is not None:
            window = self._oracle.window_within(self._best, allowance, most, choices)
            if window is None or window.edges is None:
                return None
            costs, edges = window.costs, window.edges
            sub = sub.restated(costs.model, edges.__getitem__)
        fixing, capacities = costs.fixing(allowance), costs.capacities(allowance)
        reduction = reduction_of(
            sub.model, fixing, self._run, capacities, contracts=first_link is None
        )
        kept = reduction.kept() if edges is None else edges[reduction.kept()]
        return _Tier(reduced(sub, reduction), None if first_link is None else kept >= first_link)


class _Ranking:
    """The solutions of a model, tier by tier of their values. `first` must be a best one."""

    def __init__(self, model: Model[Any], first: Edges, run: Run) -> None:
        self._model, self._run, self._shrinker = model, run, _Shrinker(model, run)
        self._top = model.value_of(first)  # of the next tier; all above are out
        self._out = {np.sort(first).tobytes()}  # those that are out, of the value `_top`
        self._options = tuning.RANKING_OPTIONS
        self._width = self._width_for_options()
        self._count = 1
        self._retreats = 0  # to a narrower tier, since the last one that held a solution
        self._are_many = False  # too many to list, from here on
        self._most_pairs = min(first_window(len(model.most)), window_room(model.rows_per_edge))

    def _width_for_options(self) -> int:
        widest = self._shrinker.costs.gap_for(self._options)
        return 1 + (self._model.big_m if widest is None else widest)

    def others(self) -> Iterator[Edges]:
        while self._top >= self._model.least_value:
            cutoff = max(self._top - self._width, self._model.least_value - 1)
            tier = self._shrinker.above(cutoff, self._most_pairs)
            if tier is None and self._width > 1:
                self._width = max(self._width // tuning.WINDOW_RETREAT, 1)
            elif tier is None:
                yield from self._sampled_ties()
            elif (solutions := self._solutions(tier, cutoff)) is not None:
                yield from self._tier(tier.sub, solutions, cutoff)

    def _solutions(self, tier: _Tier, cutoff: int) -> Iterable[tuple[int, Edges]] | None:
        """Those above the cutoff, best first; None if a narrower tier is to be tried."""
        sub = tier.sub
        if sub.model.has_sums or tier.is_link is not None:  # exchanges know neither
            return self._by_murty(tier, cutoff)
        if not self._are_many:
            most = tuning.FIRST_BATCH + tuning.BATCH_GROWTH * self._count
            listed = _listed(sub.model, self._shrinker.costs, cutoff - sub.base, most, self._run)
            if listed is not None:
                return listed
            if self._width > 1 and self._retreats < tuning.RETREATS:
                self._retreats += 1
                self._width = max(self._width // tuning.BATCH_RETREAT, 1)
                return None
            self._are_many = True
        return self._by_murty(tier, cutoff)

    def _by_murty(self, tier: _Tier, cutoff: int) -> Murty:
        sub, costs = tier.sub, self._shrinker.costs
        prices, scale = costs.probe.prices, costs.scale
        return Murty(sub.model, prices, scale, cutoff - sub.base, self._run, tier.is_link)

    def _new(self, sub: Listed, solutions: Iterable[tuple[int, Edges]]) -> Iterator[Edges]:
        for value, edges in solutions:
            if value + sub.base > self._top:
                continue
            lifted = sub.lift(edges)
            if value + sub.base < self._top or np.sort(lifted).tobytes() not in self._out:
                self._count += 1
                yield lifted

    def _tier(
        self, sub: Listed, solutions: Iterable[tuple[int, Edges]], cutoff: int
    ) -> Iterator[Edges]:
        before = self._count
        yield from self._new(sub, solutions)
        self._top, self._out = cutoff, set()
        if self._count > before:
            self._retreats = 0
        elif sub.model.has_sums:
            # The rounding of a linear program's prices leaves tiny costs, and so a tiny first tier.
            self._options *= tuning.EMPTY_TIER_GROWTH
            self._width = max(self._width, self._width_for_options())
        # Each tier is found from the top again, so the solutions should about triple with each.
        if self._count < 2 * before:
            self._width *= 2
        elif self._count >= 4 * before:
            self._width = self._width // 2 + 1

    def _sampled_ties(self) -> Iterator[Edges]:
        """Too many pairs tie. A sample holds solutions of the next value, mostly countless."""
        room, nodes = window_room(self._model.rows_per_edge), len(self._model.most)
        choices = self._most_pairs // (tuning.WINDOW_GROWTH * nodes) + 1
        if tier := self._shrinker.above(self._top - 1, room, choices):
            for edges in self._new(tier.sub, self._by_murty(tier, self._top - 1)):
                self._out.add(np.sort(edges).tobytes())
                yield edges
        if self._most_pairs >= room:
            raise memory.too_many_ties(room, "Forbid the pairs that do not come into question.")
        self._most_pairs = min(tuning.WINDOW_GROWTH * self._most_pairs, room)


def _listed(
    model: ListModel, outer: Costs, cutoff: int, most: int, run: Run
) -> Iterable[tuple[int, Edges]] | None:
    """The value and the edges of each solution above the cutoff, best first; None if too many."""
    oracle = ListOracle(model, outer.scale, run)
    probe = oracle.probe(outer.probe.prices)
    assert probe
    base, costs = probe.column, oracle.window(probe).costs
    changes = all_changes(costs, costs.allowance(cutoff), most, tuning.RANKING_STEPS * most, run)
    if changes is None:
        return None
    used = np.zeros(model.graph.m, bool)
    used[base.edges] = True
    gains = model.weights.masked(used).plus(-2, model.weights)
    distinct = {np.sort(changed).tobytes(): changed for changed in changes}.values()
    valued = sorted(((base.value + gains.take(c).sum(), c) for c in distinct), key=lambda x: -x[0])

    def edges(changed: Edges) -> Edges:
        flipped = used.copy()
        flipped[changed] ^= True
        return np.flatnonzero(flipped)

    return ((value, edges(changed)) for value, changed in valued if value > cutoff)
