"""A second matrix beside the graph, with the weights, the colours or the values of a quota."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import a_few, warn
from ..core.graph import Counts, Graph, first_true, places_in
from . import labels, matrices
from .condensed import check_order, condensed_places
from .frames import as_array, has_index, is_frame, is_vector, mask_of
from .labels import DEFAULT_INDEX, Labels, Side
from .matrices import is_matrix
from .source import Source
from .triangles import Tile, lower_counts, tiles_of


def is_aligned(value: Any) -> bool:
    """Whether this argument is a matrix, and neither a name nor a function."""
    if isinstance(value, str):
        return False
    dense = isinstance(value, np.ndarray | list) or is_frame(value) or is_vector(value)
    return dense or is_matrix(value)


def is_function(value: Any) -> bool:
    return callable(value) and not is_aligned(value)  # a GraphBLAS matrix is callable too


def is_name(value: Any) -> bool:
    """Whether it can stand for a table's own entries: it holds no values, and computes none."""
    if isinstance(value, str | bytes):
        return True
    return not (isinstance(value, Iterable) or hasattr(value, "shape") or callable(value))


def entries_at(source: Source, matrix: Any, what: str) -> NDArray[Any]:
    """The matrix's entry for each edge; 0 where a sparse one has none.

    Its rows and columns are the nodes in the order of ``list(G)``, unless they are labelled. It
    may also have the rows and the columns of a table, or the two sides of a graph as its labels.
    """
    what = f"the {what} matrix"
    graph, split, n = source.graph, source.split, source.graph.n
    rows, columns = _labels(matrix, source, what)
    matrix = matrices.computed(matrix) if is_matrix(matrix) else _dense(matrix)
    shape = tuple(matrix.shape)

    if split is not None and shape == (split, n - split):
        first, second = source.sides()
        i = _places(first, rows, None, what)[graph.u]
        j = _places(second, columns, None, what)[graph.v - split]
        return _at_cells(matrix, i, j)
    if sides := _places_on_two_sides(source, rows, columns, shape):
        labels.refuse_repeats(rows, f"{what}'s label")
        labels.refuse_repeats(columns, f"{what}'s label")
        return _at_cells(matrix, *_cells_across(source, *sides, what))

    is_labelled = rows and columns and (split is None or min(shape) >= n)
    if shape not in ((n, n), (n * (n - 1) // 2,)) and not is_labelled:
        raise _wrong_shape(source, shape, what)
    row = _places(source.all_nodes(), rows, source.places, what)
    column = row if columns == rows else _places(source.all_nodes(), columns, source.places, what)
    return _of_square(matrix, graph, row, column)


def _at_cells(matrix: Any, i: Counts, j: Counts) -> NDArray[Any]:
    if not is_matrix(matrix):
        return matrix[i, j]  # type: ignore[no-any-return]
    starts, columns, values = matrices.stored(matrix)
    width = int(matrix.shape[1])
    keys = matrices.rows_of(starts).astype(np.int64) * width + columns
    return _look_up(keys, values, i * width + j)


def _of_square(matrix: Any, graph: Graph, row: Counts, column: Counts) -> NDArray[Any]:
    """From the triangle that counts, or from pdist's vector. `row` and `column` are by node."""
    if is_matrix(matrix):
        _, own, values = matrices.read_entries(matrix)
        same = np.array_equal(own.u, row[graph.u]) and np.array_equal(own.v, row[graph.v])
        wanted = Graph.from_ends(own.n, row[graph.u], row[graph.v])
        return values if same else _look_up(own.keys(), values, wanted.keys())
    swap = row[graph.u] > row[graph.v]
    u, v = np.where(swap, graph.v, graph.u), np.where(swap, graph.u, graph.v)
    if matrix.ndim == 1:
        return matrix[condensed_places(graph.n, row[u], row[v])]  # type: ignore[no-any-return]
    upper, lower = matrix[row[u], column[v]], matrix[row[v], column[u]]

    def conflict(_: int, edge: int, above: Any, below: Any) -> Exception:
        return matrices.disagreement(row[u[edge]], column[v[edge]], above, below)

    tile = Tile(upper[np.newaxis], lower[np.newaxis])
    return lower if lower_counts(lambda: [tile], conflict) else upper  # type: ignore[no-any-return]


def _places_on_two_sides(
    source: Source, rows: Labels, columns: Labels, shape: tuple[int, ...]
) -> tuple[Counts, Counts] | None:
    """By node: its row and its column, or -1. None unless a frame's two axes name different nodes.

    Beside labels, a default index stands for its own numbers, but only where that cannot differ
    from reading it in order: they are all the other nodes, and come in that order.
    """
    if rows is None or columns is None or not (rows or columns) or rows == columns:
        return None
    nodes, sides = source.nodes, []
    for given, size in zip((rows, columns), shape, strict=True):
        found = labels.places_of(nodes, given or range(size))
        places = np.array([-1 if place is None else place for place in found], np.int64)
        is_in_order = np.array_equal(places[places >= 0], np.arange(size))
        if not given and not (is_in_order and sum(shape) == len(nodes)):
            return None
        sides.append(places)
    row, column = sides
    has_row, has_column = row >= 0, column >= 0
    are_apart = has_row.any() and has_column.any() and not (has_row & has_column).any()
    return (row, column) if are_apart else None


def _cells_across(source: Source, row: Counts, column: Counts, what: str) -> tuple[Counts, Counts]:
    """The row and the column of each edge. A node without edges needs neither."""
    graph = source.graph
    if (lacking := (row < 0) & (column < 0) & (graph.degrees() > 0)).any():
        raise labels.no_label(source.names(np.flatnonzero(lacking)), what)
    i, j = np.maximum(row[graph.u], row[graph.v]), np.maximum(column[graph.u], column[graph.v])
    if (edge := first_true((i < 0) | (j < 0))) is not None:
        raise ValueError(
            f"{what} has no entry for edge {source.name_edge(edge)}, since both its nodes label "
            f"{'columns' if i[edge] < 0 else 'rows'}"
        )
    return i, j


def _wrong_shape(source: Source, shape: tuple[int, ...], what: str) -> ValueError:
    n, split = len(source.nodes), source.split
    message = f"{what} has shape {shape}, but there are {n} nodes"
    if split is not None:
        message += f", {split} in rows and {n - split} in columns"
        if shape == (n - split, split):
            message += "; transpose it"
    elif len(shape) == 2 and shape[0] != shape[1]:
        message += (
            "; if it has one side of the graph down and the other across, pass a pandas DataFrame "
            "whose index and columns are those nodes, and name an index that counts from 0"
        )
    return ValueError(message)


def aligned_table(source: Source, matrix: Any, what: str) -> NDArray[Any] | None:
    """A dense matrix beside a table, in the table's shape and without a mask; else None."""
    if is_matrix(matrix) or mask_of(matrix) is not None:
        return None
    what, split, n = f"the {what} matrix", source.split, len(source.nodes)
    (rows, columns), values = _labels(matrix, source, what), as_array(matrix)
    if split is None and values.shape == (n * (n - 1) // 2,):
        return values
    if values.shape != ((n, n) if split is None else (split, n - split)):
        return None
    sides = source.sides()
    i, j = _places(sides[0], rows, None, what), _places(sides[-1], columns, None, what)
    if (np.diff(i) != 1).any() or (np.diff(j) != 1).any():
        values = values[np.ix_(i, j)]
    if split is None and lower_counts(partial(tiles_of, values, None), matrices.disagreement):
        return values.T
    return values


def _labels(matrix: Any, source: Source, what: str) -> tuple[Labels, Labels]:
    if matrices.is_graphblas_graph(matrix):
        nodes = list(matrices.square(matrix)[1])
        return nodes, nodes
    if not is_frame(matrix):
        n = len(source.nodes)
        if is_vector(matrix) and len(matrix) == n * (n - 1) // 2:  # any other has the wrong shape
            check_order(matrix, what, may_be_by_node=len(matrix) == n)
        return None, None
    if not has_index(matrix) and not source.sides()[-1].labels:
        return None, None  # polars and pyarrow name every column, whether or not that means a node
    return labels.row_labels(matrix), labels.column_labels(matrix)


def _dense(matrix: Any) -> NDArray[Any]:
    values, mask = as_array(matrix), mask_of(matrix)
    return values if mask is None else np.ma.array(values, mask=mask)


def _places(side: Side, given: Labels, in_order: Any, what: str) -> Counts:
    """The row or column of each node. `in_order` is that of a matrix without labels, or None."""
    nodes = side.nodes
    if given == DEFAULT_INDEX and side.labels:
        _warn_of_numbers_out_of_order(nodes, in_order, what)
    if given:
        given = labels.labels_beside(nodes, given, what)
    if not given:
        return np.arange(len(nodes)) if in_order is None else np.asarray(in_order)
    labels.refuse_repeats(given, f"{what}'s label")
    labels.warn_of_alignment_by_number(side, given, what)
    places = labels.places_of(nodes, given)
    if None in places:
        places = labels.places_of_all(side.labels or nodes, given, what)
    return np.array(places, np.int64)


def _warn_of_numbers_out_of_order(nodes: Sequence[Any], in_order: Any, what: str) -> None:
    listed = nodes if in_order is None else [nodes[x] for x in np.argsort(in_order).tolist()]
    if labels.is_shuffle(listed, range(len(nodes))):
        warn(
            f"{what} has pandas' default index, so it is read in the order of the nodes, which is "
            f"{a_few(listed, 3)}. Pass its to_numpy() if that is meant, or name its index and its "
            "columns with rename_axis if they hold the nodes"
        )


def _look_up(keys: Counts, values: NDArray[Any], wanted: Counts) -> NDArray[Any]:
    at, entries = places_in(keys, wanted), np.zeros(len(wanted), values.dtype)
    entries[at >= 0] = values[at[at >= 0]]
    return entries
