"""A model whose edges are a list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._kernel import Integers, Solver, lighter_side
from .graph import Counts, Edges, Graph, Mask
from .model import Lift, Model, any_size, unchanged
from .run import Run

_DENSE = 12  # edges per node, from which the kernel solves on a core


@dataclass(frozen=True, eq=False, kw_only=True)
class ListModel(Model[Integers]):
    graph: Graph
    rows: NDArray[np.int32]
    multi: bool = False  # see `has_rivals`

    @classmethod
    def of(cls, graph: Graph, weights: Integers, least: Any = 1, most: Any = 1) -> "ListModel":
        """A model without rows, of any size. By default its solutions are the perfect matchings."""
        rows = np.zeros((0, graph.m), np.int32)
        return cls(graph=graph, weights=weights, rows=rows, **any_size(least, most, graph.n))

    @property
    def is_listed(self) -> bool:
        return True

    @property
    def is_sparse(self) -> bool:
        return self.graph.m <= _DENSE * self.graph.n

    @property
    def has_rivals(self) -> bool:
        return self.multi

    def graph_of(self, edges: Edges) -> Graph:
        return self.graph.spanning(edges)

    def rows_of(self, edges: Edges) -> NDArray[np.int32]:
        return self.rows.take(edges, axis=1)

    def spanning(self, edges: Edges) -> Self:
        return replace(
            self,
            graph=self.graph.spanning(edges),
            weights=self.weights.take(edges),
            rows=self.rows_of(edges),
            bonus=None if self.bonus is None else self.bonus.take(edges),
        )

    def sample(self, run: Run) -> "ListModel":
        return self

    def outline(self) -> "ListModel":
        return self

    def without_rivals(self) -> Self:
        if not self.multi:
            return self
        return replace(
            self.spanning(np.unique(self.graph.keys(), return_index=True)[1]), multi=False
        )

    def degrees(self) -> Counts:
        return self.without_rivals().graph.degrees()

    def sides(self, run: Run) -> Mask | None:
        """Without hubs, the kernel is quick enough not knowing them."""
        if self.most.max(initial=0) <= 1:
            return None
        side = lighter_side(self.graph.u, self.graph.v, self.most, run.check)
        return side if len(side) else None

    def without_forbidden(self) -> tuple["ListModel", Lift]:
        forbidding = [
            i
            for i, row in enumerate(self.rows)
            if self.low[i + 1] <= 0 == self.high[i + 1] and row.min(initial=0) == 0
        ]
        if not forbidding:
            return self, unchanged
        edges = np.flatnonzero(~self.rows[forbidding].any(axis=0))
        kept = [i for i in range(self.row_count) if i not in forbidding]
        return self.keeping_rows(kept).spanning(edges), edges.__getitem__

    def without_lighter(self, weight: int) -> tuple["ListModel", Lift]:
        edges = np.flatnonzero(self.weights.above(weight - 1))
        return self.spanning(edges), edges.__getitem__

    def with_rows(self, rows: Sequence[NDArray[Any]], ranges: Sequence[tuple[int, int]]) -> Self:
        return replace(
            self,
            rows=np.vstack([self.rows, *rows], dtype=np.int32, casting="unsafe"),
            low=(*self.low, *(low for low, _ in ranges)),
            high=(*self.high, *(high for _, high in ranges)),
        )

    def with_row(self, row: NDArray[Any], low: int, high: int) -> Self:
        return self.with_rows([row], [(low, high)])

    def keeping_rows(self, kept: Sequence[int]) -> Self:
        return replace(self._keeping_ranges(kept), rows=self.rows[list(kept)])

    def counting(self, count: int, sign: int) -> Self:
        row = self.rows[count - 1] if count else np.ones(self.graph.m)
        return replace(self, weights=Integers.from_array(sign * row.astype(np.int64)))

    def node_maxima(self, weights: Integers) -> Integers:
        """The weight of each node's heaviest edge."""
        return weights.node_maxima(self.graph.n, self.graph.u, self.graph.v)

    def solver(self) -> Solver:
        return Solver(self.graph.u, self.graph.v, self.least, self.most)

    def priced(self, prices: Sequence[int], scale: int) -> Integers:
        """``scale * weights`` at the prices of the rows and the marks. The size's is left out."""
        of_rows = list(prices[1 : self.row_count + 1])
        marks = None if self.bonus is None else self.bonus.excess(scale, prices[-1])
        if marks is not None and not self.weights.bits and not any(of_rows):
            return marks
        weights = self.weights
        if scale != 1 or any(of_rows):
            weights = weights.priced(scale, self.rows, of_rows)
        return weights if marks is None else marks.plus(1, weights)

    def offers(self, marked: Edges, unmarked: Edges) -> "ListModel":
        """The model without a bonus that has these two lists of offers as its edges."""
        assert self.bonus is not None
        bonus = self.bonus.take(marked).joined(Integers.zeros(len(unmarked)))
        plain = replace(self, bonus=None, low=self.low[:-1], high=self.high[:-1], multi=True)
        plain = plain.spanning(np.append(marked, unmarked))
        plain = replace(plain, weights=plain.weights.plus(1, bonus))
        return plain.with_row(np.arange(plain.graph.m) < len(marked), self.low[-1], self.high[-1])
