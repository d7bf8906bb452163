"""Repairing the best solution at some prices by cheap alternating cycles and paths."""

from collections.abc import Sequence

import numpy as np

from .._kernel import Neighbourhood
from ..core.graph import Edges
from ..core.run import Run
from .costs import Costs, Fixing

_LOSS_BITS = 57  # losses are cut to so many bits, which leaves the kernel room to add them


def repair(
    costs: Costs, fixing: Fixing, limit: int, budget: int, run: Run, guides: Sequence[Edges] | None
) -> tuple[list[Edges], bool]:
    """Solutions whose costs are within the limit, and whether they surely hold a best of all those.

    Without `guides` it tries every set of exchanges, and gives up after about `budget` steps. With
    them it is a heuristic, which samples exchanges and adds those that lead to each guide.
    """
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
    unit_losses = [(1 if p > 0 else -1) * (min(2 * abs(p), 2 * limit + 1) >> shift) for p in prices]
    changes, complete = neighbourhood.search(
        low,
        high,
        unit_losses,
        limit >> shift,
        min(2 * costs.scale, 2 * limit + 1) >> shift,
        None if guides is None else list(guides),
        budget,
        run.check,
    )
    return [np.setxor1d(column.edges, changed, assume_unique=True) for changed in changes], complete
