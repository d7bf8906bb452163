"""Tables of weights and sets of points, as graphs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arguments import real_number
from ..core.errors import warn
from ..core.graph import first_true
from ..core.run import Run
from ..read.arrays import Cells
from ..read.axes import matching_coordinates, square_labels, warn_of_same_things
from ..read.columns import warn_of_totals
from ..read.condensed import check_order, node_count
from ..read.frames import has_index
from ..read.labels import Side, two_sides
from ..read.matrices import computed, is_matrix, rows_of, stored
from ..read.numbers import EXACT_IN_FLOATS, is_missing
from ..read.pairs import Pairs
from ..read.tables import Points, SparseTable, Table, surveyed

__all__ = ["from_bipartite", "from_pairwise", "from_points"]

# scipy's other names for the metrics that the kernel knows.
_ALIASES = {
    **dict.fromkeys(("euclid", "eu", "e"), "euclidean"),
    **dict.fromkeys(("sqeuclid", "sqe"), "sqeuclidean"),
    **dict.fromkeys(("cblock", "cb", "c"), "cityblock"),
    **dict.fromkeys(("chebychev", "cheby", "cheb", "ch"), "chebyshev"),
}
_GAPS_IN_TABLES = "with fillna(inf) for the pairs that are forbidden when minimising"
_GAPS_IN_POINTS = "and fill in or drop the coordinates that are unknown"


def from_pairwise(D: Any) -> Pairs:
    """Take a square table as a graph in which any two rows may be paired.

    Every entry off the diagonal is a weight, zero too. The table is not copied, so do not change it
    while the result is in use.

    Parameters
    ----------
    D : array, masked array, DataFrame or nested list
        A symmetric table, or the vector that ``scipy.spatial.distance.pdist`` gives. If one
        triangle is all zero, all NaN, all infinite or all masked, the other counts. Otherwise a
        masked entry forbids the pair, and so does ``+inf`` when minimising and ``-inf`` when
        maximising.

    Returns
    -------
    object
        Every function takes it in place of a graph. The nodes are 0 to n - 1, or a DataFrame's row
        labels, with which its columns are aligned, also where they are numbers as text.

    Raises
    ------
    ValueError
        If an entry is NaN, the triangles differ by more than rounding, a label is repeated, or
        `D` is a Series indexed by pairs.
    TypeError
        If an entry is no real number.

    Examples
    --------
    >>> D = [[0, 0, 7, 9], [0, 0, 8, 6], [7, 8, 0, 1], [9, 6, 1, 0]]
    >>> M = nx_tkpm.optimal_matching(nx_tkpm.from_pairwise(D), maximize=False)
    >>> M.edges, M.value
    (((0, 1), (2, 3)), 1)
    """
    check_order(D, "from_pairwise's input")
    cells = Cells.of(D, "from_pairwise", square=True)
    shape = cells.values.shape
    if len(shape) == 1:
        nodes: Sequence[Any] = range(node_count(shape[0]))
        cells = replace(cells, rows=None).numeric(_GAPS_IN_TABLES)
        table = Table(nodes, None, cells.values, cells.mask, indexes=(None,))
        return _checked(table, cells.missing)
    if len(shape) != 2 or shape[0] != shape[1]:
        in_a_column = ". If its first column holds the labels, they must be the other headers"
        raise ValueError(
            f"from_pairwise takes a square table, but this one has shape {shape}; use "
            "from_bipartite to pair its rows with its columns, or from_points for coordinates"
            + (in_a_column if cells.columns and shape[0] < shape[1] else "")
        )
    cells, side = square_labels(cells)
    diagonal = np.eye(shape[0], dtype=bool) if cells.values.dtype == object else None
    cells = cells.numeric(_GAPS_IN_TABLES, diagonal)
    upper = cells.upper_triangle()
    missing = cells.missing if upper is cells else lambda u, v: cells.missing(v, u)
    table = Table(side.nodes, None, upper.values, upper.mask, indexes=(side.labels,))
    return _checked(table, missing)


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
        columns r to r + c - 1, or else a pandas DataFrame's labels; its default index is no label.
        So that you need not compute those nodes, it has:

        ``rows``, ``columns``
            The nodes of each side, as lists.
        ``by_side(rows, columns)``
            A mapping by node, for `capacity` or for groups. Each side takes one value for all (a
            tuple is one value), a sequence in order, or a Series: by label if that side has
            labels, and else in order.
        ``positions(M)``
            The row and the column of each pair, as the two arrays that
            ``scipy.optimize.linear_sum_assignment`` gives.

    Raises
    ------
    ValueError
        If an entry is NaN, or a label is repeated or stands on both sides.
    TypeError
        If an entry is no real number.

    Examples
    --------
    >>> T = nx_tkpm.from_bipartite([[4, 0, 3], [2, 0, 5]])
    >>> M = nx_tkpm.optimal_matching(T, maximize=False)
    >>> M.edges, M.value, set(M.unmatched)
    (((0, 3), (1, 2)), 2, {4})
    >>> T.positions(M)
    (array([0, 1]), array([1, 0]))
    >>> nx_tkpm.optimal_matching(T, maximize=False, capacity=T.by_side(1, [1, 2, 1])).value
    0
    """
    matrix = computed(C) if is_matrix(C) else None
    cells = Cells(np.zeros(0)) if matrix is not None else Cells.of(C, "from_bipartite")
    shape = cells.values.shape if matrix is None else matrix.shape
    if len(shape) != 2:
        raise ValueError(
            f"from_bipartite takes a table of rows and columns, not one of shape {shape}"
        )
    r, c = shape
    first, second = two_sides(cells.rows, r, cells.column_nodes, c)
    nodes, indexes = _joined(first, second), (first.labels, second.labels)
    if matrix is None:
        if cells.column_nodes is None:
            indexes = first.labels, cells.columns
        cells = cells.numeric(_GAPS_IN_TABLES)
        table = Table(nodes, r, cells.values, cells.mask, indexes=indexes)
        table = _checked(table, lambda u, v: cells.missing(u, v - r))
        warn_of_same_things(cells)
        warn_of_totals(cells.columns, "column")
        return table
    starts, columns, values = stored(matrix)
    if (entry := first_true(values != values)) is not None:
        raise cells.missing(rows_of(starts)[entry], columns[entry])
    return SparseTable(nodes, r, matrix, indexes=indexes)


def from_points(
    X: Any,
    Y: Any = None,
    *,
    metric: str | Callable[..., Any] = "euclidean",
    max_distance: float | None = None,
) -> Pairs:
    """Take points as a graph in which the weight of a pair is its distance.

    Under ``"euclidean"``, ``"sqeuclidean"``, ``"cityblock"``, ``"chebyshev"``, ``"cosine"`` and
    ``"correlation"``, the distances are never all held. Any other metric builds their table, and is
    refused at once if that would pass 4 GiB.

    Parameters
    ----------
    X : array, DataFrame or nested list
        A row of coordinates for each point. A vector holds points on a line.
    Y : the same, optional
        With it, each point of X may be paired with each of Y. Without it, any two of X. The
        columns of two frames are aligned by name.
    metric : str or callable
        As in ``scipy.spatial.distance.pdist``. The weight is the float that it gives. Under
        ``"mahalanobis"``, columns that are constant or follow from the others do not count.
    max_distance : float, optional
        Points that are further apart under the metric are no pair: a caliper, or a search radius.

    Returns
    -------
    object
        Every function takes it in place of a graph. The nodes are numbered through X and on through
        Y, or else they are the DataFrames' row labels; the default index is no label. With Y it
        has ``rows``, ``columns``, ``by_side`` and ``positions``, as in :func:`from_bipartite`.

    Raises
    ------
    ValueError
        If a coordinate is not finite, there are no columns, those of X and Y differ, a label is
        repeated, or `max_distance` is negative or NaN.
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
    reach = math.inf if max_distance is None else real_number("max_distance", max_distance)
    if not reach >= 0:
        raise ValueError(f"max_distance must be at least 0, not {reach}; None sets no limit")
    first = _coordinates(X)
    r = len(first.values)
    if Y is None:
        nodes = first.rows or range(r)
        return Points(nodes, None, (first.values,), metric, reach, indexes=(first.rows,))
    second = matching_coordinates(first, _coordinates(Y), has_index(X) and has_index(Y))
    rows, columns = two_sides(first.rows, r, second.rows, len(second.values))
    sides, indexes = (first.values, second.values), (rows.labels, columns.labels)
    return Points(_joined(rows, columns), r, sides, metric, reach, indexes=indexes)


# Pickles of their results call the readers by these names.
from_pairwise.__module__ = from_bipartite.__module__ = from_points.__module__ = "nx_tkpm"


def _joined(first: Side, second: Side) -> Sequence[Any]:
    r, c = len(first.nodes), len(second.nodes)
    if (first.nodes, second.nodes) == (range(r), range(r, r + c)):
        return range(r + c)
    return [*first.nodes, *second.nodes]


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
    if len(cells.values) and not cells.values.shape[1]:
        raise ValueError(
            "the points have rows but no columns, and so no distances; if they come from a file, "
            "read it with its separator, as in read_csv(..., sep=';')"
        )
    cells = cells.numeric(_GAPS_IN_POINTS)
    values = cells.values.astype(float) if cells.values.dtype == object else cells.values
    unknown = ~np.isfinite(values) if cells.mask is None else cells.mask | ~np.isfinite(values)
    if unknown.any():
        row, column = np.argwhere(unknown)[0]
        if unknown[:, column].all() and len(values) > 1:
            raise ValueError(
                f"the column {cells.label(1, column)!r} of the points has no finite number; "
                "drop that column"
            )
        raise ValueError(
            f"the coordinate {cells.name(row, column)} is NaN, infinite or masked; "
            "fill it in with fillna, or drop the point with dropna"
        )
    if cells.values.dtype.kind in "iuO":
        _warn_of_rounding(cells)
    return replace(cells, values=values)


def _warn_of_rounding(cells: Cells) -> None:
    """Of integers that no float holds, such as times in nanoseconds."""
    for row, column in np.argwhere(np.abs(cells.values.astype(float)) >= EXACT_IN_FLOATS):
        number = cells.values[row, column]
        if isinstance(number, int | np.integer) and int(float(number)) != int(number):
            warn(
                f"the coordinate {cells.name(row, column)} is {number}, which is rounded to a "
                "float. Subtract an offset from its column, or take coarser units"
            )
            return


def _checked(table: Table, missing: Callable[..., Exception]) -> Table:
    """`missing` gives the error for the pair of a NaN."""
    table = surveyed(table, Run(), missing)
    if table.extremes is None and table.nodes:
        graph, values = table.entries(Run())
        if (edge := first_true(is_missing(values))) is not None:
            raise missing(int(graph.u[edge]), int(graph.v[edge]))
    return table
