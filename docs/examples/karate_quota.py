"""Pair the karate club's members with exactly k pairs across its two factions."""

import networkx as nx

import nx_tkpm

faction = dict(nx.karate_club_graph().nodes(data="club"))
G = nx.complete_graph(faction)  # anyone may be paired with anyone
for u, v, data in G.edges(data=True):
    data["color"] = "red" if faction[u] != faction[v] else "blue"

M = nx_tkpm.exact_matching(G, 5)
print("Five pairs across:", sorted(pair for pair in M if G.edges[pair]["color"] == "red"))
print("Every feasible k:", nx_tkpm.red_count_spectrum(G))

# Each faction has 17 members. Those not paired across pair up within, so 17 - k must be even.
try:
    nx_tkpm.exact_matching(G, 6)
except nx_tkpm.NoExactMatching as reason:
    print(f"Why not six (proven: {reason.certain})? {reason}")
