"""Tables of weights and sets of points, as graphs."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import filterfalse
from typing import Any

import numpy as np

from ..core.errors import a_few
from ..core.run import Run
from ..read.aligned import is_missing
from ..read.arrays import Cells, two_sides, upper_triangle
from ..read.matrices import computed, is_matrix, rows_of, stored
from ..read.tables import Pairs, Points, SparseTable, Table, surveyed

__all__ = ["from_bipartite", "from_pairwise", "from_points"]

# scipy's other names for the metrics that the kernel knows.
_ALIASES = {
    **dict.fromkeys(("euclid", "eu", "e"), "euclidean"),
    **dict.fromkeys(("sqeuclid", "sqe"), "sqeuclidean"),
    **dict.fromkeys(("cblock", "cb", "c"), "cityblock"),
    **dict.fromkeys(("chebychev", "cheby", "cheb", "ch"), "chebyshev"),
}


def from_pairwise(D: Any) -> Pairs:
    """Take a square table as a graph in which any two rows may be paired.

    Every entry off the diagonal is a weight, zero too. The table is not copied, so do not change it
    while the result is in use.

    Parameters
    ----------
    D : array, masked array, DataFrame or nested list
        A symmetric table, or the vector that ``scipy.spatial.distance.pdist`` gives. If one
        triangle is all zero or all NaN, the other counts. A masked entry forbids the pair, and so
        does ``+inf`` when minimising and ``-inf`` when maximising.

    Returns
    -------
    object
        Every function takes it in place of a graph. The nodes are 0 to n - 1, or a DataFrame's row
        labels, with which its columns are aligned.

    Raises
    ------
    ValueError
        If an entry is NaN, the triangles differ by more than rounding, or a label is repeated.
    TypeError
        If an entry is no real number.

    Examples
    --------
    >>> D = [[0, 0, 7, 9], [0, 0, 8, 6], [7, 8, 0, 1], [9, 6, 1, 0]]
    >>> M = nx_tkpm.optimal_matching(nx_tkpm.from_pairwise(D), maximize=False)
    >>> M.edges, M.value
    (((0, 1), (2, 3)), 1)
    """
    cells = Cells.of(D, "from_pairwise")
    shape = cells.values.shape
    if len(shape) == 1:
        n = (1 + math.isqrt(1 + 8 * shape[0])) // 2 if shape[0] else 0
        if n * (n - 1) // 2 != shape[0]:
            raise ValueError(f"a vector of {shape[0]:,} entries is not what pdist gives for any n")
        cells = replace(cells, rows=None).numeric()
        return _checked(Table(range(n), None, cells.values, cells.mask), cells.missing)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"from_pairwise takes a square table, but this one has shape {shape}; use "
            "from_bipartite to pair its rows with its columns, or from_points for coordinates"
        )
    n, labels = shape[0], cells.rows or cells.columns
    if labels is not None:
        rows, columns = (side or list(range(n)) for side in (cells.rows, cells.columns))
        if set(rows) == set(columns):
            cells, labels = replace(cells, columns=columns).with_columns(rows), rows
        elif cells.rows and cells.columns:
            stray = next(filterfalse(set(columns).__contains__, rows))
            raise ValueError(
                f"the row label {stray!r} is not among the column labels; use "
                "from_bipartite if rows and columns are different things"
            )
        cells = replace(cells, rows=labels, columns=labels)
    cells = cells.numeric(np.eye(n, dtype=bool) if cells.values.dtype == object else None)
    upper = upper_triangle(cells)
    missing = cells.missing if upper is cells else lambda u, v: cells.missing(v, u)
    return _checked(Table(labels or range(n), None, upper.values, upper.mask), missing)


def from_bipartite(C: Any) -> Pairs:
    """Take a table as a graph in which each row may be paired with each column.

    Every entry is a weight, zero too. The table is not copied, so do not change it while the result
    is in use.

    Parameters
    ----------
    C : array, masked array, DataFrame, nested list or sparse matrix
        Of any shape (r, c). Of a sparse matrix only the stored entries are pairs. A masked entry
        forbids the pair, and so does ``+inf`` when minimising and ``-inf`` when maximising.

    Returns
    -------
    object
        Every function takes it in place of a graph. The rows are the nodes 0 to r - 1 and the
        columns r to r + c - 1, or else a DataFrame's labels; its default index is no label.

    Raises
    ------
    ValueError
        If an entry is NaN, or a label is repeated or stands on both sides.
    TypeError
        If an entry is no real number.

    Examples
    --------
    >>> M = nx_tkpm.optimal_matching(nx_tkpm.from_bipartite([[4, 0, 3], [2, 0, 5]]), maximize=False)
    >>> M.edges, M.value, set(M.unmatched)
    (((0, 3), (1, 2)), 2, {4})
    """
    matrix = computed(C) if is_matrix(C) else None
    cells = Cells(np.zeros(0)) if matrix is not None else Cells.of(C, "from_bipartite")
    shape = cells.values.shape if matrix is None else matrix.shape
    if len(shape) != 2:
        raise ValueError(
            f"from_bipartite takes a table of rows and columns, not one of shape {shape}"
        )
    r, c = shape
    nodes = two_sides(cells.rows, r, cells.columns, c)
    if matrix is None:
        cells = cells.numeric()
        return _checked(
            Table(nodes, r, cells.values, cells.mask), lambda u, v: cells.missing(u, v - r)
        )
    starts, columns, values = stored(matrix)
    for entry in np.flatnonzero(values != values)[:1]:
        raise cells.missing(rows_of(starts)[entry], columns[entry])
    return SparseTable(nodes, r, matrix)


def from_points(X: Any, Y: Any = None, *, metric: str | Callable[..., Any] = "euclidean") -> Pairs:
    """Take points as a graph in which the weight of a pair is its distance.

    The least sum under ``"euclidean"``, ``"sqeuclidean"``, ``"cityblock"`` or ``"chebyshev"`` is
    found without ever holding all pairs. Anything else builds the table of distances, and is
    refused at once if that would pass 4 GiB.

    Parameters
    ----------
    X : array, DataFrame or nested list
        A row of coordinates for each point. A vector holds points on a line.
    Y : the same, optional
        With it, each point of X may be paired with each of Y. Without it, any two of X.
    metric : str or callable
        As in ``scipy.spatial.distance.pdist``. The weight is the float that it gives.

    Returns
    -------
    object
        Every function takes it in place of a graph. The nodes are numbered through X and on through
        Y, or else they are the DataFrames' row labels; the default index is no label.

    Raises
    ------
    ValueError
        If a coordinate is not finite, the columns of X and Y differ, or a label is repeated.
    TypeError
        If a coordinate is no real number.

    Examples
    --------
    >>> points = nx_tkpm.from_points([(0, 0), (9, 9), (3, 4), (9, 8)])
    >>> M = nx_tkpm.min_weight_perfect_matching(points)
    >>> M.edges, M.value
    (((0, 2), (1, 3)), 6.0)
    """
    if not (isinstance(metric, str) or callable(metric)):
        raise TypeError(f"metric must be one of scipy's names or a function, not {metric!r}")
    if isinstance(metric, str):
        metric = _ALIASES.get(metric.lower(), metric.lower())
        _check_metric(metric)
    first = _coordinates(X)
    r = len(first.values)
    if Y is None:
        return Points(first.rows or range(r), None, (first.values,), metric)
    second = _coordinates(Y)
    if first.columns and second.columns and (odd := set(first.columns) ^ set(second.columns)):
        raise ValueError(f"only one of X and Y has the column {a_few(sorted(odd, key=repr))}")
    if first.values.shape[1] != second.values.shape[1] and r and len(second.values):
        raise ValueError(
            f"X has {first.values.shape[1]} coordinates, but Y has {second.values.shape[1]}"
        )
    second = second.with_columns(first.columns) if first.columns else second
    nodes = two_sides(first.rows, r, second.rows, len(second.values))
    return Points(nodes, r, (first.values, second.values), metric)


def _check_metric(metric: str) -> None:
    if metric not in _ALIASES.values():
        from scipy.spatial.distance import pdist

        try:
            pdist(np.array([[0.0], [1.0], [3.0]]), metric)  # type: ignore[call-overload]
        except ValueError as error:
            if "unknown" in str(error).lower():
                raise ValueError(
                    f"unknown metric {metric!r}; the names are those of scipy's pdist"
                ) from None


def _coordinates(given: Any) -> Cells:
    cells = Cells.of(given, "from_points")
    if cells.values.ndim not in (1, 2):
        raise ValueError(f"from_points takes a row for each point, not shape {cells.values.shape}")
    if cells.values.ndim == 1:
        cells = replace(
            cells,
            values=cells.values[:, None],
            mask=None if cells.mask is None else cells.mask[:, None],
        )
    cells = cells.numeric()
    values = cells.values.astype(float) if cells.values.dtype == object else cells.values
    unknown = ~np.isfinite(values) if cells.mask is None else cells.mask | ~np.isfinite(values)
    if unknown.any():
        raise ValueError(
            f"the coordinate {cells.name(*np.argwhere(unknown)[0])} is NaN, infinite or masked; "
            "fill it in with fillna, or drop the point with dropna"
        )
    return replace(cells, values=values)


def _checked(table: Table, missing: Callable[..., Exception]) -> Table:
    """`missing` gives the error for the pair of a NaN."""
    table = surveyed(table, Run(), missing)
    if table.extremes is None and table.nodes:
        graph, values = table.entries(Run())
        for edge in np.flatnonzero(is_missing(values))[:1]:
            raise missing(int(graph.u[edge]), int(graph.v[edge]))
    return table
