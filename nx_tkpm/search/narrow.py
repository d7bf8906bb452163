"""Solving narrow components for every count, by the separator recursion on single nodes."""

import math
from collections.abc import Callable

import numpy as np

from ..core.graph import Edges, Graph, Mask, Nodes
from ..core.run import Run
from ..structure.ordering import improve, places, reverse_cuthill_mckee, width
from .problem import Marked
from .separators import Objective, Recursion
from .tables import Table, combine_all


class NarrowParts:
    """The components of a problem, with an estimate of what each costs to tabulate."""

    def __init__(self, problem: Marked, component: Nodes, polish: bool, run: Run) -> None:
        graph = problem.graph
        order = reverse_cuthill_mckee(graph)
        if polish and 2 < width(graph, order) < 12:
            order = improve(graph, order, run, passes=200)
        self.order = order[np.argsort(component[order], kind="stable")]
        self.problem, self.component, self.place = problem, component, places(self.order)

        # A separator at a place runs to the furthest neighbour of the nodes before it. The
        # subproblems beside it differ in the nodes covered at their two ends.
        a, b = self.place[graph.u], self.place[graph.v]
        reach = np.arange(graph.n, dtype=np.int32)
        np.maximum.at(reach, np.minimum(a, b), np.maximum(a, b))
        span = np.maximum.accumulate(reach) - np.arange(graph.n)
        self.size = np.bincount(component)
        bits = np.minimum(2 * span, self.size[component[self.order]] // 2 + 1)
        self.work = np.bincount(component[self.order], 2.0 ** np.minimum(bits, 60))

    def table(
        self, chosen: Mask, names: Edges, most: int, trim: Callable[[Table], Table], run: Run
    ) -> Table:
        """The joint table of the chosen components. Its witnesses call edge e `names[e]`."""
        graph = self.problem.graph
        owner = self.component[graph.u]
        edges = np.flatnonzero(chosen[owner])
        edges = edges[np.argsort(owner[edges], kind="stable")]
        stops = np.cumsum(np.bincount(owner[edges], minlength=len(chosen)))[chosen].tolist()
        firsts = (np.cumsum(self.size) - self.size)[chosen].tolist()
        tables: list[Table] = []
        for first, size, start, stop in zip(
            firsts, self.size[chosen], [0, *stops], stops, strict=False
        ):
            own = edges[start:stop]
            part = Graph.from_ends(
                size, self.place[graph.u[own]] - first, self.place[graph.v[own]] - first
            )
            marks, weights = (
                self.problem.marked[own].tolist(),
                self.problem.weights.take(own).tolist(),
            )
            single: list[Table] = [
                {int(mark): (weight, name)}
                for mark, weight, name in zip(marks, weights, names[own].tolist(), strict=True)
            ]
            objective = Objective(most, single.__getitem__, trim=trim)
            tables += Recursion(
                part, np.arange(size, dtype=np.int32), objective, math.inf, run
            ).tables()
        return combine_all(tables, most, trim, run)
