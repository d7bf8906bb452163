"""TC-MWM: a heaviest matching that covers a given number of nodes of each blob."""

import numpy as np

from .._kernel import Integers, Solver
from ..core.blossom import heaviest_perfect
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
    return graph.joined(graph.n + len(first), order[first[killer] + step], graph.n + killer)


def heaviest_with_counts(
    graph: Graph, weights: Integers, blob: Nodes, counts: Counts, run: Run
) -> tuple[Edges, Solver] | None:
    """The matching and the solver of G', or None if no matching has these counts."""
    extended = with_killers(graph, blob, counts)
    solver = heaviest_perfect(extended, weights.joined(Integers.zeros(extended.m - graph.m)), run)
    if not solver.feasible:
        return None
    edges = solver.edges()
    return edges[edges < graph.m], solver
