"""The kernel's branch and cut, which takes any rows, however many and however large.

Where the rows are a few counts, it takes turns with the Lagrangian tree.
"""

import math

import numpy as np

from .._kernel import BranchAndCut, Integers
from ..core.exact_numbers import divided_by_gcd
from ..core.graph import Edges, Mask
from ..core.sums import nonzero
from . import tuning
from .annealing import Annealer
from .context import Context
from .odd_sets import odd_set_rows
from .oracle import ListOracle
from .program import Program, Ranged, counts_of, is_wide, on_grids
from .relax import Dual
from .subproblem import Listed


class Cutter:
    """The search of one subproblem, which can be taken up again. It must have no fixing."""

    def __init__(self, sub: Listed, context: Context) -> None:
        self._sub = sub
        self.spent = 0.0  # in subproblems of the tree
        weights, self._unit = divided_by_gcd(sub.model.weights)  # a better one is better by that
        exact = counts_of(sub.model)
        counts, columns = on_grids(exact, len(weights), sub.model.high[0])
        oracle = ListOracle(sub.model, context.scale, context.run)
        if oracle.best_edges(sub.prices) is not None:
            counts = Ranged.stack([counts, odd_set_rows(sub.model, oracle.solver.certificate())])
        program, cutoff = Program.of(sub.model, counts), self._cutoff(context)
        # By column: it is an edge in a wide row. No other can make a solution fail its exact test.
        self._is_rounded = np.zeros(columns, bool)
        self._is_rounded[exact.sums.edge[is_wide(exact.sums)[exact.sums.row]]] = True
        weights = weights.joined(Integers.zeros(columns - len(weights)))
        self._has_weight, self._ties = nonzero(weights), set[int]()
        self._search = BranchAndCut(
            weights,
            program.rows,
            program.columns,
            program.values,
            program.low,
            program.high,
            cutoff,
            context.run.check,
        )

    def _cutoff(self, context: Context) -> int:
        return (context.cutoff - self._sub.base) // self._unit

    def _take(self, chosen: Mask, context: Context) -> None:
        model = self._sub.model
        edges = np.flatnonzero(chosen[: model.graph.m])
        if self._is_rounded.any():
            if (worth := model.worth(edges)) is None:
                self._search.exclude(self._is_rounded)
                return
            if self._sub.base + worth <= context.cutoff:
                self._exclude_if_met_before(edges)
        context.offer(self._sub, edges)

    def _exclude_if_met_before(self, edges: Edges) -> None:
        """A widened row can hold the bound above a solution that is not sought.

        It would then come again with each choice of the weightless edges, such as those of gadgets.
        """
        key = hash(edges[self._has_weight[edges]].tobytes())
        if key in self._ties:
            self._search.exclude(self._has_weight)
        self._ties.add(key)

    def advance(self, context: Context, subproblems: float) -> bool:
        """Go on for as long as so many subproblems of the tree take. True if the search is over."""
        sub, search, run = self._sub, self._search, context.run
        while not context.is_closed(sub.bound):
            if subproblems <= 0:
                return False
            run.check()
            nodes = search.nodes
            chosen, is_over, steps = search.run(
                self._cutoff(context), tuning.CUTTING_STEPS, run.check
            )
            run.stats["branches"] += search.nodes - nodes
            spent = steps / tuning.CUTTING_STEPS + tuning.SOLUTION_EFFORT
            if is_over:
                context.effort.left -= spent  # the answer counts, even if it came late
                break
            if chosen is not None:
                self._take(chosen, context)
            if search.bound is not None:
                context.note_bound(max(sub.base + search.bound * self._unit, context.cutoff))
            subproblems -= spent
            self.spent += spent
            context.effort.spend(spent)
        return True


class LinearSearch:
    """Branch and cut on one subproblem after another. Annealing takes turns with it."""

    def __init__(self) -> None:
        self._start: Dual | None = None
        self._annealer: Annealer | None = None
        self._share = 1.0  # of a turn, that annealing gets

    def start_from(self, dual: Dual) -> None:
        """Only the first counts, which is that of the whole problem."""
        self._start = self._start or dual

    def advance(self, cutter: Cutter, context: Context, subproblems: float = math.inf) -> bool:
        """As `Cutter.advance`."""
        while subproblems > 0:
            before = cutter.spent
            if cutter.advance(context, tuning.CUTTING_TURN):
                return True
            assert self._start
            self._annealer = self._annealer or Annealer(self._start, context)
            if self._annealer.advance(context, self._share * tuning.CUTTING_TURN):
                self._share = 1
            elif context.best.edges is not None:
                self._share = max(self._share * tuning.ANNEALING_DECAY, tuning.LEAST_ANNEALING)
            context.effort.spend(self._share * tuning.CUTTING_TURN)
            # A large program overruns its turn. Until there is a solution, annealing keeps up.
            self._annealer.find_first(context, cutter.spent - before - tuning.CUTTING_TURN)
            subproblems -= tuning.CUTTING_TURN
        return False
