"""Every solution of a model, the best first.

The solutions within a gap of the best use only edges of small reduced cost, so the model is shrunk
for one gap after another. While they are few, they are listed as sets of exchanges and sorted.
Where they are too many for that, as among ties, Murty's method takes over.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..core import memory
from ..core.graph import Edges
from ..core.list_model import ListModel
from ..core.model import Model
from ..core.run import Run
from . import tuning
from .costs import Costs
from .cutting_planes import CuttingPlanes
from .descent import heaviest
from .fix import window_room
from .murty import Murty
from .oracle import ListOracle, oracle_for, price_scale
from .problem import Problem
from .repair import all_changes
from .restate import reduced, reduction_of, with_gadgets
from .sizes import Sized, largest_sizes
from .subproblem import Listed, Subproblem


def ranked(problem: Problem, run: Run) -> Iterator[Edges]:
    """The objective must be the total weight."""
    whole, lift = problem.model.without_forbidden()
    for model, _ in largest_sizes(whole, run, True) if problem.largest else [Sized(whole)]:
        if (first := heaviest(model, run)) is not None:
            yield lift(first)
            yield from map(lift, _others(model, np.sort(first), run))
            return


class _Shrinker:
    """A model at its best prices."""

    def __init__(self, model: Model[Any], run: Run) -> None:
        root: Subproblem[Any] = Subproblem(model, (), 0)
        self._root, self._run = with_gadgets(root) if model.is_listed else root, run
        scale, spread = price_scale(self._root.model), model.weights.max() - model.weights.min()
        self._oracle = oracle_for(self._root.model, scale, run)
        prices = [price * scale for price in model.first_prices]
        planes = CuttingPlanes(self._oracle, prices, lambda: scale * (spread // 4 + 1))
        for _ in planes.steps():
            pass
        self._best, self._window = planes.best, self._oracle.window(planes.best)
        self.costs = self._window.costs

    def above(self, cutoff: int) -> Listed:
        """A subproblem that holds every solution worth more than the cutoff."""
        allowance, sub, (costs, edges) = self.costs.allowance(cutoff), self._root, self._window
        if edges is not None:
            room = window_room(sub.model.row_count)
            window = self._oracle.window_within(self._best, allowance, room)
            if window is None or window.edges is None:
                raise memory.too_many_ties(room, "Forbid the pairs that do not come into question.")
            costs, sub = window.costs, sub.restated(window.costs.model, window.edges.__getitem__)
        fixing, capacities = costs.fixing(allowance), costs.capacities(allowance)
        return reduced(sub, reduction_of(sub.model, fixing, self._run, capacities))


def _others(model: Model[Any], first: Edges, run: Run) -> Iterator[Edges]:
    """The solutions other than `first`, which must be a best one, and sorted."""
    shrinker, best = _Shrinker(model, run), model.weights.take(first).sum()
    costs, widest = shrinker.costs, shrinker.costs.gap_for(tuning.RANKING_OPTIONS)
    done, step = (
        0,
        1 + (model.big_m if widest is None else widest),
    )  # the gap so far, and its growth
    count, retreats = 1, 0
    while best - done >= model.least_value:
        cutoff = max(best - done - step, model.least_value - 1)
        sub = shrinker.above(cutoff)
        solutions: Iterable[tuple[int, Edges]] | None = None
        if retreats <= tuning.RETREATS:
            most = tuning.FIRST_BATCH + tuning.BATCH_GROWTH * count
            solutions = _listed(sub.model, costs, cutoff - sub.base, most, run)
            if solutions is not None:
                retreats = 0
            elif step > 1 and retreats < tuning.RETREATS:
                step, retreats = max(step // 3, 1), retreats + 1
                continue
            else:
                retreats = tuning.RETREATS + 1
        if solutions is None:
            solutions = Murty(sub.model, costs.probe.prices, costs.scale, cutoff - sub.base, run)
        before = count
        for value, edges in solutions:
            if value + sub.base <= best - done:
                lifted = sub.lift(edges)
                if value + sub.base < best or not np.array_equal(np.sort(lifted), first):
                    count += 1
                    yield lifted
        # Each gap starts from the top again, so the solutions within it should about triple.
        done += step
        if count < 2 * before:
            step *= 2
        elif count >= 4 * before:
            step = step // 2 + 1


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
