"""The one problem that lies between reading and solving.

    maximise    the weight of a set M of edges
    subject to  least[x] <= (the edges of M at x) <= most[x]    for each node x
                low[i] <= count i of M <= high[i]                for each i

Count 0 is the size of M, and count i + 1 is the sum of ``rows[i]`` over M. A quota is a row of
zeros and ones; reductions leave other integers. A *price* on each count is its Lagrange multiplier.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._kernel import Integers, Solver
from .graph import Edges, Graph, Nodes


class Column(NamedTuple):
    """A set of edges that meets the capacities, though perhaps not the ranges of the counts."""

    edges: Edges
    value: int
    counts: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Model:
    graph: Graph
    weights: Integers
    least: Nodes
    most: Nodes
    rows: NDArray[np.int32]
    low: tuple[int, ...]
    high: tuple[int, ...]
    # Some edges may be parallel, and a solution takes at most one of them whatever the capacities.
    multi: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, graph: Graph, weights: Integers, least: Any = 1, most: Any = 1) -> "Model":
        """A model without rows, of any size. By default its solutions are the perfect matchings."""
        least, most = (np.full(graph.n, bound, np.int32) for bound in (least, most))
        low, high = (int(least.sum()) + 1) // 2, int(most.sum()) // 2
        return cls(graph, weights, least, most, np.zeros((0, graph.m), np.int32), (low,), (high,))

    def with_row(self, row: NDArray[Any], low: int, high: int) -> Self:
        rows = np.vstack([self.rows, row], dtype=np.int32, casting="unsafe")
        return replace(self, rows=rows, low=(*self.low, low), high=(*self.high, high))

    def with_range(self, count: int, low: int, high: int) -> Self:
        return replace(
            self,
            low=(*self.low[:count], low, *self.low[count + 1 :]),
            high=(*self.high[:count], high, *self.high[count + 1 :]),
        )

    def keeping_rows(self, kept: Sequence[int]) -> "Model":
        low, high = ((ends[0], *(ends[i + 1] for i in kept)) for ends in (self.low, self.high))
        return replace(self, rows=self.rows[list(kept)], low=low, high=high)

    def spanning(self, edges: Edges) -> "Model":
        graph, weights = self.graph.spanning(edges), self.weights.take(edges)
        rows = self.rows.take(edges, axis=1)
        return Model(
            graph, weights, self.least, self.most, rows, self.low, self.high, multi=self.multi
        )

    @cached_property
    def is_perfect(self) -> bool:
        """Whether the capacities ask for a perfect matching."""
        return bool((self.least == 1).all() and (self.most == 1).all())

    @cached_property
    def most_pairs(self) -> int:
        return int(self.most.sum()) // 2

    @property
    def is_plain(self) -> bool:
        """Whether only the capacities restrict a solution, so that one solve finds the best."""
        return len(self.low) == 1 and self.is_any_size and not self.multi

    @property
    def is_any_size(self) -> bool:
        return 2 * self.low[0] <= int(self.least.sum()) + 1 and self.high[0] >= self.most_pairs

    @property
    def least_value(self) -> int:
        """No solution is worth less."""
        lightest = self.weights.min()
        return lightest * (self.high[0] if lightest < 0 else self.low[0])

    @property
    def most_value(self) -> int:
        """No solution is worth more."""
        heaviest = self.weights.max()
        return heaviest * (self.high[0] if heaviest > 0 else self.low[0])

    @property
    def rank(self) -> int:
        """More than the weights of any two solutions differ, whatever their sizes."""
        return (self.most_pairs + 1) * (max(self.weights.max(), 0) - min(self.weights.min(), 0)) + 1

    def solver(self) -> Solver:
        return Solver(self.graph.u, self.graph.v, self.least, self.most)

    def priced(self, prices: Sequence[int], scale: int) -> Integers:
        """``scale * weights``, less the prices of the rows. The size's price is left out."""
        if scale == 1 and not any(prices[1:]):
            return self.weights
        return self.weights.priced(scale, self.rows, list(prices[1 : len(self.rows) + 1]))

    def column(self, edges: Edges) -> Column:
        counts = self.rows.take(edges, axis=1).sum(axis=1).tolist()
        return Column(edges, self.weights.take(edges).sum(), (len(edges), *counts))

    def priced_column(self, edges: Edges, prices: Sequence[int], scale: int) -> Column:
        """The column of a matching that is best at these prices."""
        return self.column(edges)

    def entries(self, count: int, column: Column) -> NDArray[Any]:
        """What each edge of the column adds to this count."""
        return self.rows[count - 1, column.edges] if count else np.ones(len(column.edges), np.int32)

    def in_range(self, counts: Sequence[int]) -> bool:
        return all(a <= x <= b for a, x, b in zip(self.low, counts, self.high, strict=True))

    def meets_capacities(self, edges: Edges) -> bool:
        degrees = self.graph.spanning(edges).degrees()
        return bool((self.least <= degrees).all() and (degrees <= self.most).all())

    def worth(self, edges: Edges) -> int | None:
        """The objective of edges that meet the capacities, or None if a count is out of range."""
        column = self.column(edges)
        return column.value if self.in_range(column.counts) else None


@dataclass(frozen=True, eq=False)
class TopModel(Model):
    """A model in which k edges of the solution are *marked*, and earn their `bonus` as well.

    That is a plain model with each edge offered twice, marked and not, and one more row. Leaving
    the offers implicit halves the graph: at a price t for a mark, an edge gains max(bonus - t, 0).
    The last count is that of the marks, and has no row.
    """

    bonus: Integers

    @classmethod
    def over(cls, model: Model, bonus: Integers, k: int) -> "TopModel":
        ranges = (*model.low, k), (*model.high, k)
        return cls(
            model.graph,
            model.weights,
            model.least,
            model.most,
            model.rows,
            *ranges,
            bonus,
            multi=model.multi,
        )

    @property
    def k(self) -> int:
        return self.low[-1]

    @property
    def least_value(self) -> int:
        return super().least_value + self.k * self.bonus.min()

    @property
    def most_value(self) -> int:
        return super().most_value + self.k * self.bonus.max()

    def priced(self, prices: Sequence[int], scale: int) -> Integers:
        gains = self.bonus.excess(scale, prices[-1])
        if not (self.weights.bits or any(prices[1:-1])):
            return gains
        return gains.plus(1, super().priced(prices, scale))

    def column(self, edges: Edges) -> Column:
        return self._marking(edges, self.bonus.take(edges), min(self.k, len(edges)))

    def priced_column(self, edges: Edges, prices: Sequence[int], scale: int) -> Column:
        """A bonus that equals the price is marked if that brings the count nearer to k."""
        bonus = self.bonus.take(edges)
        fewest, most = (int(bonus.above((prices[-1] - tie) // scale).sum()) for tie in (0, 1))
        return self._marking(edges, bonus, min(max(self.k, fewest), most))

    def _marking(self, edges: Edges, bonus: Integers, marks: int) -> Column:
        _, value, counts = super().column(edges)
        return Column(edges, value + bonus.largest(marks).sum(), (*counts, marks))

    def entries(self, count: int, column: Column) -> NDArray[Any]:
        if count <= len(self.rows):
            return super().entries(count, column)
        marks = np.zeros(len(column.edges), np.int32)
        marks[self.bonus.take(column.edges).descending()[: column.counts[-1]]] = 1
        return marks

    def offers(self, marked: Edges, unmarked: Edges) -> Model:
        """The plain model with these two lists of offers as its edges."""
        plain = self.spanning(np.append(marked, unmarked))
        bonus = self.bonus.take(marked).joined(Integers.zeros(len(unmarked)))
        plain = replace(plain, low=self.low[:-1], high=self.high[:-1], multi=True)
        plain = replace(plain, weights=plain.weights.plus(1, bonus))
        return plain.with_row(np.arange(plain.graph.m) < len(marked), self.k, self.k)
