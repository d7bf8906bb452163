"""Ways to split a subproblem in two. Each gives the edges that the two sides keep.

`few` and `many` are optimal at the best price, with too few and too many marks.
"""

import numpy as np

from .._kernel import parity_exceptions
from ..core.graph import Mask
from ..core.run import Run
from .problem import Choice, Marked


def _at_node(problem: Marked, node: int, special: Mask) -> list[Mask]:
    """The node takes a special edge, or it takes another."""
    elsewhere = (problem.graph.u != node) & (problem.graph.v != node)
    return [elsewhere | ~special, elsewhere | special]


def on_parity(problem: Marked, few: Choice, many: Choice, run: Run) -> list[Mask] | None:
    """Branch on the exceptions, if the marked edges are nearly a cut and k has the other parity.

    The bound is blind to parity, so it would hardly move under any other branching.
    """
    graph = problem.graph
    if (many.count - few.count) % 2 or (problem.k - few.count) % 2 == 0:
        return None
    exceptions = parity_exceptions(graph.n, graph.u, graph.v, problem.marked, run.check)
    if not 0 < exceptions.sum() <= 1 + (graph.m - graph.n) // 8:
        return None
    at_node, degrees = graph.spanning(exceptions).degrees(), graph.degrees()
    node = int(np.argmax(np.where(at_node < degrees, at_node, 0)))
    return _at_node(problem, node, exceptions) if 0 < at_node[node] < degrees[node] else None


def contested(problem: Marked, few: Choice, many: Choice) -> Mask:
    """The nodes whose edge is marked in just one of the two."""
    return problem.graph.ends(few.edges[few.marks]) ^ problem.graph.ends(many.edges[many.marks])


def on_mark(problem: Marked, contested: Mask) -> list[Mask]:
    """Branch on whether a contested node's edge is marked: each side rules out a choice."""
    return _at_node(problem, int(np.argmax(problem.graph.degrees() * contested)), problem.marked)
