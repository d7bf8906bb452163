"""Repairing the best solution at some prices by cheap alternating cycles and paths."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._kernel import Neighbourhood
from ..core.graph import Edges
from ..core.run import Run
from .costs import Costs, Fixing

_MOVES = 12  # of the heuristic's starting point; each about halves the distance to the ranges
_LOSS_BITS = 57  # losses are cut to so many bits, which leaves the kernel room to add them


def repair(
    costs: Costs, fixing: Fixing, limit: int, budget: int, run: Run, guides: Sequence[Edges] | None
) -> tuple[list[Edges], bool]:
    """Solutions whose costs are within the limit, and whether they surely hold a best of all those.

    Without `guides` it tries every set of exchanges, and gives up after about `budget` steps. With
    them it is a heuristic, which samples exchanges and adds those that lead to each guide.
    """
    for _ in range(_MOVES):
        changes, complete, nearer = _search(costs, fixing, limit, budget, run, guides, 0)
        base = costs.probe.column.edges
        if changes or guides is None or not len(nearer):
            break
        # Among ties, exchanges lead far at no loss. Each move opens up others.
        column = costs.model.column(np.setxor1d(base, nearer, assume_unique=True))
        costs, guides = replace(costs, probe=costs.probe._replace(column=column)), [*guides, base]
    return [np.setxor1d(base, changed, assume_unique=True) for changed in changes], complete


def all_changes(costs: Costs, limit: int, most: int, budget: int, run: Run) -> list[Edges] | None:
    """For each solution within the limit, and perhaps a few more, its difference from the probe's.

    One may be listed twice. None if there are `most` or more, or if the steps do not suffice.
    """
    changes, complete, _ = _search(costs, costs.fixing(limit), limit, budget, run, None, most)
    return changes if complete else None


def _search(
    costs: Costs,
    fixing: Fixing,
    limit: int,
    budget: int,
    run: Run,
    guides: Sequence[Edges] | None,
    keep: int,
) -> tuple[list[Edges], bool, Edges]:
    model, (prices, column, _) = costs.model, costs.probe
    shift = max(0, limit.bit_length() - _LOSS_BITS)
    free = np.flatnonzero(fixing == 0)
    cost = costs.use.take(free)
    if len(costs.leave):  # an edge of the solution costs nothing to use, and any other to leave
        cost = cost.plus(1, costs.leave.take(free))
    neighbourhood = Neighbourhood(
        model,
        column.edges,
        free,
        cost.coarse(shift),
        costs.fill.coarse(shift),
        costs.spare.coarse(shift),
        costs.priced,
        prices[0],
        shift,
    )
    low, high = (
        [a - b for a, b in zip(x, column.counts, strict=True)] for x in (model.low, model.high)
    )
    for i, price in enumerate(prices):  # straying from the priced end of a range has its cost too
        if price > 0:
            low[i] = max(low[i], high[i] - limit // (2 * price))
        elif price < 0:
            high[i] = min(high[i], low[i] + limit // (-2 * price))
    unit_losses = [(1 if p > 0 else -1) * (min(2 * abs(p), 2 * limit + 1) >> shift) for p in prices]
    return neighbourhood.search(
        low,
        high,
        unit_losses,
        limit >> shift,
        min(2 * costs.scale, 2 * limit + 1) >> shift,
        None if guides is None else list(guides),
        keep,
        budget,
        run.check,
    )
