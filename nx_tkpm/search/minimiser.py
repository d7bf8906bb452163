"""The cheapest solution of one model, under one cost after another."""

from dataclasses import replace

import numpy as np

from .._kernel import Integers, Reduction, Solver
from ..core.blossom import solve
from ..core.graph import Edges, Mask
from ..core.model import Model
from ..core.run import Run
from .descent import Search
from .incumbent import Incumbent
from .subproblem import reduction_of


class Minimiser:
    """A plain model is solved warm each time, and any other by a search."""

    def __init__(self, model: Model, reduction: Reduction | None = None) -> None:
        self.model, self._reduction = model, reduction
        self._solver = model.solver() if model.is_plain and not reduction else None
        if reduction:
            self._solver = Solver(*reduction.ends(), *reduction.capacities())

    def cheapest(self, costs: Integers, run: Run) -> Edges | None:
        weights = costs.affine(-1)
        if self._solver is None:
            model = replace(self.model, weights=weights)
            best = Incumbent.of(model)
            Search(model, best, run).solve()
            return best.edges
        if self._reduction:
            weights = self._reduction.carry_weights(weights)[0]
        if not solve(self._solver, weights, run):
            return None
        edges = self._solver.edges()
        return self._reduction.lift(edges) if self._reduction else edges

    def within(self, gap: int) -> Mask:
        """The edges of the solutions that cost at most `gap` more than the last cheapest.

        The model must be plain, and not reduced.
        """
        assert self._solver
        return ~self._solver.reduced_costs()[0].above(2 * gap)

    def keeping(self, edges: Edges, run: Run) -> "Minimiser":
        """For the solutions within these edges, which it numbers in order."""
        model = self.model.spanning(edges)
        return Minimiser(model, reduction_of(model, np.zeros(len(edges), np.int8), run))
