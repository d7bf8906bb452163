"""The cheapest solution of one model, under one cost after another."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._kernel import Solver
from ..core.blossom import solve
from ..core.graph import Edges
from ..core.list_model import ListModel
from ..core.model import Model
from ..core.run import Run
from .descent import Prices, search
from .fix import first_window
from .incumbent import Incumbent
from .oracle import Oracle, oracle_for
from .restate import reduction_of


class Minimiser:
    """A plain model is solved warm each time, and any other by a search."""

    def __init__(self, model: Model[Any]) -> None:
        self.model = model
        self._oracle: Oracle[Any] | None = None
        self._prices: Prices | None = None  # of the last search,
        self._big_m = 0  # and the scale of its costs

    def cheapest(self, costs: Any, run: Run) -> Edges | None:
        """The costs are of the same kind as the model's weights."""
        model = replace(self.model, weights=costs.affine(-1))
        if not model.is_plain:
            best = Incumbent.of(model)
            self._prices = search(model, best, run, start=self._start(model))
            self._big_m = model.big_m
            return best.edges
        oracle = self._oracle = self._oracle or oracle_for(model, 1, run)
        oracle.model, oracle.run = model, run
        probe = oracle.probe(model.first_prices)
        return probe.column.edges if probe and model.in_range(probe.column.counts) else None

    def _start(self, model: Model[Any]) -> Prices | None:
        if self._prices is None or self._big_m != model.big_m:
            return None
        return Prices(self._prices.by_count)

    def within(self, gap: int) -> Edges | None:
        """The edges of the solutions that cost at most `gap` more than the last cheapest.

        The model must be plain. None if they are too many to list.
        """
        oracle = self._oracle
        assert oracle
        assert oracle.last
        window = oracle.window_within(oracle.last, 2 * gap, first_window(len(self.model.most)))
        if window is None:
            return None
        places = np.flatnonzero(~window.costs.use.above(2 * gap))
        return places if window.edges is None else window.edges[places]


class ReducedMinimiser(Minimiser):
    """For a plain model with so few edges that contracting its paths pays."""

    def __init__(self, model: ListModel, run: Run) -> None:
        super().__init__(model)
        self._reduction = reduction_of(model, None, run)
        self._solver = Solver(*self._reduction.ends(), *self._reduction.capacities())

    def cheapest(self, costs: Any, run: Run) -> Edges | None:
        model = replace(self.model, weights=costs.affine(-1))
        weights = self._reduction.carry_weights(model.weights)[0]
        if not solve(self._solver, weights, run, model.first_prices[0]):
            return None
        return self._reduction.lift(self._solver.edges())
