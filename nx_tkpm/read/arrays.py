"""Checking the lists, arrays and DataFrames that hold tables and points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .aligned import differ, is_blank, is_frame, is_missing, labels_of
from .matrices import disagreement, is_instance, is_matrix
from .numbers import is_number
from .weights import NotANumber, packed

_TILE = 256  # rows and columns; two such tiles of doubles fit in a core's cache


@dataclass(frozen=True, eq=False)
class Cells:
    """A caller's array, with its mask and its labels if it has any."""

    values: NDArray[Any]
    mask: NDArray[np.bool_] | None = None
    rows: list[Any] | None = None
    columns: list[Any] | None = None

    @classmethod
    def of(cls, given: Any, function: str) -> "Cells":
        """It copies only what numpy cannot hold as it is."""
        if is_matrix(given):
            raise TypeError(
                f"{function} takes a dense table; a sparse adjacency matrix is a graph as it is"
            )
        cells = cls(np.zeros(0))
        if is_frame(given) or is_instance(given, "pandas", "Series"):
            columns = labels_of(given.columns) if is_frame(given) else None
            cells = replace(cells, rows=labels_of(given.index), columns=columns)
        for labels, side in ((cells.rows, "row"), (cells.columns, "column")):
            _refuse_repeats(labels or [], side)
        if np.ma.is_masked(given):
            cells = replace(cells, mask=np.ma.getmaskarray(given))
        try:
            values = np.asarray(given)
        except ValueError:
            raise ValueError(f"{function} takes a table whose rows are all of one length") from None
        # One dtype for a list, or for mixed columns, may round integers or make numbers text.
        mixed = not isinstance(given, np.ndarray) and not (
            is_frame(given) and given.dtypes.nunique() < 2
        )
        if mixed and (
            values.dtype.kind in "US" or (values.dtype.kind == "f" and _may_be_rounded(values))
        ):
            values = np.asarray(given.astype(object) if hasattr(given, "astype") else given, object)
        if values.dtype.kind not in "biufO":
            if values.dtype.kind in "mM":
                raise TypeError(
                    f"{function} takes numbers, not {values.dtype}; divide by a unit of time"
                )
            values = values.astype(object)
        native = values if values.dtype.isnative else values.astype(values.dtype.newbyteorder("="))
        return replace(cells, values=native)

    def name(self, *cell: int) -> str:
        labels = zip((self.rows, self.columns), cell, strict=False)
        return repr(tuple(int(i) if names is None else names[i] for names, i in labels))

    def transposed(self) -> "Cells":
        return Cells(
            self.values.T, None if self.mask is None else self.mask.T, self.columns, self.rows
        )

    def with_columns(self, labels: list[Any]) -> "Cells":
        """The columns in this order. Their labels must be the same."""
        if self.columns is None or self.columns == labels:
            return replace(self, columns=labels)
        place = {label: i for i, label in enumerate(self.columns)}
        order = [place[label] for label in labels]
        return Cells(
            self.values[:, order],
            None if self.mask is None else self.mask[:, order],
            self.rows,
            labels,
        )

    def numeric(self, ignored: NDArray[np.bool_] | None = None) -> "Cells":
        """Objects as numbers of one dtype, if one holds them exactly. A gap becomes NaN."""
        if self.values.dtype != object:
            return self
        values = self.values.copy()
        for unread in (self.mask, ignored):
            if unread is not None:
                values[unread] = 0
        values[is_missing(values)] = math.nan
        items = [x.item() if isinstance(x, np.generic) else x for x in values.flat]
        if not set(map(type, items)) <= {int, float}:
            for place, item in enumerate(items):
                if not is_number(item):
                    cell = self.name(*map(int, np.unravel_index(place, values.shape)))
                    raise TypeError(
                        f"the entry {cell} is {item!r}, not a real number; convert the table to "
                        "numbers, with fillna(inf) for the pairs that are forbidden when minimising"
                    )
        elif any(type(x) is float for x in items) and all(
            type(x) is float or abs(x) <= 2**53 for x in items
        ):
            items = list(map(float, items))
        array = packed(items)
        array = np.fromiter(array, object, len(array)) if isinstance(array, list) else array
        return replace(self, values=array.reshape(values.shape))

    def missing(self, *cell: int) -> NotANumber:
        return NotANumber(
            f"the entry {self.name(*cell)} is NaN or missing; to forbid that pair, mask it, or use "
            "fillna(inf) when minimising and fillna(-inf) when maximising"
        )

    def masked(self, rows: slice = slice(None), columns: slice = slice(None)) -> NDArray[Any]:
        values = self.values[rows, columns]
        return values if self.mask is None else np.ma.array(values, mask=self.mask[rows, columns])


def _may_be_rounded(values: NDArray[Any]) -> bool:
    return bool(((np.abs(values) >= 2**53) & np.isfinite(values)).any())


def _refuse_repeats(labels: Sequence[Any], side: str) -> None:
    place = {label: i for i, label in enumerate(labels)}
    if len(place) < len(labels):
        repeated = next(label for i, label in enumerate(labels) if place[label] != i)
        raise ValueError(f"the {side} label {repeated!r} is repeated, but each node needs its own")


def two_sides(rows: list[Any] | None, r: int, columns: list[Any] | None, c: int) -> Sequence[Any]:
    """The nodes of both sides. Those without labels are numbered as in networkx."""
    if rows is None and columns is None:
        return range(r + c)
    first, second = (
        range(r) if rows is None else rows,
        range(r, r + c) if columns is None else columns,
    )
    known = set(first)
    for label in second:
        if label in known:
            raise ValueError(
                f"{label!r} names a node on both sides (one without labels is numbered "
                f"{'from 0' if rows is None else f'from {r}'}); rename one side, "
                "or use from_pairwise or one set of points if they are the same things"
            )
    return [*first, *second]


def _tiles(cells: Cells) -> Iterator[tuple[int, int, NDArray[Any], NDArray[Any], Any]]:
    """For each tile above the diagonal: its corner, it and its mirror, and the cells to read."""
    n = len(cells.values)
    for i in range(0, n, _TILE):
        for j in range(i, n, _TILE):
            rows, columns = slice(i, i + _TILE), slice(j, j + _TILE)
            upper, lower = cells.masked(rows, columns), cells.masked(columns, rows).T
            yield i, j, upper, lower, ~np.tri(len(upper), dtype=bool) if i == j else ...


def upper_triangle(cells: Cells) -> Cells:
    """The square table, or its transpose, so that the upper triangle is the one that counts."""

    def is_all(side: int, missing: bool) -> bool:
        parts = ((upper, lower)[side][at] for _, _, upper, lower, at in _tiles(cells))
        return all(
            is_blank(part) and (not part.size or is_missing(part).any() == missing)
            for part in parts
        )

    if is_all(1, True):
        return cells
    if is_all(0, True):
        return cells.transposed()
    if is_all(1, False):
        return cells
    if is_all(0, False):
        return cells.transposed()
    for i, j, upper, lower, wanted in _tiles(cells):
        if cells.mask is None and np.array_equal(upper, lower):
            continue
        different = np.zeros(upper.shape, bool)
        different[wanted] = differ(upper[wanted], lower[wanted])
        for a, b in np.argwhere(different)[:1].tolist():
            u, v = i + a, j + b
            for cell, value in (((u, v), upper[a, b]), ((v, u), lower[a, b])):
                if value is not np.ma.masked and value != value:
                    raise cells.missing(*cell)
            names = (repr(x if cells.rows is None else cells.rows[x]) for x in (u, v))
            raise disagreement(
                *names, *("masked" if x is np.ma.masked else x for x in (upper[a, b], lower[a, b]))
            )
    return cells
