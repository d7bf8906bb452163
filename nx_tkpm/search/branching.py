"""The complete search, for when the bound does not close: shrink, split, and only then branch."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from ..core.blossom import components, usable_edges
from ..core.graph import Counts, Edges, Mask, Nodes
from ..core.run import Run
from . import rules
from .cycles import walk_between
from .incumbent import Incumbent
from .narrow import NarrowParts
from .problem import Choice, Marked, Probe, Problem
from .relaxation import Relaxation, doubling
from .slots import Slots, add_slots
from .tables import Witness, edges_of, within_gap

# In the units of NarrowParts.work: what a component may cost per node to be tabulated at once
# (eight times that at the root), what branching is reckoned to cost per edge, and what no table
# may exceed.
_CHEAP, _PER_EDGE, _DEAREST = 24, 4, 10**8


class OutOfEffort(Exception):
    """The search has looked at as many subproblems as it was allowed."""


@dataclass(frozen=True, eq=False)
class Subproblem:
    """What is left to match, beside the edges `chosen`, which are worth `base`."""

    problem: Marked
    names: Edges  # by edge: its number in the whole graph, or a negative name from `slots`
    original: Nodes  # by node: its number in the whole graph; void once there are slots
    price: Fraction
    bound: int
    base: int = 0
    chosen: Witness = None
    slots: Slots | None = None

    def keeping(self, edges: Mask) -> "Subproblem":
        kept = np.flatnonzero(edges)
        return replace(self, problem=self.problem.spanning(kept), names=self.names[kept])


class Search:
    """Improves the incumbent until it is proven. `effort` limits the number of subproblems."""

    def __init__(
        self, problem: Problem, best: Incumbent, run: Run, effort: float = math.inf
    ) -> None:
        self.problem, self.best, self.run, self.effort = problem, best, run, effort
        self._target = best.enough
        self._allowance = 0.0  # components up to this cost are tabulated
        self._next_allowance = math.inf

    @property
    def cutoff(self) -> int:
        """Only what is worth more than this is sought."""
        return max(self._target, self.best.enough)

    def relax(self, price: Fraction, widen: Callable[[Probe], Fraction]) -> Relaxation:
        """Tighten the bound from this price on; see Relaxation.tighten for `widen`."""
        relaxation = Relaxation(self.problem)
        relaxation.tighten(price, widen, self._settle, self.run)
        return relaxation

    def _settle(self, probe: Probe) -> bool:
        """Learn from a probe of the whole problem; True if that ends the search."""
        self.best.offer(probe.choice.edges)
        self.best.limit(probe.bound(self.problem.k))
        return self.best.settled

    def close_gap(self, relaxation: Relaxation) -> None:
        """Finish from the relaxation at its best price. May raise OutOfEffort."""
        best, last = self.best, relaxation.last
        assert last
        few, many = relaxation.brackets
        for mixture in walk_between(self.problem, few.choice, many.choice, self.run):
            best.offer(mixture.edges)
        step = max(1, min(best.bound - best.enough, self._price_scale(relaxation)) // 32)
        options = partial(self.problem.options, [few, many, last])
        for cutoff in self.descend(best.bound, step, last.price, options):
            best.limit(cutoff)

    def descend(
        self, top: int, step: int, price: Fraction, options: Callable[[int], tuple[Marked, Edges]]
    ) -> Iterator[int]:
        """Search below the bound `top`, and yield each smaller bound that this proves.

        `options(cutoff)` gives the edges that a better solution may use. They are few near the
        bound, so the target starts there and falls in growing steps.
        """
        best, bound = self.best, top
        while bound > best.enough:
            self._target = top - step if 2 * step < top - best.enough else best.enough
            problem, names = options(self.cutoff)
            self._exhaust(
                Subproblem(problem, names, np.arange(problem.graph.n, dtype=np.int32), price, bound)
            )
            bound, step = self.cutoff, 3 * step
            yield bound

    def _price_scale(self, relaxation: Relaxation) -> int:
        """About what the next cheapest change of the count costs."""
        few, many = relaxation.brackets
        return max(1, math.ceil(few.price - many.price) * (many.choice.count - few.choice.count))

    def _exhaust(self, root: Subproblem) -> None:
        """Depth first. When branching has cost as much as a table would, start over with it."""
        stack, spent = [root], 0.0
        self._allowance, self._next_allowance = 0.0, math.inf
        while stack:
            sub = stack.pop()
            if sub.bound <= self.cutoff:
                continue
            self.effort -= 1
            if self.effort < 0:
                raise OutOfEffort
            self.run.stats["subproblems"] += 1
            spent += _PER_EDGE * (sub.problem.graph.m + 300)
            stack += self._expand(sub, sub is root)
            if stack and spent > self._next_allowance:
                self._allowance, self._next_allowance = 2 * self._next_allowance, math.inf
                stack = [root]

    def _expand(self, sub: Subproblem, is_root: bool) -> list[Subproblem]:
        """Solve or refute the subproblem, or else return its children, the best last."""
        problem, k = sub.problem, sub.problem.k

        def settled(probe: Probe) -> bool:
            if probe.choice.count == k:
                self._offer(sub, probe.choice.edges)
            return probe.choice.count == k or math.floor(probe.bound(k)) + sub.base <= self.cutoff

        relaxation = Relaxation(problem)
        if not relaxation.tighten(
            sub.price, doubling(k, sub.bound - self.cutoff), settled, self.run
        ):
            return []
        last, brackets = relaxation.last, relaxation.brackets
        assert last
        few, many = walk_between(problem, brackets[0].choice, brackets[1].choice, self.run)
        if few.count == k:
            self._offer(sub, few.edges)
            return []
        sub = replace(sub, price=last.price, bound=sub.base + math.floor(last.bound(k)))

        keep = problem.affordable([*brackets, last], self.cutoff - sub.base)
        keep[few.edges] = keep[many.edges] = True
        sub, few, many = _shrink(sub, keep, few, many)
        usable = usable_edges(sub.problem.graph, few.edges, self.run, 200 if is_root else 20)
        sub, few, many = _shrink(sub, usable, few, many)
        return self._split(sub, few, many, is_root)

    def _split(self, sub: Subproblem, few: Choice, many: Choice, is_root: bool) -> list[Subproblem]:
        """Take out the components with one count, and the narrow ones, and branch on the rest."""
        problem, graph = sub.problem, sub.problem.graph
        component, modulus = components(graph, self.run, problem.marked)
        if (problem.k - few.count) % math.gcd(*modulus.tolist()):
            return []
        self._walk(sub, few)
        if sub.bound <= self.cutoff:
            return []

        parts = NarrowParts(problem, component, is_root, self.run)
        fixed = modulus == 0  # `few` is optimal there
        cheap = _CHEAP * (8 if is_root else 1) * parts.size
        narrow = ~fixed & (parts.work <= np.maximum(self._allowance, cheap))
        wide = ~fixed & ~narrow
        if is_root and wide.any() and parts.work[wide].min() < _DEAREST:
            self._next_allowance = parts.work[wide].min()

        owner = component[graph.u[few.edges]]
        settled, unsettled = (_part(problem, few, which[owner]) for which in (fixed, wide))
        k = problem.k - settled.count
        rest, edges = problem.induced(wide[component], k)
        remainder = replace(
            sub,
            problem=rest,
            names=sub.names[edges],
            original=sub.original[wide[component]],
            base=sub.base + settled.value,
            chosen=(sub.chosen, sub.names[settled.edges]),
        )
        if not narrow.any():
            many = _part(problem, many, wide[component[graph.u[many.edges]]])
            return self._branch(remainder, _renumber(unsettled, edges), _renumber(many, edges))

        # One child for each number of marks that the narrow components may take.
        gap = sub.base + few.value + sub.price * (problem.k - few.count) - self.cutoff - 1
        trim = partial(within_gap, price=sub.price, gap=gap)
        table = parts.table(narrow, sub.names, k, trim, self.run)
        children = []
        for count, (value, witness) in table.items():
            base, left = remainder.base + value, k - count
            bound = base + math.floor(unsettled.value + sub.price * (left - unsettled.count))
            if bound > self.cutoff and left <= rest.graph.n // 2:
                child = replace(
                    remainder, base=base, bound=bound, chosen=(remainder.chosen, witness)
                )
                children.append(replace(child, problem=replace(rest, k=left)))
        return sorted(children, key=lambda child: child.bound)

    def _branch(self, sub: Subproblem, few: Choice, many: Choice) -> list[Subproblem]:
        """On parity where that is the obstacle, on a blob's count where there are twins."""
        problem, contested = sub.problem, rules.contested(sub.problem, few, many)
        sides = rules.on_parity(problem, few, many, self.run)
        if not sides and sub.slots:
            sides = sub.slots.branch(problem.graph, sub.names, few, many)
        elif not sides and self._types is not None:
            lifted = add_slots(problem, sub.names, sub.original, self._types, contested)
            if lifted:
                problem, names, slots = lifted
                void = np.zeros(problem.graph.n, np.int32)
                return [replace(sub, problem=problem, names=names, original=void, slots=slots)]
        return [sub.keeping(side) for side in sides or rules.on_mark(problem, contested)]

    def _walk(self, sub: Subproblem, start: Choice) -> None:
        """Where nothing weighs anything, any matching with k marks will do: try local search."""
        problem = sub.problem
        if problem.weights.min() == problem.weights.max():
            walker = problem.walker(start.edges, self.run)
            if walker.walk(problem.k, 1, 50 * problem.graph.m, self.run.check):
                self._offer(sub, walker.edges())

    def _offer(self, sub: Subproblem, edges: Edges) -> None:
        names = edges_of((sub.chosen, sub.names[edges]))
        if sub.slots:
            u, v = sub.slots.unmarked_pairs(names[names < 0])
            order, keys = self._edges_by_key
            found = order[np.searchsorted(keys, replace(self.problem.graph, u=u, v=v).keys())]
            names = np.append(names[names >= 0], found)
        self.best.offer(names)

    @cached_property
    def _types(self) -> Nodes | None:
        types = self.problem.types(self.run)
        return None if types is None or types.max() == len(types) - 1 else types

    @cached_property
    def _edges_by_key(self) -> tuple[Edges, Counts]:
        keys = self.problem.graph.keys()
        order = np.argsort(keys)
        return order, keys[order]


def _part(problem: Marked, choice: Choice, which: Mask) -> Choice:
    return problem.choice(choice.edges[which], choice.marks[which])


def _renumber(choice: Choice, kept: Edges) -> Choice:
    return replace(choice, edges=np.searchsorted(kept, choice.edges))


def _shrink(
    sub: Subproblem, keep: Mask, few: Choice, many: Choice
) -> tuple[Subproblem, Choice, Choice]:
    kept = np.flatnonzero(keep)
    return sub.keeping(keep), _renumber(few, kept), _renumber(many, kept)
