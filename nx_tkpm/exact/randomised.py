"""Exact matching in randomised polynomial time: the combinatorial steps first, then the algebra."""

from dataclasses import dataclass
from functools import reduce
from operator import or_
from random import Random

import numpy as np

from ..core.graph import Edges, Graph, Mask
from ..core.run import Run
from ..search.tree import OutOfEffort
from . import tutte
from .coloring import Coloring


def set_bits(bits: int) -> list[int]:
    return [k for k, digit in enumerate(reversed(f"{bits:b}")) if digit == "1"]


def _sumset(first: int, second: int) -> int:
    if first.bit_count() > second.bit_count():
        first, second = second, first
    return reduce(or_, (second << k for k in set_bits(first)), 0)


def _effort(graph: Graph) -> int:
    """The subproblems that a complete search may try before the algebra takes over."""
    return max(3, min(100, 10**6 // (graph.m + 1)))


@dataclass(frozen=True, eq=False)
class _Part:
    graph: Graph
    edges: Edges
    counts: int  # a bit for each feasible count


class Spectrum:
    """Every feasible count, as bits. Those that are set are proven; `certain` says if all are."""

    def __init__(self, coloring: Coloring, rng: Random, run: Run) -> None:
        self.coloring, self.rng, self.run, self.certain = coloring, rng, run, True
        outline = coloring.outline
        self._parts = []
        for number, graph, edges in coloring.parts():
            run.check()
            fewest, most = int(outline.fewest[number]), int(outline.most[number])
            counts = 1 << fewest | 1 << most
            if between := range(fewest, most, int(outline.modulus[number]))[1:]:
                counts |= self._feasible(Coloring(graph, coloring.red[edges], run), between)
            self._parts.append(_Part(graph, edges, counts))
        self._fixed = 1 << int(outline.fewest[outline.fewest == outline.most].sum())
        self.bits = self._fixed
        for part in self._parts:
            run.check()
            self.bits = _sumset(self.bits, part.counts)

    def _feasible(self, part: Coloring, candidates: range) -> int:
        """Spread out from witnesses by local search, while finding them beats the algebra."""
        graph, found = part.graph, np.zeros(candidates.stop + 1, bool)
        for extreme in (part.fewest, part.most):
            self._spread(part, extreme.edges, candidates, found)
        searches = min(graph.n**3 // 10**7, 300)
        for k in sorted(candidates, key=lambda k: abs(2 * k - candidates.start - candidates.stop)):
            if found[k]:
                continue
            if (searches := searches - 1) < 0:
                return self._algebra(part)
            try:
                near = part.approach(k, passes=30, priced=True)
                edges = near.edges if near.reds == k else part.search(k, _effort(graph))
            except OutOfEffort:
                return self._algebra(part)
            if edges is not None:
                self._spread(part, edges, candidates, found)
        return int.from_bytes(np.packbits(found, bitorder="little").tobytes(), "little")

    def _spread(self, part: Coloring, start: Edges, candidates: range, found: Mask) -> None:
        """Walk up and down from a witness. A miss suggests a congruence, so the stride grows."""
        count = int(part.red[start].sum())
        found[count] = True
        for direction in (1, -1):
            part.walker.place(start)
            at, stride = count, candidates.step
            while stride <= 4 * candidates.step and (k := at + direction * stride) in candidates:
                self.run.check()
                if found[k] and at != count:
                    break
                if not found[k] and part.walker.walk(k, stride, 20 * part.graph.m, self.run.check):
                    at, found[k] = k, True
                else:
                    stride += candidates.step

    def _algebra(self, part: Coloring) -> int:
        self.certain = False
        return tutte.feasible_counts(part.graph, part.red, self.rng, self.run)

    def witness(self, k: int) -> Edges:
        """Share a feasible k out among the parts, and match each."""
        coloring, before = self.coloring, [self._fixed]
        for part in self._parts:
            self.run.check()
            before.append(_sumset(before[-1], part.counts))
        chosen = []
        for part, rest in zip(reversed(self._parts), reversed(before[:-1]), strict=True):
            share = next(j for j in set_bits(part.counts) if j <= k and rest >> k - j & 1)
            red = coloring.red[part.edges]
            chosen.append(
                part.edges[tutte.witness(part.graph, red, share, self._guess, self.rng, self.run)]
            )
            k -= share
        outline, edges = coloring.outline, coloring.fewest.edges
        fixed = (outline.fewest == outline.most)[outline.component[coloring.graph.u[edges]]]
        return np.concatenate([edges[fixed], *chosen])

    def _guess(self, graph: Graph, red: Mask, k: int) -> Edges:
        return Coloring(graph, red, self.run).approach(k, passes=100, priced=True).edges


def decide(coloring: Coloring, k: int, rng: Random, run: Run) -> Edges | Spectrum | None:
    """A witness, or None as a proof that there is none, or else the spectrum to look k up in."""
    found = coloring.quickly(k)
    if found is not None or coloring.excludes(k):
        return found
    try:
        return coloring.search(k, _effort(coloring.graph))
    except OutOfEffort:
        return Spectrum(coloring, rng, run)
