"""TC-MWM: a heaviest matching that covers a given number of nodes of each blob."""

import numpy as np

from .._kernel import Integers, Solution
from ..core.blossom import solve
from ..core.graph import Counts, Edges, Graph, Nodes, ranks_in_groups
from ..core.run import Run


def with_killers(graph: Graph, blob: Nodes, counts: Counts) -> Graph:
    """The paper's G': blob i gets |V_i| - c_i killer nodes, whose edges come last.

    Killers are interchangeable, so the j-th needs only the nodes j, ..., j + c_i of its blob.
    """
    order = np.argsort(blob, kind="stable")
    spare = np.bincount(blob, minlength=len(counts)) - counts
    first = np.flatnonzero(ranks_in_groups(blob[order]) < spare[blob[order]])
    degree = counts[blob[order[first]]] + 1
    killer = np.repeat(np.arange(len(first)), degree)
    step = np.arange(len(killer)) - (np.cumsum(degree) - degree)[killer]
    u, v = np.append(graph.u, order[first[killer] + step]), np.append(graph.v, graph.n + killer)
    return Graph.from_ends(graph.n + len(first), u, v)


def heaviest_with_counts(
    graph: Graph, weights: Integers, blob: Nodes, counts: Counts, run: Run
) -> tuple[Edges, Solution] | None:
    """The matching and the solution on G', or None if no matching has these counts."""
    extended = with_killers(graph, blob, counts)
    solution = solve(extended, weights.padded(extended.m - graph.m), run)
    if solution.stuck:
        return None
    edges = solution.edges()
    return edges[edges < graph.m], solution
