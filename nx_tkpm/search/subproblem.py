"""A part of the search, and the ways to restate it as a smaller one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._kernel import Integers, Reduction, Solver, tabulate_components
from ..core.blossom import usable_edges
from ..core.graph import Edges, Graph, Nodes, firsts
from ..core.model import Column, Model, TopModel
from ..core.run import Run
from .costs import Costs, Fixing


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A solution of `model` lifts to one of the whole problem that is worth `base` more."""

    model: Model
    prices: tuple[int, ...]  # where its relaxation starts
    bound: int  # on the whole problem's scale
    base: int = 0
    lift: Callable[[Edges], Edges] = lambda edges: edges
    fixing: Fixing | None = None
    solver: Solver | None = None  # for its graph and capacities; relatives take turns with it
    known: Sequence[Edges] = ()  # sets of edges that may be columns
    origin: Nodes | None = None  # by node: one that it stands for in the whole problem, or -1
    examine: bool = False  # it was split off for the sake of a congruence, which is worth testing

    def restated(self, model: Model, lift: Callable[[Edges], Edges], base: int = 0) -> "Subproblem":
        """The same problem as another model, whose solutions `lift` turns into this one's."""
        outer = self.lift
        return Subproblem(
            model, self.prices, self.bound, self.base + base, lambda edges: outer(lift(edges))
        )

    def origins(self, nodes: Nodes | Edges, added: int = 0) -> Nodes:
        kept = nodes if self.origin is None else self.origin[nodes]
        return np.append(kept, np.full(added, -1)).astype(np.int32)

    def columns(self) -> list[Column]:
        """The known sets of edges that meet the capacities and the fixing."""
        known, fixing = self.known, self.fixing
        if fixing is not None:
            forced = np.count_nonzero(fixing > 0)
            known = [
                e for e in known if fixing[e].min(initial=0) >= 0 and fixing[e].sum() == forced
            ]
        return [self.model.column(edges) for edges in known]


def reduced(sub: Subproblem, reduction: Reduction) -> Subproblem:
    """The subproblem without its fixed and forced edges, and with its paths contracted."""
    model = sub.model
    least, most = reduction.capacities()
    weights, base = reduction.carry_weights(model.weights)
    rows, taken = np.empty((len(model.rows), reduction.size), np.int32), [reduction.fewer]
    for i, row in enumerate(model.rows):
        rows[i], constant = reduction.carry_row(row)
        taken.append(constant)
    low, high = (
        tuple(a - b for a, b in zip(x, taken, strict=True)) for x in (model.low, model.high)
    )
    least = most if 2 * low[0] >= most.sum() else least  # the size leaves no place unfilled
    small = Model(Graph(len(most), *reduction.ends()), weights, least, most, rows, low, high)

    place = np.full(model.graph.m, -1)
    place[reduction.kept()] = np.arange(reduction.size)
    known = [kept[kept >= 0] for kept in (place[edges] for edges in sub.known)]
    return replace(
        sub.restated(small, reduction.lift, base),
        known=[edges for edges in known if small.meets_capacities(edges)],
        origin=sub.origins(reduction.origin()),
    )


def reduction_of(
    model: Model, fixing: Fixing, run: Run, capacities: tuple[Nodes, Nodes] | None = None
) -> Reduction:
    least, most = capacities or (model.least, model.most)
    return Reduction(model.graph.u, model.graph.v, least, most, fixing, run.check)


def simplified(sub: Subproblem, run: Run, passes: int) -> Subproblem | None:
    """Without edges that a parallel one dominates, or that lie in no perfect matching.

    Some best solution stays. None if there is no solution.
    """
    while True:
        model, graph = sub.model, sub.model.graph
        # Parallel edges between two nodes with room for both are no rivals.
        rivals = np.minimum(model.most[graph.u], model.most[graph.v]) == 1
        keys = np.where(rivals, graph.keys(), -1 - np.arange(graph.m))
        fixing = np.zeros(graph.m, np.int8)
        if not np.diff(np.sort(keys)).all():
            fixing -= 1
            fixing[firsts(model.weights.descending(), keys, *model.rows)] = 0
        if model.is_perfect and sub.known:
            fixing[~usable_edges(graph, sub.known[0], run, passes)] = -1
        if not fixing.any():
            return sub
        reduction = reduction_of(model, fixing, run)
        if reduction.infeasible:
            return None
        sub = reduced(sub, reduction)
        if 10 * reduction.size > 9 * graph.m:  # another round would gain little
            return sub


def with_offers(sub: Subproblem, costs: Costs, limit: int) -> Subproblem:
    """A TopModel's subproblem as a plain one, with the offers whose cost is within the limit."""
    assert isinstance(sub.model, TopModel)
    marked, unmarked = costs.offers_within(limit)
    least, most = costs.capacities(limit)
    model = replace(sub.model.offers(marked, unmarked), least=least, most=most)
    plain = sub.restated(model, np.append(marked, unmarked).__getitem__)

    def offers_of(column: Column) -> Edges | None:
        marks = sub.model.entries(len(column.counts) - 1, column) > 0
        parts = []
        for offered, edges, first in (
            (marked, column.edges[marks], 0),
            (unmarked, column.edges[~marks], len(marked)),
        ):
            at = np.searchsorted(offered, edges)
            if (np.append(offered, -1)[at] != edges).any():
                return None
            parts.append(first + at)
        return np.concatenate(parts)

    base = offers_of(costs.probe.column)
    return with_gadgets(replace(plain, origin=sub.origin, known=[] if base is None else [base]))


def with_gadgets(sub: Subproblem) -> Subproblem:
    """The subproblem with no need for `multi`.

    Parallel edges between two nodes with room for both get Tutte's gadget: they run from their
    first end to a new node p, and a new node q is matched to p or to their second end. That adds
    one edge to every solution.
    """
    model, graph = replace(sub.model, multi=False), sub.model.graph
    if not sub.model.multi:
        return sub
    roomy = np.flatnonzero(np.minimum(model.most[graph.u], model.most[graph.v]) > 1)
    _, pair, times = np.unique(
        graph.spanning(roomy).keys(), return_inverse=True, return_counts=True
    )
    edges = roomy[times[pair] > 1]
    if not len(edges):
        return replace(sub, model=model)
    _, first, gadget = np.unique(pair[times[pair] > 1], return_index=True, return_inverse=True)
    count = len(first)
    p = graph.n + 2 * np.arange(count)
    u, v = graph.u.copy(), graph.v.copy()
    u[edges], v[edges] = np.minimum(graph.u, graph.v)[edges], p[gadget]
    seconds = np.maximum(graph.u, graph.v)[edges[first]]
    ones = np.ones(2 * count, np.int32)
    model = replace(
        model.with_range(0, model.low[0] + count, model.high[0] + count),
        graph=Graph(graph.n, u, v).joined(
            graph.n + 2 * count, np.append(p, seconds), np.tile(p + 1, 2)
        ),
        weights=model.weights.joined(Integers.zeros(2 * count)),
        least=np.append(model.least, ones),
        most=np.append(model.most, ones),
        rows=np.pad(model.rows, [(0, 0), (0, 2 * count)]),
    )
    if isinstance(model, TopModel):  # no solution has so few real edges that it marks these
        unwanted = Integers.zeros(2 * count).affine(1, model.bonus.min() - 1)
        model = replace(model, bonus=model.bonus.joined(unwanted))
    restated = sub.restated(model, lambda chosen: chosen[chosen < graph.m])
    return replace(restated, origin=sub.origins(np.arange(graph.n), 2 * count))


def tabulated(sub: Subproblem, scale: int, limit: int, budget: int, run: Run) -> Subproblem | None:
    """The subproblem with its narrow components solved, if that makes it smaller.

    They become two nodes, with an edge for each vector of counts that they can reach at a cost
    within the limit.
    """
    model, graph = sub.model, sub.model.graph
    priced = model.priced(sub.prices, scale).affine(1, -sub.prices[0])
    table = tabulate_components(model, priced, limit // 2, budget, run.check)
    solved, counts = table.solved(), table.counts().reshape(-1, len(model.low))
    options = np.arange(len(counts))
    if solved.all():
        options = options[((model.low <= counts) & (counts <= model.high)).all(axis=1)]
        options = options[table.weights.take(options).descending()[:1]]
    elif solved.sum() <= 2:
        return None
    rest, edges = graph.induced(~solved)
    sizes = counts[options, 0]
    fewest, most = int(sizes.min(initial=graph.m)), int(sizes.max(initial=0))
    low, high = model.low[0] - fewest + 1, model.high[0] - most + 1
    # One edge now stands for any number, so that number must be fixed or else not matter.
    if fewest < most and (low > 1 or high <= model.most[~solved].sum() // 2):
        return None
    ends = np.full(len(options), rest.n)
    small = Model(
        rest.joined(rest.n + 2, ends, ends + 1),
        model.weights.take(edges).joined(table.weights.take(options)),
        np.append(model.least[~solved], np.ones(2, np.int32)),
        np.append(model.most[~solved], np.ones(2, np.int32)),
        np.ascontiguousarray(np.hstack([model.rows[:, edges], counts[options, 1:].T])),
        (low, *model.low[1:]),
        (high, *model.high[1:]),
    )

    def lift(chosen: Edges) -> Edges:
        option = int(options[chosen.max() - len(edges)])
        return np.append(edges[chosen[chosen < len(edges)]], table.edges(option))

    prices = (sub.prices[0] if fewest == most else 0, *sub.prices[1:])
    origin = sub.origins(np.flatnonzero(~solved), 2)
    return replace(sub.restated(small, lift), prices=prices, origin=origin)
