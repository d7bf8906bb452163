"""Reading scipy's sparse arrays, and GraphBLAS matrices and graphs."""

import sys
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .graph import Graph
from .source import Request, Source


def _is_instance(value: Any, module: str, name: str) -> bool:
    """Like isinstance, without importing the library."""
    return any(
        base.__name__ == name and base.__module__.partition(".")[0] == module
        for base in type(value).__mro__
    )


def is_graphblas_graph(G: Any) -> bool:
    return any(_is_instance(G, "graphblas_algorithms", name) for name in ("Graph", "DiGraph"))


def is_graphblas(G: Any) -> bool:
    return is_graphblas_graph(G) or any(
        _is_instance(G, "graphblas", name)
        for name in ("Matrix", "TransposedMatrix", "MatrixExpression", "MatrixInfixExpr")
    )


def is_matrix(G: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return (sparse is not None and sparse.issparse(G)) or is_graphblas(G)


def square(G: Any) -> tuple[Any, Sequence[Any]]:
    """The matrix itself, and the names of its nodes."""
    labelled = is_graphblas_graph(G)
    if labelled and (G.is_directed() or G.is_multigraph()):
        raise nx.NetworkXNotImplemented("not implemented for directed or multigraph type")
    A = G.matrix if labelled else G
    if len(A.shape) != 2 or A.shape[0] != A.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, but this one has shape {A.shape}")
    nodes = range(A.shape[0])
    return A, [G.id_to_key[i] for i in nodes] if labelled else nodes


def _entries(A: Any, once: bool = True) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The stored entries row by row. With `once`, repeats are added up, on a copy."""
    if is_graphblas(A):
        rows, columns, values = A.to_coo()
        return rows.astype(np.int32), columns.astype(np.int32), values
    A = A.tocsr()
    if once and not A.has_canonical_format:
        A = A.copy()
        A.sum_duplicates()
    rows = np.repeat(np.arange(A.shape[0], dtype=np.int32), np.diff(A.indptr))
    return rows, A.indices[: len(rows)], A.data[: len(rows)]


def read_pattern(G: Any) -> Source:
    """The symmetrised pattern. Most edges appear twice, which twins and orderings put up with."""
    A, nodes = square(G)
    rows, columns, _ = _entries(A, once=False)
    if not (off := rows != columns).all():
        rows, columns = rows[off], columns[off]
    return Source(nodes, Graph.from_ends(len(nodes), rows, columns), [])


def read_entries(G: Any) -> tuple[Sequence[Any], Graph, NDArray[Any]]:
    """The nodes, each edge once in the order of its key, and its entry in either triangle."""
    A, nodes = square(G)
    rows, columns, values = _entries(A)
    off = np.flatnonzero(rows != columns)
    keys = Graph.from_ends(len(nodes), rows[off], columns[off]).keys()
    order = np.argsort(keys, kind="stable")
    keys, values = keys[order], values[off[order]]
    repeat = np.flatnonzero(keys[1:] == keys[:-1])
    upper, lower = values[repeat], values[repeat + 1]
    both_nan = (upper != upper) & (lower != lower)
    for at in repeat[(upper != lower) & ~both_nan][:1]:
        i, j = divmod(int(keys[at]), len(nodes))
        raise ValueError(
            f"the triangles of the matrix disagree: entry ({i}, {j}) is {values[at]}, but entry "
            f"({j}, {i}) is {values[at + 1]}; make it symmetric, or pass one triangle"
        )
    u, v = np.divmod(np.delete(keys, repeat), max(len(nodes), 1))
    return nodes, Graph.from_ends(len(nodes), u, v), np.delete(values, repeat)


def read_matrix(G: Any, requests: list[Request]) -> Source:
    """The entries answer to any name as weights, and otherwise to the name "weight"."""
    nodes, graph, values = read_entries(G)

    def column(request: Request) -> tuple[Any, int]:
        if request.key is ...:
            return [{"weight": x} for x in values.tolist()], graph.m
        if not request.numeric and request.key != "weight":
            return [request.default] * graph.m, 0
        for dtype, kinds in ((np.int64, "biu"), (np.float64, "f")):
            if request.numeric and values.dtype.kind in kinds and np.can_cast(values.dtype, dtype):
                return values.astype(dtype, copy=False), graph.m
        return values.tolist(), graph.m

    return Source(nodes, graph, [column(request) for request in requests])
