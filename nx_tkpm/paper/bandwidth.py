"""Algorithm 3 for top-k: the separator recursion, with Algorithm 1 as its base case."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from ..structure.prototype import Prototype
from .blowup import TopK
from .neighborhood_diversity import improvements
from .separator_cost import refuse_too_many_steps
from .separators import Objective, Recursion
from .tables import Table, edges_of
from .trace import UNTRACED
from .tuples import count_tuples
from .type_counts import TypeCounts

_STEPS_PER_TUPLE = 1000  # the ratio of the two work limits, so that Algorithm 1 is refused alike


def optimise(problem: TopK) -> None:
    blowup, k, best, run = problem.blowup, problem.k, problem.best, problem.run
    weights = problem.weights
    graph, blob, prototype = blowup.graph, blowup.blob, blowup.prototype

    def edge(e: int) -> Table:
        return {0: (0, e), 1: (weights[e], e)}

    def counts_for(size: int) -> range:
        """The parts of k that so many nodes may hold, given the size of the rest."""
        return range(max(0, k - (graph.n - size) // 2), min(k, size // 2) + 1)

    @cache
    def restricted(blobs: tuple[int, ...]) -> Prototype:
        """Base cases on the same blobs share a prototype, and what it has learnt."""
        among = np.isin(np.arange(len(prototype.sizes)), blobs)
        return Prototype(
            prototype.bands.induced(among)[0], prototype.sizes[among], prototype.clique[among]
        )

    def base(nodes: list[int]) -> Table:
        blobs, labels, sizes = np.unique(
            blob[sorted(nodes)], return_inverse=True, return_counts=True
        )
        shape = replace(restricted(tuple(blobs.tolist())), sizes=sizes)
        if shape.obstacle(sizes, run):
            return {}
        part, names = graph.induced(graph.flags(nodes))
        own_weights, own_blobs = weights.take(names), labels.astype(np.int32)
        table: Table = {}
        for count in counts_for(len(nodes)):
            fresh = TypeCounts(part, own_weights, own_blobs, shape, count, run, UNTRACED)
            *_, solver = improvements(fresh, count)
            assert solver.value is not None
            table[count] = solver.value, names[solver.extension()]
        return table

    def wording(table: Table) -> str:
        values = (f"{count}: {run.unscale(value):.10g}" for count, (value, _) in table.items())
        return f"weights {{{', '.join(values)}}}"

    def base_work(sizes: list[int]) -> float:
        """The steps for the tuples of the costliest count."""
        count = k if sum(sizes) == graph.n else min(k, sum(sizes) // 4)
        return _STEPS_PER_TUPLE * count_tuples(sizes, 2 * count)

    threshold = math.sqrt(graph.n // 2)  # the paper's n is half the number of nodes
    recursion = Recursion(blowup, Objective(k, edge, base, wording), threshold, run)
    if not run.limited:
        refuse_too_many_steps(recursion, base_work)
    for table in recursion.tables():
        if k in table:
            best.offer(edges_of(table[k][1]))
    best.bound_by(best.value)
