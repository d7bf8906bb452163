"""Every solution of a model, the best first.

The solutions within a gap of the best use only edges of small reduced cost, so the model is shrunk
for one gap after another. While they are few, they are listed as sets of exchanges and sorted.
Where they are too many for that, as among ties, Murty's method takes over.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from ..core.graph import Edges
from ..core.model import Model
from ..core.run import Run
from .costs import Costs, ModelOracle, price_scale
from .exchanges import all_changes
from .murty import Murty
from .relaxation import Probe, Relaxation, bound_at
from .subproblem import Subproblem, reduced, reduction_of, with_gadgets

_FIRST_OPTIONS = 16  # edges of positive cost within the first gap
_FIRST_BATCH, _BATCH_GROWTH = (
    2000,
    4,
)  # solutions within a gap: this many, and so many per one yielded
_STEPS = 5000  # for each of those; Murty's method takes over ten times as many
_RETREATS = 4  # to a narrower gap, before the solutions count as too many


def ranked(model: Model, first: Edges, size_price: int, run: Run) -> Iterator[Edges]:
    """The solutions other than `first`, which must be a best one."""
    root = with_gadgets(Subproblem(model, (), 0))
    costs, first = _relaxed(root.model, size_price, run), np.sort(first)
    best = model.weights.take(first).sum()
    widest = costs.gap_for(_FIRST_OPTIONS)
    done, step = 0, 1 + (model.rank if widest is None else widest)  # the gap so far, and its growth
    count, retreats = 1, 0
    while best - done >= model.least_value:
        cutoff = max(best - done - step, model.least_value - 1)
        limit = costs.limit(cutoff)
        reduction = reduction_of(root.model, costs.fixing(limit), run, costs.capacities(limit))
        sub, listed = reduced(root, reduction), None
        if retreats <= _RETREATS:
            most = _FIRST_BATCH + _BATCH_GROWTH * count
            listed = _listed(sub.model, costs, cutoff - sub.base, most, run)
            retreats = 0 if listed is not None else retreats + (1 if step > 1 else _RETREATS + 1)
            if 0 < retreats <= _RETREATS:
                step = max(step // 3, 1)
                continue
        before = count
        for value, edges in listed or Murty(
            sub.model, costs.probe.prices, costs.scale, cutoff - sub.base, run
        ):
            if value + sub.base <= best - done:
                lifted = sub.lift(edges)
                if value + sub.base < best or not np.array_equal(np.sort(lifted), first):
                    count += 1
                    yield lifted
        # Each gap starts from the top again, so the solutions within it should about triple.
        done += step
        step = 2 * step if count < 2 * before else step if count < 4 * before else step // 2 + 1


def _relaxed(model: Model, size_price: int, run: Run) -> Costs:
    scale, spread = price_scale(model), model.weights.max() - model.weights.min()
    oracle = ModelOracle(model, model.solver(), scale, run)
    prices = [size_price * scale, *[0] * len(model.rows)]
    relaxation = Relaxation(oracle, prices, lambda: scale * (spread // 4 + 1))
    for _ in relaxation.steps():
        pass
    return oracle.costs(relaxation.best)


def _listed(
    model: Model, outer: Costs, cutoff: int, most: int, run: Run
) -> Iterable[tuple[int, Edges]] | None:
    """The value and the edges of each solution above the cutoff, best first; None if too many."""
    oracle, prices = ModelOracle(model, model.solver(), outer.scale, run), outer.probe.prices
    base = oracle.best_at(prices)
    assert base
    costs = oracle.costs(Probe(prices, base, bound_at(oracle, prices, base.value, base.counts)))
    changes = all_changes(costs, costs.limit(cutoff), most, _STEPS * most, run)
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
