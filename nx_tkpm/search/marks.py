"""The k heaviest edges, maximised: a TopModel, and guesses at the price of a mark.

That price is a threshold between the edges that count and the rest.
"""

from dataclasses import replace

from .._kernel import Integers
from ..core.model import Model, TopModel
from ..core.run import Run
from .descent import Search
from .incumbent import Incumbent
from .relaxation import Probe


def heaviest_ends(model: Model, k: int) -> int:
    """A bound on k edges of a matching: each weighs at most the mean of its two ends' maxima."""
    graph = model.graph
    return model.weights.node_maxima(graph.n, graph.u, graph.v).largest(2 * k).sum() // 2


def search_top(model: Model, k: int, best: Incumbent, run: Run, size_price: int = 0) -> Search:
    """The search for the heaviest k edges of a solution. Every solution must have that many."""
    top = TopModel.over(replace(model, weights=Integers.zeros(model.graph.m)), model.weights, k)
    return search_marks(top, best, run, size_price)


def search_marks(model: TopModel, best: Incumbent, run: Run, size_price: int = 0) -> Search:
    graph, bonus, k = model.graph, model.bonus, model.k
    maxima = bonus.node_maxima(graph.n, graph.u, graph.v)
    # The 2 k best nodes do not all get their heaviest edges, so look a quarter further down.
    rank = min(graph.n, 2 * k + k // 2 + 1)
    first = (bonus.min() if k >= model.high[0] else maxima.largest(rank).min()) - 1

    def guide(probe: Probe, scale: int) -> int | None:
        nonlocal rank
        marks = probe.column.counts[-1]
        if marks > k:
            return scale * bonus.take(probe.column.edges).largest(k).min()
        rank = int(rank * 1.1 * (k + 1) / (marks + 1)) + 1
        return scale * (maxima.largest(rank).min() - 1) if rank < graph.n else None

    prices = [size_price, *[0] * len(model.rows), first]
    return Search(model, best, run, prices=prices, guide=guide if not len(model.rows) else None)
