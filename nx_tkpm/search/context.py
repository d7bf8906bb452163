"""What all parts of one search share: the incumbent, the cutoff, and relaxing a subproblem."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.graph import Edges
from ..core.model import TopModel
from ..core.run import Run
from .branching import Mixture
from .costs import Costs, ModelOracle
from .cycles import Counted, walk_between
from .exchanges import repair
from .incumbent import Incumbent
from .relaxation import Constraint, Probe, Relaxation
from .subproblem import Subproblem

STEPS = 25_000  # for one attempt of a kernel method: about the time that a subproblem takes anyway


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A subproblem at the best prices that were found."""

    sub: Subproblem
    costs: Costs
    mixture: Mixture
    constraints: list[Constraint]


class Context:
    """Only solutions worth more than `target` are sought, for now."""

    def __init__(self, best: Incumbent, scale: int, run: Run) -> None:
        self.best, self.scale, self.run = best, scale, run
        self.target = best.cutoff

    @property
    def cutoff(self) -> int:
        return max(self.target, self.best.cutoff)

    def limit(self, relaxed: Relaxed) -> int:
        """On the reduced costs of a solution above the cutoff."""
        return relaxed.costs.limit(self.cutoff - relaxed.sub.base)

    def offer(self, sub: Subproblem, edges: Edges) -> None:
        self.best.offer(sub.lift(edges))

    def repair(self, relaxed: Relaxed, limit: int, budget: int, complete: bool) -> bool:
        """Offer what exchanges find; True if that is the best of all within the limit."""
        sub, costs = relaxed.sub, relaxed.costs
        fixing = costs.fixing(limit, sub.fixing)
        budget += 10 * int(np.count_nonzero(fixing == 0))  # a few passes, however large it is
        guides = None if complete else sub.known[1:]
        found, done = repair(costs, fixing, limit, budget, self.run, guides)
        for edges in found:
            self.offer(sub, edges)
        return done


class Relaxing:
    """The relaxation of one subproblem, which offers the solutions that it meets."""

    def __init__(
        self,
        sub: Subproblem,
        context: Context,
        radius: Callable[[], int] | None = None,
        guide: Callable[[Probe], int | None] | None = None,
    ) -> None:
        """By default the best prices are taken to be near those of the subproblem's parent."""
        self.sub, self.context, scale = sub, context, context.scale
        solver = sub.solver or sub.model.solver()
        if sub.fixing is not None:
            solver.fix(sub.fixing)
        self._oracle = ModelOracle(sub.model, solver, scale, context.run)
        near = scale * (sub.bound - context.cutoff) // 8 + scale // 4
        radius = radius or (lambda: near)
        self.relaxation = Relaxation(self._oracle, sub.prices, radius, sub.columns(), guide)

    def bounds(self) -> Iterator[int]:
        """Probe, and yield the bound so far. Nothing, if the capacities cannot be met."""
        sub, context = self.sub, self.context
        for _, column, _ in self.relaxation.steps():
            better = sub.base + column.value > context.best.value
            # A TopModel's solution may be better with other edges marked.
            if (better and sub.model.in_range(column.counts)) or isinstance(sub.model, TopModel):
                context.offer(sub, column.edges)
            yield min(sub.bound, sub.base + self.relaxation.best.bound // context.scale)

    def walk(self) -> None:
        """With one constraint, the two ends of the mixture often hold a solution between them."""
        model, columns = self.sub.model, [column for _, column in self.relaxation.mixture]
        for count, target, _ in self.relaxation.constraints if len(columns) == 2 else ():
            few, many = sorted(columns, key=lambda column: column.counts[count])
            if few.counts[count] < target < many.counts[count]:
                ends = [
                    Counted(column.edges, model.entries(count, column)) for column in (few, many)
                ]
                for edges in walk_between(model.graph, ends[0], ends[1], target):
                    self.context.offer(self.sub, edges)
                return

    def result(self) -> Relaxed:
        sub, relaxation = self.sub, self.relaxation
        costs = self._oracle.costs(relaxation.best)
        sub = replace(
            sub,
            prices=costs.probe.prices,
            bound=min(sub.bound, sub.base + costs.bound),
            solver=self._oracle.solver,
            known=[costs.probe.column.edges, *(column.edges for _, column in relaxation.mixture)],
        )
        return Relaxed(sub, costs, relaxation.mixture, relaxation.constraints)
