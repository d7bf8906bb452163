"""How the paper's methods grow with k, the number of types and the prototype's length."""

import math
import random
from functools import partial

import networkx as nx

import nx_tkpm

import families
from measure import best_of, figure, heading, row

EPSILON = 0.5


def measure(G, k, counter, **options):
    ours = best_of(partial(nx_tkpm.top_k_perfect_matching, G, k, **options))
    auto = best_of(partial(nx_tkpm.top_k_perfect_matching, G, k))
    assert ours.result.value <= auto.result.value <= ours.result.bound
    return (
        figure(1000 * ours.seconds),
        figure(ours.seconds / auto.seconds),
        ours.result.stats[counter],
    )


def path(types, size):
    G = families.with_sizes(nx.path_graph(types), [size] * types, cliques=range(0, types, 2))
    return families.weigh(random.Random(types), G, "band")


def main():
    cost = "ms", "Time / auto"
    sweep = [(4, 4), (4, 8), (4, 16), (4, 32), (6, 8), (8, 8)]
    heading(
        "Algorithm 1, paths of blobs of 40",
        "Types",
        "k",
        *cost,
        "Tuples solved",
        "Theorem 2: tuples",
    )
    for types, k in sweep:
        figures = measure(path(types, 40), k, "type_counts", method="neighborhood_diversity")
        row(types, k, *figures, math.comb(2 * k + types - 1, types - 1))

    title = f"Algorithm 2, the same graphs, epsilon = {EPSILON}"
    heading(title, "Types", "k", *cost, "Tuples solved", "Theorem 4: tuples, without its constant")
    for types, k in sweep:
        figures = measure(
            path(types, 40), k, "type_counts", method="approximation", epsilon=EPSILON
        )
        row(types, k, *figures, f"{math.log(k, 1 / (1 - EPSILON)) ** types**2:.1e}")

    title = "Algorithm 3, paths of blobs of 2"
    heading(title, "Blobs", "k", *cost, "Splits", "Theorem 6: steps, without its constant")
    for blobs, k in [(16, 4), (32, 4), (64, 4), (128, 4), (256, 4), (64, 16), (64, 48)]:
        figures = measure(path(blobs, 2), k, "separators", method="bandwidth")
        row(blobs, k, *figures, f"2^{math.sqrt(blobs) * math.log2(blobs) ** 2:.0f}")
