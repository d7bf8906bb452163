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

from ..core.graph import Counts, Edges, Graph, Mask, Nodes, ranks_in_groups
from ..structure.prototype import Prototype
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


def add_slots(
    problem: Marked, names: Edges, original: Nodes, types: Nodes, contested: Mask
) -> tuple[Marked, Edges, Slots] | None:
    """An equivalent problem with slots, and its edges' names.

    None unless most of the contested nodes have twins, since then it is not worth its size.
    """
    graph, plain = problem.graph, ~problem.marked
    nodes = np.flatnonzero(graph.ends(plain))
    _, blob, sizes = np.unique(types[original[nodes]], return_inverse=True, return_counts=True)
    blob_of = np.zeros(graph.n, np.int32)
    blob_of[nodes] = blob
    order = np.argsort(blob, kind="stable")
    nodes, blob = nodes[order], blob[order]
    has_twin = sizes[blob] > 1
    if 2 * contested[nodes[has_twin]].sum() <= contested.sum():
        return None

    count = int(has_twin.sum())
    slots = graph.n + np.arange(count)
    stand_ins = nodes.copy()  # a node without twins stands for itself
    stand_ins[has_twin] = slots + count
    # The i-th node of a blob needs only the first i slots.
    reach = ranks_in_groups(blob[has_twin]) + 1
    taker = np.repeat(np.arange(count), reach)
    taken = slots[taker] - ranks_in_groups(taker)
    ends = blob_of[graph.u[plain]], blob_of[graph.v[plain]]
    completion, _ = Prototype.from_bands(*ends, sizes).blow_up(sizes)
    new = Graph.from_ends(
        graph.n + 2 * count,
        np.concatenate([slots, nodes[has_twin][taker], stand_ins[completion.u]]),
        np.concatenate([slots + count, taken, stand_ins[completion.v]]),
    )
    idle_of = np.append(blob[has_twin], np.full(new.m - count, -1))

    old = np.flatnonzero(problem.marked)
    lifted = Marked(
        Graph.from_ends(new.n, np.append(graph.u[old], new.u), np.append(graph.v[old], new.v)),
        problem.weights.take(old).padded(new.m),
        np.arange(len(old) + new.m) < len(old),
        problem.k,
    )
    return (
        lifted,
        np.append(names[old], -1 - np.arange(new.m)),
        Slots(graph.n, new, idle_of, original),
    )
