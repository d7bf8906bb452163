"""A model solved at prices, and the reduced costs that this leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._kernel import Integers, Solver
from ..core.blossom import solve
from ..core.graph import Edges, Mask, Nodes
from ..core.model import Column, Model, TopModel
from ..core.run import Run
from .relaxation import Probe

Fixing = NDArray[np.int8]  # by edge: -1 if it is banned, 1 if it is forced, and else 0


def price_scale(model: Model) -> int:
    """Prices this fine, rounded, leave a bound within a small part of one unit of weight."""
    return 1 if model.is_plain else 32 << model.most_pairs.bit_length()


class ModelOracle:
    """Solves a model at prices, each time from the solution before."""

    quantum = 1

    def __init__(self, model: Model, solver: Solver, scale: int, run: Run) -> None:
        self.model, self.solver, self.scale, self._run = model, solver, scale, run
        self.low, self.high = model.low, model.high
        self._last: tuple[Sequence[int], Integers] | None = None

    def best_at(self, prices: Sequence[int]) -> Column | None:
        self._last = prices, self.model.priced(prices, self.scale)
        if not solve(self.solver, self._last[1], self._run, prices[0]):
            return None
        return self.model.priced_column(self.solver.edges(), prices, self.scale)

    def costs(self, probe: Probe) -> "Costs":
        if self._last is None or self._last[0] != probe.prices:
            column = self.best_at(probe.prices)
            assert column
            assert self._last
            probe = probe._replace(column=column)
        return Costs(self.model, probe, self.scale, self._last[1], *self.solver.reduced_costs())


@dataclass(frozen=True, eq=False)
class Costs:
    """Each solution falls short of the probe's bound by at least half the sum of its costs."""

    model: Model
    probe: Probe
    scale: int
    priced: Integers  # the weights that were solved
    use: Integers  # by edge
    leave: Integers  # by edge; empty if all are zero
    fill: Integers  # by node: for each edge above its least
    spare: Integers  # by node: for each edge below its most

    @property
    def bound(self) -> int:
        return self.probe.bound // self.scale

    def limit(self, cutoff: int) -> int:
        """The most that the costs of a solution worth more than the cutoff may add up to."""
        return 2 * (self.probe.bound - (cutoff + 1) * self.scale)

    def fixing(self, limit: int, fixed: Fixing | None = None) -> Fixing:
        """Reduced-cost fixing. The edges that are `fixed` already have no costs."""
        fixing = -self.use.above(limit).view(np.int8)
        if len(self.leave):
            fixing += self.leave.above(limit)
        return fixing if fixed is None else fixing + fixed

    def capacities(self, limit: int, fixed: Fixing | None = None) -> tuple[Nodes, Nodes]:
        """The same for the degrees."""
        model, shift = self.model, max(0, limit.bit_length() - 60)
        if not (self.fill.bits or self.spare.bits):
            return model.least, model.most
        least = model.least
        if fixed is not None:
            least = np.maximum(least, model.graph.spanning(fixed > 0).degrees())
        fills, spares = (
            np.where(cost > 0, (limit >> shift) // np.maximum(cost, 1), model.most)
            for cost in (self.fill.coarse(shift), self.spare.coarse(shift))
        )
        tightened = np.maximum(least, model.most - spares), np.minimum(model.most, least + fills)
        return tightened[0].astype(np.int32), tightened[1].astype(np.int32)

    @cached_property
    def offer_costs(self) -> list[Integers]:
        """Of a TopModel: the costs of using each edge marked, and unmarked."""
        assert isinstance(self.model, TopModel)
        bonus, price = self.model.bonus, self.probe.prices[-1]
        return [bonus.excess(s * self.scale, s * price).plus(2, self.use) for s in (-1, 1)]

    def offers_within(self, limit: int) -> list[Edges]:
        return [np.flatnonzero(~cost.above(limit)) for cost in self.offer_costs]

    def count_within(self, gap: int) -> int:
        """The edges that a solution within this gap of the bound may use."""
        beyond: Mask = self.use.above(2 * gap * self.scale)
        return len(beyond) - int(np.count_nonzero(beyond))

    @cached_property
    def _positive(self) -> Integers:
        """The positive costs, negated."""
        costs = self.use.joined(self.leave).joined(self.spare)
        if isinstance(self.model, TopModel):
            costs = self.offer_costs[0].joined(self.offer_costs[1])
        return costs.take(np.flatnonzero(costs.above(0))).affine(-1)

    def gap_for(self, options: int) -> int | None:
        """The gap that holds about so many changes of positive cost; None if there are fewer."""
        costs = self._positive
        if options >= len(costs):
            return None
        return (-costs.largest(options + 1).min() - 1) // (2 * self.scale)
