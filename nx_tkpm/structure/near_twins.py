"""Blobs of nodes with nearly the same neighbours, as in a blow-up that lacks a few edges."""

import numpy as np

from ..core.graph import Graph, Nodes
from ..core.run import Run
from .ordering import pattern

_SHARE = 0.12  # of two nodes' edges, that may differ


def near_twins(layers: list[Graph], run: Run) -> Nodes | None:
    """Labels of nodes that are alike in each of these graphs; None if few nodes are.

    Each node without a blob starts one, and those like it join. This is a heuristic.
    """
    n = layers[0].n
    matrices, degrees = [pattern(layer) for layer in layers], [layer.degrees() for layer in layers]
    blob, count, placed = np.full(n, -1, np.int32), 0, 0
    for leader in range(n):
        if blob[leader] >= 0:
            continue
        run.check()
        alike = blob < 0
        for matrix, degree in zip(matrices, degrees, strict=True):
            neighbours = matrix.indices[matrix.indptr[leader] : matrix.indptr[leader + 1]]
            common = np.bincount(matrix[neighbours].indices, minlength=n)
            common[neighbours] += 1  # adjacent twins have each other
            ends = degree + degree[leader]
            alike &= ends - 2 * common <= _SHARE * ends
        blob[alike] = count
        count, placed = count + 1, placed + int(alike.sum())
        if 3 * count > 2 * placed and (count >= 50 or placed == n):
            return None
    return blob
