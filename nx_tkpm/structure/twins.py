"""Partitions into twins: nodes with the same neighbours, each other aside."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from .. import _kernel
from ..core.errors import a_few
from ..core.graph import Graph, Nodes, first_true
from ..core.run import Run


def twin_labels(graph: Graph, run: Run) -> Nodes:
    """The coarsest partition, with classes numbered in the order of their first nodes. O(n + m)."""
    return _kernel.twin_labels(graph.n, graph.u, graph.v, run.check)


def check_twins(labels: Nodes, coarsest: Nodes, nodes: Sequence[Any]) -> None:
    """Every partition into twins refines the coarsest one."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    if (x := first_true(coarsest != coarsest[first[inverse]])) is not None:
        raise ValueError(
            f"the partition puts {nodes[first[inverse[x]]]!r} and {nodes[x]!r} in one class, but "
            "they are not twins: their neighbours differ"
        )


def partition_labels(
    partition: Iterable[Iterable[Hashable]] | None, coarsest: Nodes, nodes: Sequence[Any]
) -> tuple[Nodes, int]:
    """The class of each node in a caller's partition, which is checked, and how many there are."""
    if partition is None:
        return coarsest, int(coarsest.max(initial=-1)) + 1
    number = {node: i for i, node in enumerate(nodes)}
    labels, count = [-1] * len(nodes), 0
    for count, members in enumerate(partition, 1):
        if not isinstance(members, Iterable):
            raise TypeError(f"a partition is a list of sets of nodes, but it holds {members!r}")
        for node in members:
            if node not in number:
                raise ValueError(f"the partition holds {node!r}, which is not a node of the graph")
            if labels[number[node]] not in (-1, count - 1):
                raise ValueError(f"the partition holds {node!r} in two classes")
            labels[number[node]] = count - 1
    if missing := [node for node, label in zip(nodes, labels, strict=True) if label < 0]:
        raise ValueError(f"the partition leaves out {a_few(missing)}")
    result = np.array(labels, np.int32)
    check_twins(result, coarsest, nodes)
    return result, count
