"""Making the k heaviest edges as light as possible, which takes polynomial time.

The k heaviest of a matching's costs c sum to the least k t + sum(max(c - t, 0)) over all t, and
the best t is one of the costs. Both minimisations commute, so one matching per cost would do.
The incumbent maximises, so it holds the negated objective.
"""

import heapq

import numpy as np

from .._kernel import Integers, Solution
from ..core.blossom import descending, largest_matching, solve
from ..core.graph import Graph
from ..core.run import Run
from ..search.incumbent import Incumbent


def lower_bound(graph: Graph, costs: Integers, k: int) -> int:
    """Each edge costs at least what the cheapest edge of either of its ends does."""
    cheapest = costs.affine(-1).node_maxima(graph.n, graph.u, graph.v).affine(-1)
    return cheapest.take(descending(cheapest)[: 2 * k : 2]).sum()


def bottleneck(graph: Graph, costs: Integers, best: Incumbent, run: Run) -> None:
    """k = 1: bisect on whether the edges up to some cost hold a perfect matching."""
    gallop = graph.n  # a dense graph mostly needs few of its edges, so try few first
    while not best.settled:
        # The costs that are still in question; a median of some of them is a fair pivot.
        open_ = np.flatnonzero(costs.above(-best.bound - 1) & ~costs.above(-best.value - 1))
        if not len(open_):
            best.limit(best.value)
            break
        step = len(open_) // 2000 + 1
        sample = sorted(costs.take(np.ascontiguousarray(open_[::step])).tolist())
        pivot = sample[min(len(sample) // 2, gallop // step)]
        edges = np.flatnonzero(~costs.above(pivot))
        solution = largest_matching(graph.spanning(edges), run)
        if solution.stuck:
            best.limit(-pivot - 1)
            gallop *= 3
        else:
            best.offer(edges[solution.edges()])


def lightest_top_k(graph: Graph, costs: Integers, k: int, best: Incumbent, run: Run) -> None:
    """Branch and bound over intervals of t, the most promising first."""
    last: Solution | None = None

    def least(excess: Integers) -> int:
        nonlocal last
        last = solve(graph, excess.affine(-1), run, last)
        best.offer(last.edges())
        return excess.take(last.edges()).sum()

    def overshoot(t: int) -> int:
        return least(costs.excess(1, t))

    # An interval is open at both ends, and carries the overshoot at its upper end, which only
    # grows as t falls. Past value / k the first term alone is too large.
    low = costs.min()
    overshoot(low)
    high = min(costs.max(), -best.value // k)
    above = overshoot(high)
    intervals = [(k * (low + 1) + above, low, high, above, False)]
    while intervals and not best.settled:
        bound, low, high, above, refined = heapq.heappop(intervals)
        best.limit(-bound)
        high_enough = min(high - 1, (-best.value - above - 1) // k)
        inside = np.flatnonzero(costs.above(low) & ~costs.above(high_enough))
        if best.settled or not len(inside):
            continue
        within = costs.take(inside)
        if not refined and len(inside) > 2:
            # Counting only the costs from `high` on makes each matching's objective linear in t.
            # The least of these lines is concave, so it is least at an end of the interval.
            t = within.min()
            at_low = k * t + least(costs.affine(1, -t).masked(costs.above(high - 1)))
            bound = max(bound, min(at_low, k * high + above))
            heapq.heappush(intervals, (bound, low, high, above, True))
            continue
        sample = sorted(within.take(np.arange(0, len(inside), len(inside) // 500 + 1)).tolist())
        middle = sample[len(sample) // 2]
        at_middle = overshoot(middle)
        for start, stop, rest in ((low, middle, at_middle), (middle, high, above)):
            heapq.heappush(
                intervals, (max(bound, k * (start + 1) + rest), start, stop, rest, False)
            )
    best.limit(best.value)
