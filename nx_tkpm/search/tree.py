"""The complete search: relax, repair, fix, reduce, and only then branch.

The search descends. It first looks only for solutions very near the bound, which leaves few edges
after reduced-cost fixing, and widens the gap until it finds one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.graph import Edges, Nodes
from ..core.model import Model, TopModel
from ..core.run import Run
from ..structure.near_twins import blobs_of
from . import branching
from .congruence import tightened
from .costs import Costs, ModelOracle, price_scale
from .cycles import Counted, walk_between
from .exchanges import repair
from .incumbent import Incumbent
from .relaxation import Constraint, Probe, Relaxation
from .subproblem import (
    Subproblem,
    reduced,
    reduction_of,
    simplified,
    tabulated,
    with_gadgets,
    with_offers,
)

_LARGE = 4000  # edges; from here on, shrinking a model repays a relaxation of its own
_FIRST_OPTIONS = 24  # edges of positive cost within the first gap, for each constraint
_STEPS = 40_000  # for one attempt of a kernel method: about the time that a subproblem takes anyway
_PATIENCE = 12  # subproblems before the first restart


class OutOfEffort(Exception):
    """The search has looked at as many subproblems as it was allowed."""


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A subproblem at the best prices that were found."""

    sub: Subproblem
    costs: Costs
    mixture: branching.Mixture
    constraints: list[Constraint]


class Search:
    """Improves the incumbent until it is proven, or shown not to exist.

    `effort` limits the number of subproblems. `prices` are where the relaxation starts, and `guide`
    may steer it; both are in units of weight. `rescue` is called once if the search drags on, or time runs short, without
    any solution, and may offer one or settle the incumbent.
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
        self.best, self.run, self.effort = best, run, effort
        self._guide, self._rescue = guide, rescue
        root = with_gadgets(Subproblem(model, (0,) * len(model.low), best.bound))
        self.scale = price_scale(root.model)
        first = root.prices if prices is None else tuple(price * self.scale for price in prices)
        self._root = replace(root, prices=first)
        self._target = best.cutoff  # only what is worth more is sought, for now
        self._budget = _STEPS
        self._blob: Nodes | None = None  # by node of the root, while branching is on bands

    def solve(self) -> None:
        """May raise OutOfEffort."""
        if self.run.limited and self._root.model.graph.m < _LARGE:  # then it costs little
            self._call_rescue()
        if all(a <= b for a, b in zip(self._root.model.low, self._root.model.high, strict=True)):
            self._descend(self._root, self.best.cutoff)
        self.best.limit(self.best.cutoff)

    @property
    def _cutoff(self) -> int:
        return max(self._target, self.best.cutoff)

    def _offer(self, sub: Subproblem, edges: Edges) -> None:
        self.best.offer(sub.lift(edges))

    def _call_rescue(self) -> None:
        rescue, self._rescue = self._rescue, None
        if rescue and self.best.edges is None:
            rescue()

    # Relaxing

    def _relaxation(self, sub: Subproblem) -> tuple[Relaxation, ModelOracle]:
        solver = sub.solver or sub.model.solver()
        if sub.fixing is not None:
            solver.fix(sub.fixing)
        oracle = ModelOracle(sub.model, solver, self.scale, self.run)
        guide = self._guide if sub.model is self._root.model else None

        def radius() -> int:
            if sub.model is not self._root.model:  # its prices are near its parent's
                return self.scale * (sub.bound - self._cutoff) // 8 + self.scale // 4
            # The weights that matter are the heaviest, so their spread is the scale of a price.
            model, graph = sub.model, sub.model.graph
            weights = model.bonus if isinstance(model, TopModel) else model.weights
            maxima = weights.node_maxima(graph.n, graph.u, graph.v)
            upper, lower = (maxima.largest(graph.n * i // 8 + 1).min() for i in (1, 7))
            return self.scale * max(1, (upper - lower) // 2, (maxima.max() - maxima.min()) // 64)

        steer = guide and (lambda probe: guide(probe, self.scale))
        return Relaxation(oracle, sub.prices, radius, sub.columns(), steer), oracle

    def _probes(self, sub: Subproblem, relaxation: Relaxation) -> Iterator[int]:
        """Offer each probe's solution, and yield the bound so far."""
        for _, column, _ in relaxation.steps():
            better = sub.base + column.value > self.best.value and sub.model.in_range(column.counts)
            if better or isinstance(sub.model, TopModel):  # which may mark other edges
                self._offer(sub, column.edges)
            yield min(sub.bound, sub.base + relaxation.best.bound // self.scale)

    def _walk(self, sub: Subproblem, relaxation: Relaxation) -> None:
        """With one constraint, the two ends of the mixture often hold a solution between them."""
        if len(relaxation.mixture) != 2:
            return
        columns = [column for _, column in relaxation.mixture]
        for count, target, _ in relaxation.constraints:
            few, many = sorted(columns, key=lambda column: column.counts[count])
            if few.counts[count] < target < many.counts[count]:
                ends = (Counted(c.edges, sub.model.entries(count, c)) for c in (few, many))
                for edges in walk_between(sub.model.graph, *ends, target):
                    self._offer(sub, edges)
                return

    def _relaxed(self, sub: Subproblem, relaxation: Relaxation, oracle: ModelOracle) -> Relaxed:
        costs = oracle.costs(relaxation.best)
        sub = replace(
            sub,
            prices=costs.probe.prices,
            bound=min(sub.bound, sub.base + costs.bound),
            solver=oracle.solver,
            known=[costs.probe.column.edges, *(column.edges for _, column in relaxation.mixture)],
        )
        return Relaxed(sub, costs, relaxation.mixture, relaxation.constraints)

    # Descending

    def _descend(self, sub: Subproblem, floor: int) -> None:
        """Find the best solution of the subproblem, if it is worth more than `floor`.

        No solution outside the subproblem is, so its bounds hold for the whole problem.
        """
        best, self._target = self.best, floor
        relaxation, oracle = self._relaxation(sub)
        bounds = self._probes(sub, relaxation)
        if (bound := next(bounds, None)) is None:
            return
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
                if sub.model.graph.m < _LARGE or 4 * relaxation.remaining >= examined:
                    bound, relaxed = min(bound, next(bounds)), None
                    continue
                # A large model may shrink enough before its prices are the best.
                relaxed = relaxed or self._relaxed(sub, relaxation, oracle)
                wanted = max(3 * int(relaxation.remaining), 2 * gap)
                if not _shrinks_well(relaxed.costs, wanted):
                    examined = relaxation.remaining if _shrinks_well(relaxed.costs, 0) else 0
                    continue
            elif relaxed is None:
                self._walk(sub, relaxation)
                if bound <= best.cutoff:
                    return
                relaxed = self._relaxed(sub, relaxation, oracle)

            if options and not isinstance(sub.model, TopModel):
                narrower = tightened(sub.model, relaxed.costs.probe.column.counts, self.run)
                if narrower is not sub.model:
                    if narrower:
                        self._descend(
                            replace(relaxed.sub, model=narrower, bound=bound, solver=None), floor
                        )
                    return
            first = _FIRST_OPTIONS * max(1, len(relaxed.constraints))
            options = max(2 * options, first, sub.model.graph.m // 200)
            widest = relaxed.costs.gap_for(options)
            gap = max(2 * gap + 1, widest or 0, 0 if relaxation.converged else wanted)
            self._target = floor if widest is None else max(floor, relaxed.sub.bound - gap - 1)
            if self._cutoff < bound:
                target = self._target
                self._search_level(
                    replace(relaxed, sub=replace(relaxed.sub, bound=bound)), relaxation.converged
                )
                bound = min(bound, max(target, best.cutoff))

    def _search_level(self, relaxed: Relaxed, converged: bool) -> None:
        """Find the best solution above the present target."""
        sub, costs, size = relaxed.sub, relaxed.costs, relaxed.sub.model.graph.m
        implicit = isinstance(sub.model, TopModel)
        if self.best.edges is None and converged and not implicit:
            # A worse solution than this level seeks is still one to return, and to fix edges by.
            self._repair(relaxed, 4 * costs.limit(self._cutoff - sub.base) + 8 * self.scale, False)
            if sub.bound <= self._cutoff:
                return
        if converged and size < _LARGE and not implicit:
            return self._exhaust(relaxed)
        limit = costs.limit(self._cutoff - sub.base)
        if implicit:
            sub = with_offers(sub, costs, limit)
            reduction = reduction_of(sub.model, np.zeros(sub.model.graph.m, np.int8), self.run)
        else:
            reduction = reduction_of(
                sub.model, costs.fixing(limit), self.run, costs.capacities(limit)
            )
        small = None if reduction.infeasible else simplified(reduced(sub, reduction), self.run, 20)
        if small and (implicit or 2 * small.model.graph.m < size):
            self._descend(small, self._cutoff)
        elif small:
            self._exhaust(small)

    # Branching

    def _exhaust(self, root: Relaxed | Subproblem) -> None:
        """Depth first. It starts over at growing intervals, with the best solution so far, more steps
        for the kernel's methods, and by turns with and without branching on bands."""
        self._budget, self._blob, patience = _STEPS, None, _PATIENCE
        bound = (root.sub if isinstance(root, Relaxed) else root).bound
        blobs: list[Nodes | None] = []
        while True:
            stack, left = [root], patience
            while stack and left > 0 and bound > self._cutoff:
                left -= 1
                stack += self._expand(stack.pop(), left == patience - 1)
            if not stack or bound <= self._cutoff:
                return
            if patience > _PATIENCE:
                self._call_rescue()
            bound = min(bound, self.best.bound)
            blobs = blobs or [self._blobs(root)]
            self._blob = blobs[0] if self._blob is None else None
            patience *= 4 if self._blob is not None or blobs[0] is None else 1
            self._budget = _STEPS * patience // 2

    @cached_property
    def _structural_blobs(self) -> Nodes | None:
        model = self._root.model
        return blobs_of(model.graph, model.rows, self.run)

    def _blobs(self, root: Relaxed | Subproblem) -> Nodes | None:
        """Groups of interchangeable nodes, which the edges may show, or only the reduced costs."""
        sub = root.sub if isinstance(root, Relaxed) else root
        model, outer = sub.model, self._structural_blobs
        if isinstance(root, Relaxed):
            limit = root.costs.limit(self._cutoff - sub.base)
            model = model.spanning(np.flatnonzero(root.costs.fixing(limit) >= 0))
        inner = blobs_of(model.graph, model.rows, self.run)
        if inner is None:
            return outer
        blob = np.zeros(self._root.model.graph.n + 1, np.int64)
        blob[sub.origins(np.arange(model.graph.n))] = inner + 1
        if outer is not None:
            blob[:-1] = blob[:-1] * len(outer) + outer
        return np.unique(blob[:-1], return_inverse=True)[1].astype(np.int32)

    def _relax(self, sub: Subproblem) -> Relaxed | None:
        """None if the subproblem holds nothing above the cutoff."""
        relaxation, oracle = self._relaxation(sub)
        bound = self._cutoff
        for bound in self._probes(sub, relaxation):
            # A subproblem that will be split in any case needs no exact bound.
            near = (
                relaxation.reached is not None
                and 8 * (bound - sub.base - relaxation.reached) < bound - self._cutoff
            )
            if bound <= self._cutoff or near:
                break
        if bound > self._cutoff:
            self._walk(sub, relaxation)
        return self._relaxed(sub, relaxation, oracle) if bound > self._cutoff else None

    def _repair(self, relaxed: Relaxed, limit: int, complete: bool, budget: int = 0) -> bool:
        """Offer what exchanges find; True if that is the best of all within the limit."""
        sub, costs = relaxed.sub, relaxed.costs
        fixing = costs.fixing(limit, sub.fixing)
        budget = (budget or self._budget) + 20 * int(np.count_nonzero(fixing == 0))
        found, done = repair(
            costs, fixing, limit, budget, self.run, None if complete else sub.known[1:]
        )
        for edges in found:
            self._offer(sub, edges)
        return done

    def _expand(self, node: Relaxed | Subproblem, is_root: bool) -> list[Subproblem]:
        """Solve or refute the subproblem, or else return its children, the likeliest last."""
        if (node.sub if isinstance(node, Relaxed) else node).bound <= self._cutoff:
            return []
        self.effort -= 1
        if self.effort < 0:
            raise OutOfEffort
        self.run.stats["subproblems"] += 1
        relaxed = node if isinstance(node, Relaxed) else self._relax(node)
        if relaxed is None:
            return []
        sub, costs = relaxed.sub, relaxed.costs
        budget = 4 * self._budget if is_root else _STEPS
        for complete in (True, False):
            done = self._repair(relaxed, costs.limit(self._cutoff - sub.base), complete, budget)
            if done or sub.bound <= self._cutoff:
                return []

        limit = costs.limit(self._cutoff - sub.base)
        fixing = costs.fixing(limit, sub.fixing)
        reduction = reduction_of(sub.model, fixing, self.run, costs.capacities(limit, sub.fixing))
        if reduction.infeasible:
            return []
        shrunk = 4 * reduction.size < 3 * sub.model.graph.m
        if shrunk or is_root:
            small = simplified(reduced(sub, reduction), self.run, 200 if is_root else 20)
            narrower = small and small.model
            if small and small.known:
                narrower = tightened(
                    small.model, small.model.column(small.known[0]).counts, self.run
                )
            if small is None or narrower is None:
                return []
            # The limit holds for the ranges that it came from, and so for any within them.
            solved = tabulated(
                replace(small, model=narrower),
                self.scale,
                limit,
                4 * self._budget if is_root else self._budget,
                self.run,
            )
            if (
                solved
                or narrower is not small.model
                or 4 * small.model.graph.m < 3 * sub.model.graph.m
            ):
                return [solved or replace(small, model=narrower)]
        return self._branch(replace(sub, fixing=fixing), relaxed)

    def _branch(self, sub: Subproblem, relaxed: Relaxed) -> list[Subproblem]:
        mixture, constraints = relaxed.mixture, relaxed.constraints
        assert sub.fixing is not None
        if sub.fixing.all():  # its one solution has been offered
            return []
        sides = branching.on_parity(sub, mixture, constraints, self.run)
        if not sides and self._blob is not None:
            blob = np.append(self._blob, len(self._blob))[sub.origins(np.arange(sub.model.graph.n))]
            sides = branching.on_band(sub, mixture, blob)
            self.run.stats["band_counts"] += len(sides or ())
        return (
            sides or branching.on_node(sub, mixture, constraints) or branching.on_edge(sub, mixture)
        )


def _shrinks_well(costs: Costs, gap: int) -> bool:
    """Whether fixing and contraction would leave a small part of the edges.

    Duals make about one edge tight for each place at a node. Each further edge leaves at most three.
    """
    model = costs.model
    return 12 * (costs.count_within(gap) - 2 * model.most_pairs) < model.graph.m
