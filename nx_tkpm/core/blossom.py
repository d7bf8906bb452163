"""Calls of the kernel that count towards a run."""

import numpy as np

from .. import _kernel
from .._kernel import Goal, Integers, Solution
from .graph import Edges, Graph, Mask, Nodes
from .run import Run


def solve(
    graph: Graph,
    weights: Integers,
    run: Run,
    start: Solution | None = None,
    factor: float = 1.0,
    goal: Goal = Goal.PERFECT,
) -> Solution:
    """A heaviest perfect matching. `start` solved these edges, weighing `factor` times less."""
    run.check()
    run.stats["matchings"] += 1
    return _kernel.solve(graph.n, graph.u, graph.v, weights, goal, run.check, start, factor)


def largest_matching(graph: Graph, run: Run) -> Solution:
    return solve(graph, Integers.zeros(graph.m), run)


def perfect_matching(graph: Graph, run: Run) -> Edges | None:
    solution = largest_matching(graph, run)
    return None if solution.stuck else solution.edges()


def components(graph: Graph, run: Run, marked: Mask | None = None) -> tuple[Nodes, Nodes]:
    """Each node's component, and each component's modulus.

    The numbers of marked edges in the perfect matchings of a component are all congruent modulo
    its modulus; 0 says that they are equal.
    """
    if marked is None:
        marked = np.zeros(graph.m, bool)
    return _kernel.components(graph.n, graph.u, graph.v, marked, run.check)


def usable_edges(graph: Graph, matching: Edges, run: Run, passes: int = 1000) -> Mask:
    """The edges that lie in a perfect matching, given one.

    Others may remain if sorting them out takes more than so many passes over the edges.
    """
    budget = passes * min(graph.m, 20_000 + graph.m // 100)
    return _kernel.usable_edges(graph.n, graph.u, graph.v, matching, budget, run.check)


def descending(weights: Integers) -> Edges:
    """The places of the weights from the heaviest down; ties in order."""
    high, low = weights.halves()
    if max(-weights.min(), weights.max()) < 2**63:
        return np.argsort(~(low ^ np.int64(-(2**63))), kind="stable")
    return np.lexsort((~low, ~high))


def top_sum(weights: Integers, edges: Edges, k: int) -> int:
    """The sum of the k heaviest of these edges."""
    return sum(sorted(weights.take(edges).tolist(), reverse=True)[:k])
