"""Top-k, exact matching and quotas beside general solvers, and how top-k scales."""

import random
from functools import partial

import networkx as nx

import nx_tkpm

import families
import oracles
from arrays import ring_of_blobs
from measure import best_of, figure, heading, highs_within, one_pass, row, times_faster, within

PATIENCE = 20  # seconds for HiGHS and CP-SAT


def scaling():
    columns = "Nodes", "Edges", "Seconds", "Passes over the edges", "Peak bytes/edge", "Solves"
    heading("Top-k on a ring of five blobs, k = nodes / 8", "Weights", *columns)
    for weights in ("uniform", "band"):
        for n in (1720, 5440):
            G = ring_of_blobs(n, weights).to_networkx()
            ours, m = best_of(partial(nx_tkpm.top_k_perfect_matching, G, n // 8)), G.size()
            passes, solves = figure(ours.seconds / one_pass(G)), ours.result.stats["matchings"]
            row(weights, n, m, figure(ours.seconds), passes, figure(ours.peak / m), solves)


def cp_sat(G, k):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    used = {frozenset(edge): model.new_bool_var("") for edge in G.edges}
    for u in G:
        model.add_exactly_one(used[frozenset([u, v])] for v in G[u])
    red = [used[frozenset([u, v])] for u, v, color in G.edges(data="color") if color == "red"]
    model.add(cp_model.LinearExpr.sum(red) == k)
    return lambda: None if cp_model.CpSolver().solve(model) == cp_model.INFEASIBLE else 0


def value(function, G, k):
    try:
        return function(G, k).value
    except nx_tkpm.NoExactMatching:
        return None


def general_solvers():
    heading(
        "Beside general solvers", "Problem", "Nodes", "Edges", "Ours (ms)", "vs HiGHS", "vs CP-SAT"
    )
    rng = random.Random(0)

    def ring(size):
        return families.with_sizes(nx.cycle_graph(5), [size] * 5, {0})

    half, cut = (families.paint(rng, ring(120), kind) for kind in ("half", "cut"))
    wrong_parity = 151 + nx_tkpm.red_count_spectrum(cut)[0] % 2
    quota = families.paint(rng, families.weigh(rng, ring(100), "uniform"), "half")
    for name, function, G, k in (
        ("top-k", nx_tkpm.top_k_perfect_matching, families.weigh(rng, ring(120), "uniform"), 75),
        ('exact, "yes"', nx_tkpm.exact_matching_blowup, half, 150),
        ('exact, "no" by parity', nx_tkpm.exact_matching_blowup, cut, wrong_parity),
        ("heaviest with a quota", nx_tkpm.max_weight_exact_matching, quota, 40),
    ):
        ours, decision = best_of(partial(value, function, G, k)), name.startswith("exact")
        options = oracles.top_k_options if name == "top-k" else oracles.red_options
        peers = [highs_within(PATIENCE, partial(oracles.milp_marked, G, options(G), k))]
        peers.append(within(PATIENCE, partial(cp_sat, G, k)) if decision else None)
        expected = 0 if decision and ours.result else ours.result
        assert all(peer.result == expected for peer in peers if peer and peer.finished)
        ratios = (times_faster(ours, peer) for peer in peers)
        row(name, len(G), G.size(), figure(1000 * ours.seconds), *ratios)


def main():
    general_solvers()
    scaling()
