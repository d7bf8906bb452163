"""Making "how many nodes of this blob are unmarked" something to branch on.

Branching on single nodes is hopeless in a blow-up, where a twin takes the place of any node that
is ruled out. But unmarked edges weigh nothing and see only blobs, so they can move to stand-ins:

    node -- slot -- stand-in -- stand-in of a neighbouring blob

A blob has a slot and a stand-in per node. An unmarked node takes a slot, which frees that slot's
stand-in for an unmarked edge. Other slots are *idle*: matched to their stand-ins. Slots are
interchangeable, so the idle ones may be taken to be the last. A bound on their number then just
deletes edges.
"""

from dataclasses import dataclass

import numpy as np

from ..core.graph import Counts, Edges, Graph, Mask, Nodes, groups
from .problem import Choice, Marked


@dataclass(frozen=True, eq=False)
class Slots:
    """The new edges, which bear the names -1, -2, ... Nodes from `n` on are new as well."""

    n: int
    edges: Graph
    idle_of: Counts  # by new edge: the blob whose slot it leaves idle, or -1
    original: Nodes  # by old node: its number in the whole graph

    def unmarked_pairs(self, names: Edges) -> tuple[Nodes, Nodes]:
        """The pairs of the whole graph that these new edges of a perfect matching stand for."""
        chosen = -1 - names
        busy = chosen[self.idle_of[chosen] < 0]
        u, v = self.edges.u[busy], self.edges.v[busy]
        count = (self.edges.n - self.n) // 2
        into_slot = (self.n <= v) & (v < self.n + count)
        behind = np.arange(self.edges.n, dtype=np.int32)
        behind[v[into_slot] + count] = u[into_slot]
        return self.original[behind[u[~into_slot]]], self.original[behind[v[~into_slot]]]

    def branch(self, graph: Graph, names: Edges, few: Choice, many: Choice) -> list[Mask] | None:
        """Two sets of edges to keep, each ruling out one choice, if they differ in idle slots."""
        blob = np.where(names < 0, self.idle_of[np.maximum(-1 - names, 0)], -1)
        size = int(self.idle_of.max()) + 2
        idle = [np.bincount(blob[c.edges] + 1, minlength=size)[1:] for c in (few, many)]
        widest = int(np.argmax(np.abs(idle[0] - idle[1])))
        if idle[0][widest] == idle[1][widest]:
            return None
        most = int(idle[0][widest] + idle[1][widest] - 1) // 2
        live = np.flatnonzero(blob == widest)
        at_most = np.ones(graph.m, bool)
        at_most[live[: len(live) - most]] = False
        forced = live[len(live) - most - 1 :]
        taken = graph.ends(forced)
        more = ~(taken[graph.u] | taken[graph.v])
        more[forced] = True
        return [at_most, more]


def _all_pairs(first: Counts, second: Counts) -> Counts:
    return np.stack([np.repeat(first, len(second)), np.tile(second, len(first))])


def _ordered_pairs(first: Counts, second: Counts, offset: int) -> Counts:
    """The pairs (first[i], second[j]) with j <= i - offset."""
    i, j = np.tril_indices(len(first), -offset)
    return np.stack([first[i], second[j]])


def add_slots(
    problem: Marked, names: Edges, original: Nodes, types: Nodes
) -> tuple[Marked, Edges, Slots] | None:
    """An equivalent problem with slots, and its edges' names; None if it has no twins."""
    graph, plain = problem.graph, ~problem.marked
    nodes = np.flatnonzero(graph.ends(plain))
    kinds, kind = np.unique(types[original[nodes]], return_inverse=True)
    blobs = [nodes[group] for group in groups(kind, len(kinds))]
    count = sum(len(blob) for blob in blobs if len(blob) > 1)
    if not count:
        return None

    parts, idle_of, stand_ins, first = [], [], [], graph.n
    for number, blob in enumerate(blobs):
        if len(blob) == 1:
            stand_ins.append(blob)
            continue
        slots = np.arange(first, first := first + len(blob))
        stand_ins.append(slots + count)
        parts += [np.stack([slots, slots + count]), _ordered_pairs(blob, slots, 0)]
        idle_of += [number, -1]
    blob_of = np.zeros(graph.n, np.int32)
    blob_of[nodes] = kind
    bands = Graph(len(blobs), blob_of[graph.u[plain]], blob_of[graph.v[plain]])
    for key in np.unique(bands.keys()).tolist():
        a, b = (stand_ins[blob] for blob in divmod(key, len(blobs)))
        parts.append(_ordered_pairs(a, a, 1) if a is b else _all_pairs(a, b))
        idle_of.append(-1)

    new = Graph.from_ends(graph.n + 2 * count, *np.concatenate(parts, axis=1))
    old = np.flatnonzero(problem.marked)
    lifted = Marked(
        Graph.from_ends(new.n, np.append(graph.u[old], new.u), np.append(graph.v[old], new.v)),
        problem.weights.take(old).padded(new.m),
        np.arange(len(old) + new.m) < len(old),
        problem.k,
    )
    slots_ = Slots(graph.n, new, np.repeat(idle_of, [part.shape[1] for part in parts]), original)
    return lifted, np.append(names[old], -1 - np.arange(new.m)), slots_
