"""From a pandas table of people to pairs, with forbidden pairs, a quota and an odd number."""

import itertools
import math

import networkx as nx
import pandas as pd

import nx_tkpm

people = pd.DataFrame(
    {
        "team": ["north"] * 5 + ["south"] * 4,
        "rating": [1510, 1720, 1490, 1905, 1640, 1530, 1880, 1700, 1455],
    },
    index=[f"player {i}" for i in range(1, 10)],
)
forbidden = [("player 1", "player 3"), ("player 4", "player 7")]  # they met in the last round

G = nx.Graph()
for a, b in itertools.combinations(people.itertuples(), 2):
    G.add_edge(a.Index, b.Index, gap=abs(a.rating - b.rating), mixed=a.team != b.team)
for pair in forbidden:
    G.edges[pair]["gap"] = math.inf  # when minimising, +inf forbids a pair

# With an odd number, add a stand-in whom anyone may get at no cost: that person sits out.
if len(people) % 2:
    G.add_edges_from((("nobody", name) for name in people.index), gap=0, mixed=False)


def table(M):
    rows = [{"first": u, "second": v, **G.edges[u, v]} for u, v in sorted(M)]
    return pd.DataFrame(rows).to_string(index=False)


M = nx_tkpm.min_weight_exact_matching(G, 2, color="mixed", red=True, weight="gap")
print(f"The closest ratings with exactly two mixed pairs (total gap {M.value:g}):\n{table(M)}")

M = nx_tkpm.min_top_k_perfect_matching(G, 1, weight="gap")
print(f"\nThe fairest round, without a quota (worst gap {M.value:g}):\n{table(M)}")
