"""The deterministic steps of exact matching: range, congruence, cycles, and complete search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._kernel import Integers, Solution, Walker
from ..core.blossom import components, solve, usable_edges
from ..core.graph import Counts, Edges, Graph, Mask, Nodes, groups, ranks_in_groups
from ..core.run import Run
from ..search.branching import Search
from ..search.cycles import subset_sums, walk_between
from ..search.incumbent import Incumbent
from ..search.problem import Choice, Marked, Probe
from ..search.relaxation import Relaxation, doubling


@dataclass(frozen=True, eq=False)
class Outline:
    """What some edges, among which are all perfect matchings, show of the red counts.

    The counts of a component run from its `fewest` to its `most` in steps of its modulus, though
    not every step need occur.
    """

    edges: Edges
    component: Nodes
    modulus: Nodes
    fewest: Counts
    most: Counts

    @property
    def stride(self) -> int:
        """All red counts are congruent modulo this."""
        return math.gcd(*self.modulus[self.most > self.fewest].tolist())

    @cached_property
    def possible(self) -> int:
        """Bit k is clear if no perfect matching has k red edges."""
        steps = (self.most - self.fewest) // np.maximum(self.modulus, 1)
        return subset_sums(np.repeat(self.modulus, steps).tolist()) << int(self.fewest.sum())


class Coloring:
    """A red and blue graph. Unless `stuck`, it has perfect matchings, and two extreme ones."""

    def __init__(self, graph: Graph, red: Mask, run: Run) -> None:
        self.graph, self.red, self.run = graph, red, run
        self.problem = Marked(graph, Integers.zeros(graph.m), red, 0)
        self.first: Solution = solve(graph, self.problem.priced(Fraction(1)), run)
        self.stuck = self.first.stuck
        self.fewest = self.choice(self.first.edges())

    def choice(self, edges: Edges) -> Choice:
        return self.problem.choice(edges, self.red[edges])

    @cached_property
    def most(self) -> Choice:
        return self.choice(solve(self.graph, self.problem.priced(Fraction(-1)), self.run).edges())

    @cached_property
    def rough_outline(self) -> Outline:
        return self._outline(np.arange(self.graph.m))

    @cached_property
    def outline(self) -> Outline:
        """Edges in no perfect matching may hide a congruence, or join independent parts."""
        return self._outline(np.flatnonzero(usable_edges(self.graph, self.fewest.edges, self.run)))

    def _outline(self, edges: Edges) -> Outline:
        component, modulus = components(self.graph.spanning(edges), self.run, self.red[edges])
        fewest, most = (
            np.bincount(component[self.graph.u[c.edges[c.marks]]], minlength=len(modulus))
            for c in (self.fewest, self.most)
        )
        return Outline(edges, component, modulus, fewest, most)

    @cached_property
    def walker(self) -> Walker:
        return self.problem.walker(self.fewest.edges, self.run)

    def approach(self, k: int, passes: int, priced: bool = False) -> Choice:
        """A perfect matching with about k red edges, by alternating cycles and local search.

        The search gives up after so many passes over the edges. A miss proves nothing.
        """
        k = min(max(k, self.fewest.count), self.most.count)
        few, many = self._priced_brackets(k) if priced else (self.fewest, self.most)
        mixtures = walk_between(replace(self.problem, k=k), few, many, self.run)
        reached = []
        for start in sorted(mixtures, key=lambda mixture: abs(mixture.count - k)):
            if start.count == k:
                return start
            self.walker.place(start.edges)
            arrived = self.walker.walk(k, 1, passes * (self.graph.m + 50), self.run.check)
            reached.append(self.choice(self.walker.edges()))
            if arrived:
                break
        return min(reached, key=lambda choice: abs(choice.count - k))

    def _priced_brackets(self, k: int) -> tuple[Choice, Choice]:
        """Matchings on either side of k and close to it, where short cycles are scarce.

        Under arbitrary distinct weights, the count of the best matching moves with the price in
        small steps.
        """
        scale = 2**20
        noise = np.random.PCG64(0).random_raw(self.graph.m) % np.uint64(scale)
        problem = Marked(self.graph, Integers.from_array(noise.astype(np.int64)), self.red, k)
        few, many = self.fewest, self.most

        def close(probe: Probe) -> bool:
            nonlocal few, many
            few = probe.choice if few.count < probe.choice.count <= k else few
            many = probe.choice if k <= probe.choice.count < many.count else many
            return min(k - few.count, many.count - k) <= 1

        Relaxation(problem).tighten(Fraction(0), doubling(k, scale // 4), close, self.run)
        return few, many

    def excludes(self, k: int) -> bool:
        """Whether the range, a congruence or the components prove k impossible."""
        return self._plainly_excludes(k) or not self.outline.possible >> k & 1

    def _plainly_excludes(self, k: int) -> bool:
        in_range = self.fewest.count <= k <= self.most.count
        return not (in_range and self.rough_outline.possible >> k & 1)

    def quickly(self, k: int) -> Edges | None:
        """A witness, if the polynomial steps find one. The cheap ones come first."""
        if self._plainly_excludes(k):
            return None
        near = self.approach(k, passes=10)
        if abs(near.count - k) > 4:
            near = self.approach(k, passes=50, priced=True)
        if near.count != k and not self.excludes(k):
            near = self.approach(k, passes=300 if self.graph.m < 10**5 else 50, priced=True)
        return near.edges if near.count == k else None

    def search(self, k: int, effort: float = math.inf) -> Edges | None:
        """A witness, or None as a proof that there is none. May raise OutOfEffort."""
        usable = self.outline.edges
        problem = replace(self.problem.spanning(usable), k=k)
        best = Incumbent(problem.worth, 0, 0, self.run)
        # The prices 1 and -1 make the extremes the brackets. Their duals then rule out the edges
        # that would bring too many reds, or too few.
        search = Search(problem, best, self.run, effort)
        relaxation = search.relax(Fraction(1), doubling(k, 2))
        if not best.settled:
            search.close_gap(relaxation)
        return None if best.edges is None else usable[best.edges]

    def find(self, k: int) -> Edges | None:
        """A witness, or None as a proof that there is none."""
        found = self.quickly(k)
        return found if found is not None or self.excludes(k) else self.search(k)

    def parts(self) -> Iterator[tuple[int, Graph, Edges]]:
        """The components whose count can vary: each one's number, graph, and edges' numbers."""
        outline, graph = self.outline, self.graph
        local, sizes = ranks_in_groups(outline.component), np.bincount(outline.component)
        by_part = groups(outline.component[graph.u[outline.edges]], len(sizes))
        for part in np.flatnonzero(outline.most > outline.fewest).tolist():
            edges = outline.edges[by_part[part]]
            yield (
                part,
                Graph.from_ends(sizes[part], local[graph.u[edges]], local[graph.v[edges]]),
                edges,
            )
