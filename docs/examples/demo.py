"""Top-k on Zachary's karate club, and on a blow-up of 2,000 nodes."""

import itertools
import random
import time

import networkx as nx

import nx_tkpm

# Every member may be paired with anyone of the other faction. Two members are well connected if
# they met in many settings, which the club's edge weights count, or had friends in common.
club = nx.karate_club_graph()
factions = [[x for x in club if club.nodes[x]["club"] == name] for name in ("Mr. Hi", "Officer")]
G = nx.empty_graph(factions[0] + factions[1])
for u, v in itertools.product(*factions):
    meetings = club[u][v]["weight"] if club.has_edge(u, v) else 0
    G.add_edge(u, v, weight=meetings + len(nx.common_neighbors(club, u, v)))

M = nx_tkpm.top_k_perfect_matching(G, 5)
print("The karate club, paired across its two factions; * marks the 5 best-connected pairs.")
for rank, (u, v) in enumerate(sorted(M, key=lambda pair: (-G.edges[pair]["weight"], pair))):
    print(f"  {'*' if rank < 5 else ' '} {u:2} - {v:2}   strength {G[u][v]['weight']}")
print(f"Those 5 have strength {M.value}; the proven bound is {M.bound} (optimal: {M.optimal}).")

print("\nBuilding a ring of five blobs of 400 nodes ...")
G = nx_tkpm.blowup_graph(nx.cycle_graph(5), sizes=400)
rng = random.Random(0)
for *_, data in G.edges(data=True):
    data["weight"] = rng.randrange(10**6)
start = time.perf_counter()
M = nx_tkpm.top_k_perfect_matching(G, 250)
print(f"{len(G):,} nodes, {G.size():,} edges, k = 250: {M} in {time.perf_counter() - start:.2f} s")
