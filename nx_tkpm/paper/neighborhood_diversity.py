"""Algorithm 1: guess how many nodes of each type the k heaviest edges cover."""

from collections.abc import Iterator

from .blowup import TopK
from .tuples import blocks, count_tuples, refuse_too_many_tuples
from .type_counts import TypeCounts


def improvements(solver: TypeCounts, k: int) -> Iterator[TypeCounts]:
    """Yield whenever k edges that extend to a perfect matching are the heaviest so far."""
    # A blob may hold both ends of an edge, so its count runs to 2k, not to the paper's k.
    choices = [range(cap + 1) for cap in solver.caps.tolist()]
    for block in blocks(choices, 2 * k, 2 * k, solver.run):
        for counts in solver.promising(block):
            if solver.solve(counts):
                yield solver


def optimise(problem: TopK) -> None:
    blowup, k, best, run = problem.blowup, problem.k, problem.best, problem.run
    prototype, trace = blowup.prototype, blowup.trace
    if not run.limited:
        refuse_too_many_tuples(
            "neighborhood_diversity", count_tuples(prototype.sizes.tolist(), 2 * k)
        )
    if trace.is_on:
        trace.say(f"types: {trace.blobs(range(blowup.count))}")
    solver = TypeCounts(blowup.graph, problem.weights, blowup.blob, prototype, k, run, trace)
    for improved in improvements(solver, k):
        best.offer(improved.extension())
    best.bound_by(best.value)
