"""Branching on how many matched edges each band holds.

Where colours and most of the weight depend on the blobs alone, the bound is open because it takes
fractions of an edge from some bands, and twins defeat any branching on nodes. Slots need exact
twins and weightless unmarked edges. Here each bound on a band is priced instead, like the count of
marks. A small linear program proposes the prices. Its rounding errors are harmless: any prices give
a true bound, which the kernel computes exactly.
"""

import heapq
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._kernel import Integers, Solution
from ..core.blossom import solve
from ..core.graph import Counts, Edges, Graph, Nodes
from ..core.run import Run
from .branching import Search
from .incumbent import Incumbent
from .problem import Marked, Probe, Problem

_GRAIN = 256  # prices are multiples of one over this
_ROUNDS = 300  # of pricing, after which the plain search takes over whatever the bound


class Limit(NamedTuple):
    """sign * (the matched edges of the band) <= sign * edges."""

    band: int
    sign: int
    edges: int


class Column(NamedTuple):
    """What the linear program needs of a matching."""

    value: int
    marks: int
    counts: Counts


@dataclass(frozen=True, eq=False)
class Priced:
    """Prices for the marks and the limits, times _GRAIN, and the bound that they prove."""

    limits: tuple[Limit, ...]
    prices: list[int]
    solution: Solution
    bound: Fraction


class BandSearch:
    """Best first over limits on bands. Where their counts are whole, the plain search finishes."""

    def __init__(
        self, whole: Problem, blob: Nodes, probe: Probe, best: Incumbent, run: Run
    ) -> None:
        """Any labels will do as blobs. The incumbent must have a solution already."""
        self.whole, self.best, self.run = whole, best, run
        self.problem, self.names = whole.options([probe], best.enough)
        graph = self.problem.graph
        keys = 2 * Graph(graph.n, blob[graph.u], blob[graph.v]).keys() + self.problem.marked
        kinds, self.bands = np.unique(keys, return_inverse=True)
        self._size = len(kinds)
        self._unit = max(1, best.bound - best.value)  # of the linear program
        self._last: Solution | None = None
        self._tickets = itertools.count(1)
        first = self._price((), [round(probe.price * _GRAIN)]).solution.edges()
        self._heap: list[tuple[int, int, tuple[Limit, ...], list[Column]]]
        self._heap = [(-best.bound, 0, (), [self._column(first)])]

    def advance(self, nodes: int) -> None:
        """Go on for so many nodes, or until the incumbent is settled."""
        best, heap = self.best, self._heap
        while nodes > 0 and not best.settled:
            nodes -= 1
            negated, _, limits, columns = heapq.heappop(heap)
            self.run.stats["band_counts"] += 1
            priced, counts = self._relax(limits, columns)
            bound = min(-negated, math.floor(priced.bound))
            band = _most_fractional(counts)
            if bound > best.enough and band is not None:
                below = math.floor(counts[band])
                for limit in (Limit(band, 1, below), Limit(band, -1, below + 1)):
                    kept = [old for old in limits if old[:2] != limit[:2]]
                    heapq.heappush(
                        heap, (-bound, -next(self._tickets), (*kept, limit), columns[-60:])
                    )
            else:
                search, price = (
                    Search(self.whole, best, self.run),
                    Fraction(priced.prices[0] // _GRAIN),
                )
                for cutoff in search.descend(bound, 1, price, partial(self._options, priced)):
                    self._limit(cutoff)
            self._limit(best.enough)

    def _limit(self, current: int) -> None:
        """Tell the incumbent the bound, given that of the node at hand."""
        self.best.limit(max(current, self.best.enough, *(-node[0] for node in self._heap[:1])))

    def _relax(self, limits: tuple[Limit, ...], columns: list[Column]) -> tuple[Priced, Any]:
        """Column generation: the best prices, and the band counts of the best mixture."""
        tightest, dearest = None, 4.0
        for _ in range(_ROUNDS):
            value, duals, counts, feasible = self._mix(limits, columns, dearest)
            prices = [round(Fraction(dual) * self._unit * _GRAIN) for dual in duals]
            priced = self._price(limits, prices)
            tightest = min(tightest or priced, priced, key=lambda p: p.bound)
            hope = math.floor(tightest.bound) - self.best.enough
            if hope <= 0:
                break
            column = self._column(priced.solution.edges())
            known = any(c[:2] == column[:2] and (c.counts == column.counts).all() for c in columns)
            if not known:
                columns.append(column)
            elif not feasible and dearest < 1e12:
                dearest *= 8
            else:
                break
            # A node that will be branched on needs no exact bound.
            if (
                feasible
                and _most_fractional(counts) is not None
                and 10 * (tightest.bound - value) < hope
            ):
                break
        assert tightest
        return tightest, counts

    def _mix(
        self, limits: tuple[Limit, ...], columns: list[Column], dearest: float
    ) -> tuple[Fraction, list[float], Any, bool]:
        """The best mixture of the columns, which may break a constraint at the price `dearest`.

        Returns its value, the prices, its band counts, and whether it breaks none.
        """
        from scipy.optimize import linprog

        origin, size = self.best.value, len(columns)
        counts = np.array([column.counts for column in columns])
        marks = np.array([column.marks for column in columns]) - self.problem.k
        rows = np.array([marks, -marks, *(s * (counts[:, band] - c) for band, s, c in limits)])
        result = linprog(
            [(origin - column.value) / self._unit for column in columns] + [dearest] * len(rows),
            np.hstack([rows, -np.eye(len(rows))]),
            np.zeros(len(rows)),
            [[1.0] * size + [0.0] * len(rows)],
            [1.0],
        )
        if result.x is None or result.fun is None:  # then no prices, and nothing to branch on
            return Fraction(origin), [0.0] * (len(limits) + 1), counts[0], True
        over, under, *others = np.maximum(-result["ineqlin"]["marginals"], 0).tolist()
        value = origin - Fraction(result.fun) * self._unit
        return (
            value,
            [over - under, *others],
            result.x[:size] @ counts,
            result.x[size:].sum() < 1e-7,
        )

    def _weights(self, limits: tuple[Limit, ...], prices: list[int]) -> Integers:
        weights = self.problem.weights.affine(_GRAIN, -prices[0], self.problem.marked)
        for limit, price in zip(limits, prices[1:], strict=True):
            if price:
                weights = weights.affine(1, -limit.sign * price, self.bands == limit.band)
        return weights

    def _price(self, limits: tuple[Limit, ...], prices: list[int]) -> Priced:
        weights = self._weights(limits, prices)
        self._last = solve(self.problem.graph, weights, self.run, self._last)
        edges = self._last.edges()
        self.best.offer(self.names[edges])
        allowed = [self.problem.k, *(limit.sign * limit.edges for limit in limits)]
        refund = sum(price * count for price, count in zip(prices, allowed, strict=True))
        return Priced(
            limits, prices, self._last, Fraction(weights.take(edges).sum() + refund, _GRAIN)
        )

    def _column(self, edges: Edges) -> Column:
        choice = self.problem.choice(edges, self.problem.marked[edges])
        return Column(
            choice.value, choice.count, np.bincount(self.bands[edges], minlength=self._size)
        )

    def _options(self, priced: Priced, cutoff: int) -> tuple[Marked, Edges]:
        """The edges that a solution within the limits may use, if it is worth over `cutoff`."""
        graph, weights = self.problem.graph, self._weights(priced.limits, priced.prices)
        slack = int(2 * _GRAIN * (priced.bound - cutoff - 1))
        edges = np.flatnonzero(priced.solution.slack_at_most(graph.u, graph.v, weights, slack))
        return self.problem.spanning(edges), self.names[edges]


def _most_fractional(counts: Any) -> int | None:
    distance = np.abs(counts - np.rint(counts))
    return int(distance.argmax()) if distance.max() > 1e-4 else None
