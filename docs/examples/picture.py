"""Draw a top-k matching of a blow-up, node by node and blob by blob."""

import random
import sys

import matplotlib.pyplot as plt
import networkx as nx

import nx_tkpm

G = nx_tkpm.blowup_graph(nx.cycle_graph(5), [5, 3, 4, 3, 5], cliques={2})
G = nx.convert_node_labels_to_integers(G)
rng = random.Random(1)
for *_, data in G.edges(data=True):
    data["weight"] = rng.randrange(100)
M = nx_tkpm.top_k_perfect_matching(G, 3)

figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 3.8), layout="constrained")
nx_tkpm.draw_matching(G, M, k=3, ax=left)
nx_tkpm.draw_blowup(G, M, ax=right)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "blowup.png", dpi=100)
