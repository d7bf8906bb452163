"""The graph that the algorithms see: numbered nodes and an edge list."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Nodes: TypeAlias = NDArray[np.int32]
Edges: TypeAlias = NDArray[np.int64]  # numbers of edges, such as those of a matching
Counts: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Graph:
    """Edge e joins ``u[e] != v[e]``. Edges may be parallel."""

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

    def flags(self, nodes: list[int] | Nodes) -> Mask:
        chosen = np.zeros(self.n, bool)
        chosen[nodes] = True
        return chosen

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

    def joined(self, n: int, u: Any, v: Any) -> "Graph":
        """With n nodes in all, and these edges after its own."""
        return Graph.from_ends(n, np.append(self.u, u), np.append(self.v, v))

    def incidence(self) -> Callable[[int], list[tuple[int, int]]]:
        """A function that lists a node's (neighbour, edge) pairs, each list made on first use."""
        order = np.argsort(np.append(self.u, self.v), kind="stable")
        others, edges = np.append(self.v, self.u)[order], order % max(self.m, 1)
        first = [0, *np.cumsum(self.degrees()).tolist()]

        @cache
        def at(node: int) -> list[tuple[int, int]]:
            own = slice(first[node], first[node + 1])
            return list(zip(others[own].tolist(), edges[own].tolist(), strict=True))

        return at


def all_pairs(n: int, split: int | None) -> Graph:
    """Row by row, as in ``pdist``; or with `split` nodes on the first side, as in ``ravel``."""
    numbers = np.arange(n, dtype=np.int32)
    if split is not None:
        return Graph(n, np.repeat(numbers[:split], n - split), np.tile(numbers[split:], split))
    later = [numbers[x + 1 :] for x in range(n)]
    return Graph(n, np.repeat(numbers, numbers[::-1]), np.concatenate([numbers[:0], *later]))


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
    at = np.arange(len(labels))
    ranks[order] = at - np.maximum.accumulate(at * (ordered != np.roll(ordered, 1)))
    return ranks


def first_true(flags: Mask) -> int | None:
    return int(np.argmax(flags)) if flags.any() else None


def places_in(known: Edges, wanted: Edges) -> Edges:
    """The place of each wanted number among the known ones, or -1."""
    if not len(known):
        return np.full(len(wanted), -1)
    order = np.argsort(known, kind="stable")
    places = order[np.minimum(np.searchsorted(known, wanted, sorter=order), len(known) - 1)]
    return np.where(known[places] == wanted, places, -1)


def firsts(order: Edges, *keys: NDArray[Any]) -> Edges:
    """Of the places in `order` that agree in all keys, the first; in ascending order."""
    order = order[np.lexsort([key[order] for key in keys])]
    first = np.zeros(len(order), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= np.diff(key[order]) != 0
    return np.sort(order[first])
