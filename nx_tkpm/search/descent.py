"""The complete search. It descends from the bound.

It first looks only for solutions very near the bound, which leaves few edges after reduced-cost
fixing, and widens the gap until it finds one. What is left at each level is descended in turn if it
is much smaller, and otherwise goes to branch and bound.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..core.model import Model, TopModel
from ..core.run import Run
from .congruence import tightened
from .context import STEPS, Context, Relaxed, Relaxing
from .costs import Costs, price_scale
from .incumbent import Incumbent
from .relaxation import Probe
from .subproblem import Subproblem, reduced, reduction_of, simplified, with_gadgets, with_offers
from .tree import Tree

_LARGE = 2500  # edges; from here on, shrinking a model repays a relaxation of its own
_FIRST_OPTIONS = 24  # edges of positive cost within the first gap, for each constraint


class Search:
    """Improves the incumbent until it is proven, or shown not to exist.

    `effort` limits the number of subproblems. `prices` are where the relaxation starts, in units of
    weight, and `guide(probe, scale)` may steer it. `rescue` is called once if the search drags on,
    or time runs short, without any solution; it may offer one, or settle the incumbent.
    """

    def __init__(
        self,
        model: Model,
        best: Incumbent,
        run: Run,
        *,
        effort: float = math.inf,
        prices: Sequence[int] | None = None,
        guide: Callable[[Probe, int], int | None] | None = None,
        rescue: Callable[[], None] | None = None,
    ) -> None:
        self.best, self.run = best, run
        self._guide, self._rescue = guide, rescue
        root = with_gadgets(Subproblem(model, (0,) * len(model.low), best.bound))
        self._context = context = Context(best, price_scale(root.model), run)
        self._root = replace(root, prices=tuple(p * context.scale for p in prices or root.prices))
        self._tree = Tree(root.model, context, effort, self._call_rescue)

    def solve(self) -> None:
        """May raise OutOfEffort."""
        model, guide, scale = self._root.model, self._guide, self._context.scale
        if self.run.limited and model.graph.m < _LARGE:  # then it costs little
            self._call_rescue()
        if all(a <= b for a, b in zip(model.low, model.high, strict=True)):
            steer = None if guide is None else lambda probe: guide(probe, scale)
            self._descend(Relaxing(self._root, self._context, self._first_radius, steer))
        self.best.limit(self.best.cutoff)

    def _call_rescue(self) -> None:
        rescue, self._rescue = self._rescue, None
        if rescue and self.best.edges is None:
            rescue()

    def _first_radius(self) -> int:
        """The weights that matter are the heaviest, so their spread is the scale of a price."""
        model, graph = self._root.model, self._root.model.graph
        weights = model.bonus if isinstance(model, TopModel) else model.weights
        maxima = weights.node_maxima(graph.n, graph.u, graph.v)
        upper, lower = (maxima.largest(graph.n * i // 8 + 1).min() for i in (1, 7))
        spread = max(1, (upper - lower) // 2, (maxima.max() - maxima.min()) // 64)
        return self._context.scale * spread

    def _descend(self, relaxing: Relaxing) -> None:
        """Find the best solution of the subproblem, if it is above the present cutoff.

        No solution outside the subproblem is, so its bounds hold for the whole problem.
        """
        best, context, floor = self.best, self._context, self._context.cutoff
        model, relaxation, bounds = relaxing.sub.model, relaxing.relaxation, relaxing.bounds()
        bound = next(bounds, floor)
        gap = options = 0
        examined = math.inf  # what remained of the relaxation when shrinking was last considered
        relaxed: Relaxed | None = None
        while True:
            best.limit(max(floor, bound))
            if self.run.is_late:
                self._call_rescue()
            if bound <= max(floor, best.cutoff) or best.settled:
                return
            if not relaxation.converged:
                if model.graph.m < _LARGE or 4 * relaxation.remaining >= examined:
                    bound, relaxed = min(bound, next(bounds)), None
                    continue
                # A large model may shrink enough before its prices are the best.
                relaxed = relaxed or relaxing.result()
                wanted = max(3 * int(relaxation.remaining), 2 * gap)
                if not _shrinks_well(relaxed.costs, wanted):
                    examined = relaxation.remaining if _shrinks_well(relaxed.costs, 0) else 0
                    continue
            elif relaxed is None:
                relaxing.walk()
                relaxed = relaxing.result() if bound > best.cutoff else None
                continue

            # The first level is too cheap to be worth this pass, and it mostly succeeds.
            if options and not isinstance(model, TopModel):
                narrower = tightened(model, relaxed.costs.probe.column.counts, self.run)
                if narrower is not model:
                    context.target = floor
                    if narrower:
                        self._descend(
                            Relaxing(
                                replace(relaxed.sub, model=narrower, bound=bound, solver=None),
                                context,
                            )
                        )
                    return
            first = max(_FIRST_OPTIONS * len(relaxed.constraints), model.graph.m // 200, 1)
            options = max(2 * options, first)
            widest = relaxed.costs.gap_for(options)
            gap = max(3 * gap // 2 + 1, widest or 0, 0 if relaxation.converged else wanted)
            target = floor if widest is None else max(floor, relaxed.sub.bound - gap - 1)
            if max(target, best.cutoff) < bound:
                context.target = target
                self._search_level(
                    replace(relaxed, sub=replace(relaxed.sub, bound=bound)), relaxation.converged
                )
                bound = min(bound, max(target, best.cutoff))

    def _search_level(self, relaxed: Relaxed, converged: bool) -> None:
        """Find the best solution above the present target."""
        context, sub, costs = self._context, relaxed.sub, relaxed.costs
        size, implicit = sub.model.graph.m, isinstance(sub.model, TopModel)
        if self.best.edges is None and converged and not implicit:
            # A worse solution than this level seeks is still one to return, and to fix edges by.
            context.repair(
                relaxed, 3 * context.limit(relaxed) + 4 * context.scale, 2 * STEPS, False
            )
            if sub.bound <= context.cutoff:
                return
        if converged and size < _LARGE and not implicit:
            return self._tree.exhaust(relaxed)
        limit = context.limit(relaxed)
        if implicit:
            sub = with_offers(sub, costs, limit)
            reduction = reduction_of(sub.model, np.zeros(sub.model.graph.m, np.int8), self.run)
        else:
            reduction = reduction_of(
                sub.model, costs.fixing(limit), self.run, costs.capacities(limit)
            )
        small = None if reduction.infeasible else simplified(reduced(sub, reduction), self.run, 20)
        if small and (implicit or 2 * small.model.graph.m < size):
            self._descend(Relaxing(small, context))
        elif small:
            self._tree.exhaust(small)


def _shrinks_well(costs: Costs, gap: int) -> bool:
    """Whether fixing and contraction would leave a small part of the edges.

    Duals make about one edge tight for each place at a node. Each further one leaves up to three.
    """
    model = costs.model
    return 12 * (costs.count_within(gap) - 2 * model.most_pairs) < model.graph.m
