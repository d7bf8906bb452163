"""The default route: top-k as a case of the shared search.

Each edge is offered twice, marked at its weight and unmarked at 0. At a price t an edge is then
worth max(w - t, 0), so the price is a threshold between the edges that count and the rest.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._kernel import Integers
from ..core.blossom import descending, top_sum
from ..core.graph import Edges, Graph, Mask, Nodes
from ..core.instance import Instance
from ..core.run import Run
from ..search import solver
from ..search.incumbent import Incumbent
from ..search.problem import Choice, Marked, Probe
from ..search.relaxation import doubling
from ..structure.twins import twin_labels


@dataclass(frozen=True, eq=False)
class TopK:
    """The shared problem, with the two offers of an edge left implicit to save memory."""

    graph: Graph
    weights: Integers
    k: int

    def priced(self, price: Fraction) -> Integers:
        return self.weights.excess(price.denominator, price.numerator)

    def choice_at(self, edges: Edges, price: Fraction) -> Choice:
        return self.choice(
            edges, self.weights.take(edges).above(price.numerator // price.denominator)
        )

    def choice(self, edges: Edges, marks: Mask) -> Choice:
        counted = edges[marks]
        return Choice(edges, marks, self.weights.take(counted).sum(), len(counted))

    def options(self, probes: list[Probe], cutoff: int) -> tuple[Marked, Edges]:
        offers = []
        for weights, pays in ((self.weights, 1), (Integers.zeros(self.graph.m), 0)):
            keep = np.ones(self.graph.m, bool)
            for probe in probes:
                priced = weights.affine(probe.price.denominator, -pays * probe.price.numerator)
                keep &= probe.affordable(self.graph, priced, self.k, cutoff)
            offers.append(np.flatnonzero(keep))
        edges = np.concatenate(offers)
        weights = self.weights.take(offers[0]).padded(len(offers[1]))
        marked = np.arange(len(edges)) < len(offers[0])
        return Marked(self.graph.spanning(edges), weights, marked, self.k), edges

    def layers(self) -> list[Graph]:
        return [self.graph]

    def types(self, run: Run) -> Nodes:
        return twin_labels(self.graph, run)


class Thresholds:
    """Guesses at the best threshold, from the weight of each node's heaviest edge."""

    def __init__(self, graph: Graph, weights: Integers, k: int) -> None:
        maxima = weights.node_maxima(graph.n, graph.u, graph.v)
        self._maxima = maxima.take(descending(maxima))
        self._k, self._half, self._lightest = k, graph.n // 2, weights.min()
        self._rank = min(graph.n - 1, 2 * k + k // 2)
        self._descend = doubling(k, max(1, (self._maxima.max() - self._maxima.min()) // 2))
        self._weights = weights
        # Each edge weighs at most the mean of its two ends' maxima.
        self.bound = self._maxima.take(np.arange(2 * k)).sum() // 2

    def first(self) -> Fraction:
        if self._k == self._half:
            return Fraction(self._lightest - 1)
        return Fraction(self._maxima[self._rank] - 1)

    def widen(self, probe: Probe) -> Fraction:
        choice = probe.choice
        if choice.count > self._k:
            marked = self._weights.take(choice.edges[choice.marks])
            return Fraction(marked[int(descending(marked)[self._k - 1])])
        self._rank = int(self._rank * 1.1 * (self._k + 1) / (choice.count + 1)) + 1
        if self._rank < len(self._maxima) and self._maxima[self._rank] <= probe.price:
            return Fraction(self._maxima[self._rank] - 1)
        return max(self._descend(probe), Fraction(self._lightest - 1))


def start(
    instance: Instance, k: int, run: Run, epsilon: float = 0.0
) -> tuple[Incumbent, Thresholds]:
    """An empty incumbent with a first bound. Needs 0 <= k <= n / 2."""
    weights = instance.weights.scaled
    thresholds = Thresholds(instance.graph, weights, k)
    least = k * weights.min()
    return Incumbent(
        lambda e: top_sum(weights, e, k), least, thresholds.bound, run, epsilon
    ), thresholds


def optimise(instance: Instance, k: int, thresholds: Thresholds, best: Incumbent, run: Run) -> None:
    problem = TopK(instance.graph, instance.weights.scaled, k)
    if proof := solver.optimise(problem, thresholds.first(), thresholds.widen, best, run):
        instance.perfect(proof)
