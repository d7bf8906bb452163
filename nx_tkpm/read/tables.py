"""Tables and points as graphs. They hold the caller's array, and list edges only on demand."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nx_tkpm

from .. import _kernel
from ..core.errors import too_much_work
from ..core.graph import Graph, Nodes
from ..core.run import Run
from ..core.threads import thread_count
from .by_node import side_values
from .condensed import condensed_places
from .labels import Labels, Side
from .matrices import columns_of, rows_of, stored
from .numbers import is_infinite
from .source import Request, Source
from .weights import MINIMISE, NotANumber, refusal
from .whitening import is_mahalanobis, whitened_if_singular

MEMORY_LIMIT = 2**32  # bytes, for a list of all pairs or a table of all distances
_LISTED_BYTES = 64  # for each pair: its ends, its weight in several forms, and masks
_ATTRIBUTE_BYTES = 300  # more, for the dict that a function is given
NATIVE_METRICS = ("euclidean", "sqeuclidean", "cityblock", "chebyshev")  # in the kernel's order


def _check_memory(what: str, size: int, way_out: str) -> None:
    if size > MEMORY_LIMIT:
        raise too_much_work(f"{what} would take", size / 2**20, "MiB", MEMORY_LIMIT >> 20, way_out)


@dataclass(frozen=True, eq=False)
class InPlace:
    """What the kernel prices without a list of the edges."""

    source: _kernel.Source
    largest: float  # no finite weight has a greater magnitude
    weights: Callable[[Nodes, Nodes, NDArray[np.float64]], NDArray[Any]]  # from ends and gains


@dataclass(frozen=True, eq=False, repr=False)
class Pairs(ABC):
    """A graph that `from_pairwise`, `from_bipartite` or `from_points` made.

    Pickles of release 0.2.0 name the subclasses in this module and hold their fields, but no
    `indexes`. Later ones call the public reader again, and then restore the labels.
    """

    nodes: Sequence[Any]
    split: int | None  # with two sides: the number of nodes on the first
    indexes: tuple[Labels, ...] = field(default=(), kw_only=True)  # as in `Source`

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        n, split = len(self.nodes), self.split
        size = f"{n:,}" if split is None else f"{split:,} by {n - split:,}"
        return f"<{type(self).__name__} of {size} nodes>"

    @cached_property
    def rows(self) -> list[Any]:
        """The nodes of the first side, in order."""
        return list(self._two_sides("rows")[0].nodes)

    @cached_property
    def columns(self) -> list[Any]:
        """The nodes of the second side, in order."""
        return list(self._two_sides("columns")[1].nodes)

    def by_side(self, rows: Any, columns: Any) -> dict[Any, Any]:
        """Give a mapping by node, for `capacity` or for groups.

        Each side takes one value for all (a tuple is one value), a sequence in order, or a Series:
        by label if that side has labels, and else in order.
        """
        first, second = self._two_sides("by_side")
        values = side_values(first, rows, "rows") + side_values(second, columns, "columns")
        return dict(zip(self.nodes, values, strict=True))

    def positions(self, M: Iterable[tuple[Any, Any]]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Give the row and the column of each pair, counted from 0 and sorted by row.

        They are two arrays, as ``scipy.optimize.linear_sum_assignment`` gives them.
        """
        row, column = (
            {node: place for place, node in enumerate(side.nodes)}
            for side in self._two_sides("positions")
        )
        cells = []
        for u, v in M:
            a, b = (u, v) if u in row else (v, u)
            if a not in row or b not in column:
                raise ValueError(f"the matching holds {(u, v)!r}, which is not a row and a column")
            cells.append((row[a], column[b]))
        i, j = np.array(sorted(cells), np.intp).reshape(-1, 2).T.copy()
        return i, j

    def _two_sides(self, name: str) -> list[Side]:
        if self.split is None:
            raise TypeError(
                f"`{name}` needs two sides, as from_bipartite(C) and from_points(X, Y) have them; "
                "here any two nodes may be paired"
            )
        return self.bare().sides()

    def _labelling(self) -> dict[str, Any]:
        """What a pickle holds beside the arrays."""
        return {"nodes": self.nodes, "indexes": self.indexes}

    @property
    def has_pairs(self) -> bool:
        """Whether its shape allows a pair."""
        return len(self) > 1 and self.split not in (0, len(self))

    @property
    def count(self) -> int:
        """The pairs, forbidden ones included."""
        n = len(self.nodes)
        return n * (n - 1) // 2 if self.split is None else self.split * (n - self.split)

    def bare(self, graph: Graph | None = None) -> Source:
        """The nodes, with only these edges."""
        graph = graph or Graph.from_ends(len(self.nodes), [], [])
        return Source(self.nodes, graph, [], split=self.split, indexes=self.indexes)

    def read(self, requests: list[Request], run: Run, weighed: bool) -> Source:
        """An infinite entry is no edge. If the entries are `weighed`, that is left to them."""
        size = _LISTED_BYTES + _ATTRIBUTE_BYTES * any(request.key is ... for request in requests)
        way_out = (
            "Sums of weights, with any size and capacities, need no such list; "
            "or pass a sparse matrix."
        )
        _check_memory(f"listing {self.count:,} pairs", self.count * size, way_out)
        graph, values = self.entries(run)
        if not weighed and (forbidden := is_infinite(values)).any():
            graph, values = graph.spanning(~forbidden), values[~forbidden]
        return replace(self.bare(graph), columns=columns_of(values, requests))

    def all_pairs(self) -> Graph:
        """Row by row, as in ``ravel`` and ``pdist``."""
        n, split = len(self.nodes), self.split
        numbers = np.arange(n, dtype=np.int32)
        if split is not None:
            return Graph(n, np.repeat(numbers[:split], n - split), np.tile(numbers[split:], split))
        later = [numbers[x + 1 :] for x in range(n)]
        return Graph(n, np.repeat(numbers, numbers[::-1]), np.concatenate([numbers[:0], *later]))

    @abstractmethod
    def entries(self, run: Run) -> tuple[Graph, NDArray[Any]]:
        """The edges and their weights."""

    def in_place(self, sense: int, run: Run) -> InPlace | None:
        """None if the edges have to be listed."""
        return None


@dataclass(frozen=True, eq=False, repr=False)
class Table(Pairs):
    """With one side, the weights are the upper triangle of `values`, or all of a vector."""

    values: NDArray[Any]
    mask: NDArray[np.bool_] | None = None
    # What `survey` found: the largest finite magnitude, and a pair of +inf and one of -inf.
    extremes: tuple[float, tuple[int, int] | None, tuple[int, int] | None] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        reader = nx_tkpm.from_pairwise if self.split is None else nx_tkpm.from_bipartite
        table = self.values if self.mask is None else np.ma.array(self.values, mask=self.mask)
        return reader, (table,), self._labelling()

    def kernel_source(self, negate: bool) -> _kernel.Source | None:
        """None if the kernel cannot read the dtype."""
        n, split, dtype = len(self.nodes), self.split, self.values.dtype
        if not self.count or dtype.kind not in "biuf" or dtype.itemsize > 8:
            return None
        shape = (n, n) if split is None else (split, n - split)
        return _kernel.Source.of_table(
            split is not None, *shape, self.values, self.mask, negate, thread_count()
        )

    def _cells(self, u: Nodes, v: Nodes) -> tuple[Any, ...]:
        if self.values.ndim == 1:
            return (condensed_places(len(self.nodes), u.astype(np.int64), v.astype(np.int64)),)
        return u, v - (self.split or 0)

    def at(self, u: Nodes, v: Nodes) -> NDArray[Any]:
        """The weights of pairs with u < v; masked where there is no edge."""
        cells = self._cells(u, v)
        return np.ma.array(self.values[cells], mask=self.mask is not None and self.mask[cells])

    def entries(self, run: Run) -> tuple[Graph, NDArray[Any]]:
        graph, triangle = self.all_pairs(), self.split is None and self.values.ndim == 2

        def listed(array: NDArray[Any]) -> NDArray[Any]:
            return array[~np.tri(graph.n, dtype=bool)] if triangle else array.ravel()

        if self.mask is None:
            return graph, listed(self.values)
        shown = ~listed(self.mask)
        return graph.spanning(shown), listed(self.values)[shown]

    def in_place(self, sense: int, run: Run) -> InPlace | None:
        source = self.kernel_source(sense == MINIMISE)
        if source is None or self.extremes is None:
            return None
        largest, above, below = self.extremes
        if wrong := below if sense == MINIMISE else above:
            raise refusal(sense * np.inf, sense, f"edge {tuple(self.nodes[x] for x in wrong)!r}")
        if self.values.dtype.kind in "iu" and largest >= 2**53:  # a double would round it
            return None
        return InPlace(source, largest, lambda u, v, _: self.values[self._cells(u, v)])


@dataclass(frozen=True, eq=False, repr=False)
class SparseTable(Pairs):
    matrix: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return nx_tkpm.from_bipartite, (self.matrix,), self._labelling()

    @property
    def count(self) -> int:
        return 0  # its pairs are listed already

    def entries(self, run: Run) -> tuple[Graph, NDArray[Any]]:
        starts, columns, values = stored(self.matrix)
        return Graph.from_ends(
            len(self.nodes), rows_of(starts), columns + (self.split or 0)
        ), values


@dataclass(frozen=True, eq=False, repr=False)
class Points(Pairs):
    sides: tuple[NDArray[Any], ...]  # one array of rows, or two
    metric: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return nx_tkpm.from_points, self.sides, self._labelling() | {"metric": self.metric}

    def coordinates(self) -> NDArray[np.float64]:
        rows = self.sides[0] if len(self.sides) == 1 else np.concatenate(self.sides, dtype=float)
        return np.ascontiguousarray(rows, np.float64)

    def table(self, run: Run) -> Table:
        from scipy.spatial.distance import cdist, pdist

        way_out = (
            f"Minimising a sum under one of the metrics {', '.join(NATIVE_METRICS)} needs none."
        )
        _check_memory(f"a table of {self.count:,} distances", 8 * self.count, way_out)
        run.check()
        if not self.count:
            return Table(self.nodes, self.split, np.zeros(0))
        distances: Any = pdist if len(self.sides) == 1 else cdist
        sides, metric = self.sides, self.metric
        if (
            is_mahalanobis(metric)
            and (rows := whitened_if_singular(self.coordinates())) is not None
        ):
            sides = (rows,) if self.split is None else (rows[: self.split], rows[self.split :])
            metric = "euclidean"
        values = distances(*sides, metric)

        def undefined(u: int, v: int) -> Exception:
            return NotANumber(
                f"the {self.metric} distance of {self.nodes[u]!r} and {self.nodes[v]!r} is NaN"
            )

        return surveyed(Table(self.nodes, self.split, values), run, undefined)

    def entries(self, run: Run) -> tuple[Graph, NDArray[Any]]:
        return self.table(run).entries(run)

    def at(self, u: Nodes, v: Nodes) -> NDArray[Any]:
        if self.metric not in NATIVE_METRICS:
            return self.table(Run()).at(u, v)
        rows = self.coordinates()
        gaps = np.abs(rows[u] - rows[v])
        if self.metric in ("cityblock", "chebyshev"):
            return np.ma.array(gaps.sum(axis=1) if self.metric == "cityblock" else gaps.max(axis=1))
        return np.ma.array((gaps**2).sum(axis=1) ** (0.5 if self.metric == "euclidean" else 1))

    def in_place(self, sense: int, run: Run) -> InPlace | None:
        if not self.count:
            return None
        rows = self.coordinates()
        if sense != MINIMISE or self.metric not in NATIVE_METRICS or not rows.shape[1]:
            return self.table(run).in_place(sense, run)
        with np.errstate(over="ignore"):
            extent = float(np.ptp(rows, axis=0).sum())
        if not extent < 1e150:
            raise ValueError(
                f"the points lie {extent:.3g} apart, and the squares of that overflow; rescale them"
            )
        split, metric = self.split or -1, NATIVE_METRICS.index(self.metric)
        source = _kernel.Source.of_points(rows, split, metric, thread_count(), run.check)
        largest = 2 * extent ** (2 if self.metric == "sqeuclidean" else 1)
        return InPlace(source, largest, lambda u, v, gains: 0.0 - gains)


def surveyed(table: Table, run: Run, on_nan: Callable[[int, int], Exception]) -> Table:
    """The table with its extremes. `on_nan` gives the error for two nodes whose entry is NaN."""
    source = table.kernel_source(False)
    if source is None:
        return table
    largest, nan, above, below = source.survey(run.check)
    if nan:
        raise on_nan(*nan)
    return replace(table, extremes=(largest, above, below))
