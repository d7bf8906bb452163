"""The shared problem: a heaviest perfect matching with exactly k marked edges."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from .._kernel import Integers, Solution, Walker
from ..core.graph import Edges, Graph, Mask, Nodes
from ..core.run import Run
from ..structure.twins import twin_labels


@dataclass(frozen=True, eq=False)
class Choice:
    """A perfect matching, and which of its edges are marked."""

    edges: Edges
    marks: Mask
    value: int
    count: int


@dataclass(frozen=True, eq=False)
class Probe:
    """The best choice when each marked edge costs `price` and their number is free."""

    price: Fraction
    choice: Choice
    solution: Solution

    def bound(self, k: int) -> Fraction:
        """No choice with k marked edges is worth more."""
        return self.choice.value + self.price * (k - self.choice.count)

    def affordable(self, graph: Graph, priced: Integers, k: int, cutoff: int) -> Mask:
        """The edges whose reduced cost lets a choice with k marks be worth over `cutoff`."""
        gap = (self.bound(k) - cutoff - 1) * self.price.denominator
        limit = max(-1, min(2 * int(gap), 1 << 126))
        return self.solution.slack_at_most(graph.u, graph.v, priced, limit)


class Problem(Protocol):
    @property
    def graph(self) -> Graph: ...
    @property
    def k(self) -> int: ...

    def priced(self, price: Fraction) -> Integers:
        """The weights once marked edges pay the price, times its denominator."""

    def choice_at(self, edges: Edges, price: Fraction) -> Choice:
        """The matching with the marks that pay at this price."""

    def choice(self, edges: Edges, marks: Mask) -> Choice: ...

    def options(self, probes: list[Probe], cutoff: int) -> tuple["Marked", Edges]:
        """What may be part of a choice worth over `cutoff`, and the edge behind each option."""

    def layers(self) -> list[Graph]:
        """The graphs in which the nodes of a blob are alike."""

    def types(self, run: Run) -> Nodes | None:
        """Labels of nodes that are twins as to unmarked edges, if all those weigh nothing."""


@dataclass(frozen=True, eq=False)
class Marked:
    """The problem in its plain form: each edge is marked or is not."""

    graph: Graph
    weights: Integers
    marked: Mask
    k: int

    def priced(self, price: Fraction) -> Integers:
        return self.weights.affine(price.denominator, -price.numerator, self.marked)

    def choice_at(self, edges: Edges, price: Fraction) -> Choice:
        return self.choice(edges, self.marked[edges])

    def choice(self, edges: Edges, marks: Mask) -> Choice:
        return Choice(edges, marks, self.weights.take(edges).sum(), int(np.count_nonzero(marks)))

    def affordable(self, probes: list[Probe], cutoff: int) -> Mask:
        keep = np.ones(self.graph.m, bool)
        for probe in probes:
            keep &= probe.affordable(self.graph, self.priced(probe.price), self.k, cutoff)
        return keep

    def options(self, probes: list[Probe], cutoff: int) -> tuple["Marked", Edges]:
        edges = np.flatnonzero(self.affordable(probes, cutoff))
        return self.spanning(edges), edges

    def layers(self) -> list[Graph]:
        return [self.graph.spanning(self.marked), self.graph.spanning(~self.marked)]

    def types(self, run: Run) -> Nodes | None:
        plain = self.weights.masked(~self.marked)
        if plain.min() or plain.max():
            return None
        return twin_labels(self.graph.spanning(~self.marked), run)

    def worth(self, edges: Edges) -> int | None:
        """The weight of a perfect matching, if it has k marks."""
        choice = self.choice(edges, self.marked[edges])
        return choice.value if choice.count == self.k else None

    def walker(self, start: Edges, run: Run) -> Walker:
        return Walker(self.graph.n, self.graph.u, self.graph.v, self.marked, start, run.check)

    def spanning(self, edges: Edges) -> "Marked":
        graph = self.graph.spanning(edges)
        return Marked(graph, self.weights.take(edges), self.marked[edges], self.k)

    def induced(self, nodes: Mask, k: int) -> tuple["Marked", Edges]:
        graph, edges = self.graph.induced(nodes)
        return Marked(graph, self.weights.take(edges), self.marked[edges], k), edges
