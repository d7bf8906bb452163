"""The graph that the algorithms see: numbered nodes and an edge list."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Nodes: TypeAlias = NDArray[np.int32]
Edges: TypeAlias = NDArray[np.int64]  # numbers of edges, such as those of a matching
Counts: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Graph:
    """Edge e joins ``u[e] != v[e]``. Input has no parallel edges, but the search makes some."""

    n: int
    u: Nodes
    v: Nodes

    @classmethod
    def from_ends(cls, n: int, u: Any, v: Any) -> "Graph":
        return cls(int(n), np.ascontiguousarray(u, np.int32), np.ascontiguousarray(v, np.int32))

    @property
    def m(self) -> int:
        return len(self.u)

    def spanning(self, edges: Edges | Mask) -> "Graph":
        """All the nodes, and these edges."""
        return Graph(self.n, self.u[edges], self.v[edges])

    def induced(self, nodes: Mask) -> tuple["Graph", Edges]:
        """The subgraph on these nodes, renumbered in order, and the numbers that its edges had."""
        edges = np.flatnonzero(nodes[self.u] & nodes[self.v])
        number = np.cumsum(nodes, dtype=np.int32) - np.int32(1)
        return Graph(int(nodes.sum()), number[self.u[edges]], number[self.v[edges]]), edges

    def ends(self, edges: Edges | Mask) -> Mask:
        """The nodes that these edges touch."""
        touched = np.zeros(self.n, bool)
        touched[self.u[edges]] = touched[self.v[edges]] = True
        return touched

    def degrees(self) -> Counts:
        return np.bincount(self.u, minlength=self.n) + np.bincount(self.v, minlength=self.n)

    def keys(self) -> Counts:
        """A number for each edge that depends on its pair of nodes alone."""
        return np.minimum(self.u, self.v).astype(np.int64) * self.n + np.maximum(self.u, self.v)

    def incidence(self) -> list[list[tuple[int, int]]]:
        """For each node, its (neighbour, edge) pairs."""
        lists: list[list[tuple[int, int]]] = [[] for _ in range(self.n)]
        for edge, (a, b) in enumerate(zip(self.u.tolist(), self.v.tolist(), strict=True)):
            lists[a].append((b, edge))
            lists[b].append((a, edge))
        return lists


def groups(labels: NDArray[Any], count: int) -> list[Counts]:
    """For each label below `count`, the places that bear it, in order."""
    order = np.argsort(labels, kind="stable")
    stops = np.cumsum(np.bincount(labels, minlength=count)).tolist()
    return [order[start:stop] for start, stop in zip([0, *stops], stops, strict=False)]


def ranks_in_groups(labels: NDArray[Any]) -> Counts:
    """For each place, how many earlier places bear the same label."""
    order = np.argsort(labels, kind="stable")
    ordered = labels[order]
    ranks = np.empty(len(labels), np.int64)
    ranks[order] = np.arange(len(labels)) - np.searchsorted(ordered, ordered)
    return ranks
