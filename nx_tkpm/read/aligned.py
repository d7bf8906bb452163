"""A second matrix beside the graph, with the weights, the colours or the edges of a quota."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import a_few
from ..core.graph import Counts, Graph
from . import matrices
from .matrices import is_instance, is_matrix
from .source import Source


def is_frame(value: Any) -> bool:
    return is_instance(value, "pandas", "DataFrame")


def labels_of(index: Any) -> list[Any] | None:
    """The labels of a pandas index, or None for the default one."""
    default = is_instance(index, "pandas", "RangeIndex") and (index.start, index.step) == (0, 1)
    return None if default else list(index)


def is_aligned(value: Any) -> bool:
    """Whether this argument is a matrix, and neither a name nor a function."""
    return isinstance(value, np.ndarray | list) or is_frame(value) or is_matrix(value)


def entries_at(source: Source, matrix: Any, what: str) -> NDArray[Any]:
    """The matrix's entry for each edge; 0 where a sparse one has none.

    Its rows and columns are the nodes in the order of ``list(G)``, unless they are labelled.
    """
    graph, split, (rows, columns) = source.graph, source.split, (None, None)
    if matrices.is_graphblas_graph(matrix):
        rows = columns = list(matrices.square(matrix)[1])
    elif is_frame(matrix):
        rows, columns, matrix = (
            labels_of(matrix.index),
            labels_of(matrix.columns),
            matrix.to_numpy(),
        )
    matrix = matrices.computed(matrix) if is_matrix(matrix) else np.asanyarray(matrix)
    nodes, n, shape = source.nodes, graph.n, tuple(matrix.shape)

    if split is not None and shape == (split, n - split):
        i = _places(nodes[:split], rows, None, what)[graph.u]
        j = _places(nodes[split:], columns, None, what)[graph.v - split]
        if not is_matrix(matrix):
            return matrix[i, j]  # type: ignore[no-any-return]
        starts, stored_columns, values = matrices.stored(matrix)
        keys = matrices.rows_of(starts).astype(np.int64) * n + stored_columns
        return _look_up(keys, values, i * n + j)

    labelled = rows is not None and columns is not None and len(shape) == 2
    if shape not in ((n, n), (n * (n - 1) // 2,)) and not labelled:
        sides = "" if split is None else f", {split} in rows and {n - split} in columns"
        raise ValueError(f"the {what} matrix has shape {shape}, but there are {n} nodes{sides}")
    row, column = (_places(nodes, labels, source.places, what) for labels in (rows, columns))
    if is_matrix(matrix):
        _, own, values = matrices.read_entries(matrix)
        same = np.array_equal(own.u, row[graph.u]) and np.array_equal(own.v, row[graph.v])
        wanted = Graph.from_ends(own.n, row[graph.u], row[graph.v])
        return values if same else _look_up(own.keys(), values, wanted.keys())
    swap = row[graph.u] > row[graph.v]
    u, v = np.where(swap, graph.v, graph.u), np.where(swap, graph.u, graph.v)
    if matrix.ndim == 1:
        return matrix[condensed_places(n, row[u], row[v])]  # type: ignore[no-any-return]
    upper, lower = matrix[row[u], column[v]], matrix[row[v], column[u]]
    if is_blank(lower) or is_blank(upper):
        return upper if is_blank(lower) and not is_missing(upper).all() else lower  # type: ignore[no-any-return]
    for e in np.flatnonzero(differ(upper, lower))[:1]:
        raise matrices.disagreement(row[u[e]], column[v[e]], upper[e], lower[e])
    return upper  # type: ignore[no-any-return]


def condensed_places(n: int, i: Counts, j: Counts) -> Counts:
    """Where the entries (i, j) with i < j stand in the vector that ``pdist`` gives."""
    return i * (2 * n - i - 3) // 2 + j - 1


def is_missing(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Which entries are NaN, None or pandas' NA. Masked ones are not."""
    if values.dtype != object:
        return np.asarray(np.ma.filled(values != values, False))
    data = np.ma.filled(values, 0)
    flags = [x is None or is_instance(x, "pandas", "NAType") or x != x for x in data.flat]
    return np.array(flags, bool).reshape(values.shape)


def is_blank(triangle: NDArray[Any]) -> bool:
    """Whether it holds only zeros, or only NaN."""
    missing = is_missing(triangle)
    return bool(missing.all() or not (missing.any() or np.ma.filled(triangle != 0, True).any()))


def differ(upper: NDArray[Any], lower: NDArray[Any]) -> NDArray[np.bool_]:
    """Where two triangles differ by more than rounding: in the first two thirds of their digits."""
    hidden = np.ma.getmaskarray(upper), np.ma.getmaskarray(lower)
    known = ~(hidden[0] | hidden[1] | (is_missing(upper) & is_missing(lower)))
    a, b = np.ma.getdata(upper), np.ma.getdata(lower)
    different = known & (a != b)
    if a.dtype.kind == "f" and different.any():
        # Cancellation leaves errors that are small beside a typical entry, not beside their own.
        # A penalty such as 1e30 is no typical entry: it is the same in both.
        same = np.abs(a[known & ~different & (a != 0)]).min(initial=1)
        a, b = a[different], b[different]
        sizes = np.fmin(np.abs(a), np.abs(b))
        with np.errstate(over="ignore", invalid="ignore"):
            scale = np.maximum(
                sizes,
                max(
                    np.sort(sizes)[(len(sizes) - 1) // 2],
                    same if different.sum() < known.sum() else 0,
                ),
            )
            close = np.abs(a - b) <= float(np.finfo(a.dtype).eps) ** (2 / 3) * scale
        different[different] = ~(close & np.isfinite(scale))
    return np.asarray(different | (hidden[0] != hidden[1]))


def _places(nodes: Sequence[Any], labels: list[Any] | None, places: Any, what: str) -> Counts:
    """The row or column of each node."""
    if labels is None:
        return np.arange(len(nodes)) if places is None else np.asarray(places)
    place = {label: i for i, label in enumerate(labels)}
    if len(place) < len(labels):
        repeated = next(label for i, label in enumerate(labels) if place[label] != i)
        raise ValueError(f"the {what} matrix has the label {repeated!r} twice")
    if missing := [node for node in nodes if node not in place]:
        raise ValueError(f"the {what} matrix is labelled, but has no label for {a_few(missing)}")
    return np.array([place[node] for node in nodes], np.int64)


def _look_up(keys: Counts, values: NDArray[Any], wanted: Counts) -> NDArray[Any]:
    order = np.argsort(keys, kind="stable")
    at = np.searchsorted(keys, wanted, sorter=order)
    found = np.append(keys[order], -1)[at] == wanted
    entries = np.zeros(len(wanted), values.dtype)
    entries[found] = values[order[at[found]]]
    return entries
