"""Sizes, capacities and quotas beside HiGHS, and searches in units of one plain solve."""

import itertools
from functools import partial

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

import nx_tkpm

from arrays import delaunay, sparse_random
from measure import best_of, figure, heading, highs_within, row, times_faster
from rules import Problem

PATIENCE = 20  # seconds for HiGHS


def people(G, size, capacity=lambda x: (0, 1), quotas=()):
    """Distances in the plane as costs. A quota is (which pairs count, at least, at most)."""
    rng = np.random.default_rng(len(G))
    cost = np.rint(1e5 * cdist(*[rng.random((len(G), 2))] * 2)).astype(int)
    for u, v, data in G.edges(data=True):
        data["weight"] = int(cost[u, v])
        data.update({f"q{i}": counts(u, v) for i, (counts, *_) in enumerate(quotas)})
    return Problem(G, False, size, {x: capacity(x) for x in G}, [ends for _, *ends in quotas])


def problems():
    across = (lambda u, v: u % 4 != v % 4), 90, None
    seniors = (lambda u, v: max(u, v) < 80), 0, 5
    again = (lambda u, v: (u * v + u + v) % 7 == 0), 25, 25
    mentoring = partial(nx.complete_bipartite_graph, 60, 400)
    mentors = {"capacity": lambda x: (4, 8) if x < 60 else (1, 1), "size": 400}
    yield "100 pairs among 301", people(nx.complete_graph(301), 100)
    yield "three partners each", people(nx.complete_graph(200), "perfect", lambda x: (3, 3))
    yield "mentors with 4 to 8", people(mentoring(), **mentors)
    yield "mentors, one quota", people(mentoring(), **mentors, quotas=[(across[0], 370, None)])
    yield "201 people, one quota", people(nx.complete_graph(201), 100, quotas=[across])
    yield (
        "201 people, three quotas",
        people(nx.complete_graph(201), 100, quotas=[across, seniors, again]),
    )


def beside_highs():
    heading("Rules", "Problem", "Edges", "Ours (ms)", "vs HiGHS")
    for name, problem in problems():
        ours = best_of(partial(nx_tkpm.optimal_matching, problem.G, **problem.arguments))
        peer = highs_within(PATIENCE, problem.by_milp)
        assert not peer.finished or peer.result == (len(ours.result), ours.result.value)
        row(name, problem.G.size(), figure(1000 * ours.seconds), times_faster(ours, peer))


def matrix(g, values):
    return sparse.csr_array((values, (g.u, g.v)), shape=(g.n, g.n))


def best_thousand(A):
    return len(list(itertools.islice(nx_tkpm.ranked_matchings(A, maximize=False), 1000)))


def searches():
    columns = "Nodes", "One solve (ms)", "Top-k", "Fair pairing", "Quota", "1,000 best"
    heading("Searches, in plain solves", "Graph", *columns)
    for family in (delaunay, sparse_random):
        for scale in (1, 10):
            g = family(scale)
            A = matrix(g, abs(g.weight))
            red = matrix(g, np.random.default_rng(0).random(len(g.u)) < 0.3)
            calls = [
                partial(nx_tkpm.min_weight_perfect_matching, A),
                partial(nx_tkpm.top_k_perfect_matching, A, g.n // 7),
                partial(nx_tkpm.min_top_k_perfect_matching, A, g.n // 7),
                partial(nx_tkpm.min_weight_exact_matching, A, g.n // 5, red),
            ]
            unit, *others = (best_of(call).seconds for call in calls)
            ranked = (
                figure(best_of(partial(best_thousand, A)).seconds / unit) if scale == 1 else "-"
            )
            ratios = (figure(seconds / unit) for seconds in others)
            row(family.__name__.replace("_", " "), g.n, figure(1000 * unit), *ratios, ranked)


def main():
    beside_highs()
    searches()
