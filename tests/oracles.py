"""Answers that owe nothing to nx_tkpm: brute force, and scipy's MILP solver."""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp


def matchings(G, perfect=True):
    def extend(nodes):
        if not nodes:
            yield []
            return
        first, *rest = nodes
        if not perfect:
            yield from extend(rest)
        for other in rest:
            if G.has_edge(first, other):
                for more in extend([x for x in rest if x != other]):
                    yield [(first, other), *more]

    return extend(list(G))


def top_k(G, M, k=None):
    return sum(sorted((G.edges[e].get("weight", 1) for e in M), reverse=True)[:k])


def reds(G, M):
    return sum(G.edges[e].get("color") == "red" for e in M)


def best_top_k(G, k, pick=max):
    return pick((top_k(G, M, k) for M in matchings(G)), default=None)


def spectrum(G):
    return sorted({reds(G, M) for M in matchings(G)})


def best_with_reds(G, k, pick=max):
    return pick((top_k(G, M) for M in matchings(G) if reds(G, M) == k), default=None)


def milp_marked(G, options, k, sign=1, presolve=True):
    """The best perfect matching from (u, v, weight, marked) options that has k marks.

    Returns its weight, or None if there is none.
    """
    number = {node: i for i, node in enumerate(G)}
    u, v, weights, marked = zip(*options, strict=True)
    rows = [number[x] for x in u + v]
    columns = np.tile(np.arange(len(u)), 2)
    degree = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(G), len(u)))
    result = milp(
        -sign * np.array(weights, float),
        constraints=[LinearConstraint(degree, 1, 1), LinearConstraint([marked], k, k)],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "presolve": presolve},
    )
    if result.status == 2:
        return None
    return sum(w for w, x in zip(weights, result.x, strict=True) if x > 0.5)


def top_k_options(G):
    return [(u, v, w * mark, mark) for u, v, w in G.edges(data="weight") for mark in (0, 1)]


def red_options(G):
    return [(u, v, d.get("weight", 0), int(d["color"] == "red")) for u, v, d in G.edges(data=True)]


def milp_top_k(G, k):
    return milp_marked(G, top_k_options(G), k)


def milp_with_reds(G, k, sign=1):
    return milp_marked(G, red_options(G), k, sign)


def assert_barrier(G, barrier):
    rest = G.subgraph(set(G) - set(barrier))
    assert sum(len(part) % 2 for part in nx.connected_components(rest)) > len(barrier)
