"""Tables and points as graphs. They hold the caller's array, and list edges only on demand."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import nx_tkpm

from .._kernel import Gains
from ..core import memory
from ..core.curve import Curve
from ..core.graph import Counts, Edges, Graph, Nodes, all_pairs
from ..core.pair_model import possible_partners
from ..core.run import Run
from ..core.threads import thread_count
from .by_node import side_values
from .condensed import condensed_places
from .distances import all_distances
from .labels import Labels, Side
from .matrices import columns_of, rows_of, stored
from .numbers import is_infinite
from .point_gains import ANGLE_METRICS, TREE_METRICS, distance_curve
from .source import Request, Source
from .weights import MAXIMISE, MINIMISE, NotANumber, refusal

_MANY_PLACES = 50  # for each node; fewer take less time to fill than the pairs take to count


class InPlace(NamedTuple):
    """The weights of all pairs, without a list of them. Edges are numbered as in a PairModel."""

    curve: Curve  # times `unit`, it is the caller's weight, negated when minimising
    unit: Fraction | int
    weights: Callable[[Graph, Edges], NDArray[Any]]  # the caller's own, from ends and numbers

    @classmethod
    def of(cls, curve: Curve, weights: Callable[[Graph, Edges], NDArray[Any]]) -> "InPlace":
        return cls(curve, Fraction(2) ** -curve.gains.shift, weights)

    def with_ones(self, sense: int) -> "InPlace":
        """The same pairs, each of weight 1."""
        ones = self.curve.affine(0, sense)
        return InPlace(ones, 1, lambda graph, _: np.ones(graph.m, np.int64))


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
        size = memory.LISTED_BYTES
        if any(request.key is ... for request in requests):
            size += memory.ATTRIBUTE_BYTES
        way_out = (
            "The table's own weights need no such list, with any size, capacities, `top`, and "
            "quotas on groups or sets of nodes; or pass a sparse matrix."
        )
        memory.check_memory(f"listing {self.count:,} pairs", self.count * size, way_out)
        graph, values = self.entries(run)
        if not weighed and (forbidden := is_infinite(values)).any():
            graph, values = graph.spanning(~forbidden), values[~forbidden]
        return replace(self.bare(graph), columns=columns_of(values, requests))

    @abstractmethod
    def entries(self, run: Run) -> tuple[Graph, NDArray[Any]]:
        """The edges and their weights."""

    def partners(self, most: Counts, run: Run) -> Counts:
        """No node has more possible partners. Beside large capacities, that leaves little slack."""
        return possible_partners(len(self), self.split)

    def in_place(self, sense: int, unweighted: bool, run: Run) -> InPlace | None:
        """None if the edges have to be listed. There must be pairs."""
        return None


@dataclass(frozen=True, eq=False, repr=False)
class Table(Pairs):
    """With one side, the weights are the upper triangle of `values`, or all of a vector."""

    values: NDArray[Any]
    mask: NDArray[np.bool_] | None = None
    # What `survey` found: the largest finite magnitude, and a pair of +inf and one of -inf.
    extremes: tuple[float, tuple[int, int] | None, tuple[int, int] | None] | None = None
    finest: float | None = None  # and a power of two that divides all; pickles of 0.2.0 lack it

    def __reduce__(self) -> tuple[Any, ...]:
        reader = nx_tkpm.from_pairwise if self.split is None else nx_tkpm.from_bipartite
        table = self.values if self.mask is None else np.ma.array(self.values, mask=self.mask)
        return reader, (table,), self._labelling()

    def gains(self, negate: bool) -> Gains | None:
        """None if the kernel cannot read the dtype."""
        n, split, dtype = len(self.nodes), self.split, self.values.dtype
        if not self.count or dtype.kind not in "biuf" or dtype.itemsize > 8:
            return None
        shape = (n, n) if split is None else (split, n - split)
        return Gains.of_table(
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
        graph, triangle = (
            all_pairs(len(self), self.split),
            self.split is None and self.values.ndim == 2,
        )

        def listed(array: NDArray[Any]) -> NDArray[Any]:
            return array[~np.tri(graph.n, dtype=bool)] if triangle else array.ravel()

        if self.mask is None:
            return graph, listed(self.values)
        shown = ~listed(self.mask)
        return graph.spanning(shown), listed(self.values)[shown]

    def partners(self, most: Counts, run: Run) -> Counts:
        has_gaps = self.extremes is not None and (self.mask is not None or any(self.extremes[1:]))
        if not has_gaps or most.sum() <= _MANY_PLACES * len(self):
            return super().partners(most, run)
        n, count = len(self), np.zeros(len(self), np.int64)
        for u in range(self.split or n):
            run.check()
            others = np.arange(self.split or u + 1, n, dtype=np.int32)
            allowed = np.isfinite(
                np.ma.filled(self.at(np.full_like(others, u), others).astype(float), np.inf)
            )
            count[u] += allowed.sum()
            count[others] += allowed
        return count

    def in_place(self, sense: int, unweighted: bool, run: Run) -> InPlace | None:
        if self.extremes is None:
            return None
        largest, above, below = self.extremes
        if unweighted:  # an infinite entry is no edge, as it is none in the sense that it forbids
            weighted = (
                None
                if above and below
                else self.in_place(MAXIMISE if below else MINIMISE, False, run)
            )
            return weighted and weighted.with_ones(sense)
        if wrong := below if sense == MINIMISE else above:
            raise refusal(sense * np.inf, sense, f"edge {tuple(self.nodes[x] for x in wrong)!r}")
        if self.values.dtype.kind in "iu" and largest >= 2**53:  # a double would round it
            return None
        gains = self.gains(sense == MINIMISE)
        assert gains
        finest = self.finest or gains.survey(run.check)[1]
        is_whole = self.values.dtype.kind != "f" or finest == math.inf
        gains.declare(0 if is_whole else 1 - math.frexp(finest)[1], largest)
        curve = Curve.of(gains, -largest, largest)
        return InPlace.of(curve, lambda graph, _: self.values[self._cells(graph.u, graph.v)])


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
        way_out = f"The metrics {', '.join(TREE_METRICS + ANGLE_METRICS)} need none."
        size = memory.DISTANCE_BYTES * self.count
        memory.check_memory(f"a table of {self.count:,} distances", size, way_out)
        run.check()
        if not self.count:
            return Table(self.nodes, self.split, np.zeros(0))
        values = all_distances(self.sides, self.metric, run)

        def undefined(u: int, v: int) -> Exception:
            return NotANumber(
                f"the {self.metric} distance of {self.nodes[u]!r} and {self.nodes[v]!r} is NaN"
            )

        return surveyed(Table(self.nodes, self.split, values), run, undefined)

    def entries(self, run: Run) -> tuple[Graph, NDArray[Any]]:
        return self.table(run).entries(run)

    def at(self, u: Nodes, v: Nodes) -> NDArray[Any]:
        curve = distance_curve(self.coordinates(), self.split, self.metric, False, Run())
        if curve is None:
            return self.table(Run()).at(u, v)
        return np.ma.array(curve.gains.at(Graph(len(self), u, v).keys()))

    def in_place(self, sense: int, unweighted: bool, run: Run) -> InPlace | None:
        minimise = unweighted or sense == MINIMISE
        curve = distance_curve(self.coordinates(), self.split, self.metric, minimise, run)
        if curve is None:
            return self.table(run).in_place(sense, unweighted, run)
        found = InPlace.of(curve, lambda _, edges: np.abs(curve.gains.at(edges)))
        return found.with_ones(sense) if unweighted else found


def surveyed(table: Table, run: Run, on_nan: Callable[[int, int], Exception]) -> Table:
    """The table with its extremes. `on_nan` gives the error for two nodes whose entry is NaN."""
    gains = table.gains(False)
    if gains is None:
        return table
    largest, finest, nan, above, below = gains.survey(run.check)
    if nan:
        raise on_nan(*nan)
    return replace(table, extremes=(largest, above, below), finest=finest)
