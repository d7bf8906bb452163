"""Seeded graphs for tests and benchmarks. Each function takes a random.Random."""

import itertools

import networkx as nx
from hypothesis import strategies as st


def small(rng, most=10):
    """Any density, and now and then an odd number of nodes."""
    n = 2 * rng.randint(1, most // 2) - (rng.random() < 0.05)
    return nx.gnp_random_graph(n, rng.choice([0.3, 0.45, 0.6, 0.9]), seed=rng)


def blowup(rng, prototype, low, high, cliques=0.3):
    """A blow-up with low..high edges of a perfect matching planted in each band."""
    sizes = dict.fromkeys(prototype, 0)
    for a, b in prototype.edges:
        planted = rng.randint(low, high)
        sizes[a] += planted
        sizes[b] += planted
    return with_sizes(prototype, sizes, {a for a in prototype if rng.random() < cliques})


def with_sizes(prototype, sizes, cliques=()):
    """Nodes are numbers, with their blob as an attribute."""
    G, numbers = nx.Graph(), itertools.count()
    members = {a: [next(numbers) for _ in range(sizes[a])] for a in prototype}
    for a, nodes in members.items():
        G.add_nodes_from(nodes, blob=a)
        G.add_edges_from(itertools.combinations(nodes, 2) if a in cliques else ())
    for a, b in prototype.edges:
        G.add_edges_from(itertools.product(members[a], members[b]))
    return G


def small_blowup(rng, most=12):
    prototype = nx.gnp_random_graph(rng.randint(1, 5), 0.6, seed=rng)
    sizes = dict.fromkeys(prototype, 0)
    for _ in range(2 * rng.randint(1, most // 2)):
        sizes[rng.choice(list(prototype))] += 1
    return with_sizes(prototype, sizes, {a for a in prototype if rng.random() < 0.4})


def matchings_union(rng, n, degree):
    G = nx.empty_graph(n)
    for _ in range(degree):
        order = rng.sample(range(n), n)
        G.add_edges_from(zip(order[::2], order[1::2], strict=True))
    return G


def grid(rows, columns):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))


def hexagon_chain(count, linked=True):
    """Each hexagon offers (7, 0, 0) or (4, 4, 4), so the bound stays open at most k."""
    G = nx.Graph()
    for i in range(count):
        ring = [(i, j) for j in range(6)]
        for j, weight in enumerate([7, 4, 0, 4, 0, 4]):
            G.add_edge(ring[j - 1], ring[j], weight=weight)
        if linked and i:
            G.add_edges_from([((i - 1, 2), ring[0]), ((i - 1, 3), ring[5])], weight=0)
    return G


def weigh(rng, G, kind):
    rating = {x: rng.randint(1, 999) for x in G}
    blob = dict(G.nodes(data="blob", default=0))
    level = {}
    for u, v, data in G.edges(data=True):
        if kind == "band":
            band = frozenset([blob[u], blob[v]])
            weight = level.setdefault(band, rng.randint(1, 999)) * 1000 + rng.randrange(20_000)
        elif kind == "product":
            weight = rating[u] * rating[v]
        elif kind == "gaps":
            weight = rng.choice([0, 0, 4, 4, 7])
        else:
            weight = rng.randint(*{"uniform": (1, 10**6), "ties": (0, 3), "signed": (-9, 4)}[kind])
        data["weight"] = weight
    return G


WEIGHTS = ["uniform", "ties", "signed", "gaps", "product", "band"]


def paint(rng, G, kind):
    """Cuts and whole bands leave holes in the spectrum."""
    side = {x: rng.random() < 0.5 for x in G}
    blob = {x: data.get("blob", x) for x, data in G.nodes(data=True)}
    bands = {}
    for u, v, data in G.edges(data=True):
        if kind == "band":
            red = bands.setdefault(frozenset([blob[u], blob[v]]), rng.random() < 0.5)
        elif kind.startswith("cut"):
            red = side[u] != side[v]
        else:
            red = rng.random() < {"half": 0.5, "rare": 0.15}[kind]
        data["color"] = "red" if red else "blue"
    if kind == "cut_but_one" and G.size():
        data = G.edges[rng.choice(list(G.edges))]
        data["color"] = "blue" if data["color"] == "red" else "red"
    return G


COLORS = ["half", "rare", "cut", "cut_but_one", "band"]


@st.composite
def weighted_graphs(draw, least=-5):
    """Small blow-ups whose structure and weights hypothesis can shrink."""
    sizes = draw(st.lists(st.integers(1, 3), max_size=6).filter(lambda s: sum(s) <= 10))
    prototype = nx.empty_graph(len(sizes))
    pairs = itertools.combinations(prototype, 2)
    prototype.add_edges_from(pair for pair in pairs if not draw(st.booleans()))
    G = with_sizes(prototype, sizes, {a for a in prototype if draw(st.booleans())})
    if len(G) % 2:
        G.add_edges_from((x, "hub") for x in list(G))
    for *_, data in G.edges(data=True):
        data["weight"] = draw(st.integers(least, 9))
        data["color"] = draw(st.sampled_from(["blue", "red"]))
    return G
