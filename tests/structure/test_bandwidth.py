import itertools
import random

import networkx as nx
import pytest
from scipy.sparse.csgraph import reverse_cuthill_mckee

from nx_tkpm import bandwidth, bandwidth_ordering
from nx_tkpm.api import structure_input
from nx_tkpm.structure import min_bandwidth

import families


def width(G, order):
    place = {x: i for i, x in enumerate(order)}
    assert len(order) == len(place) == len(G)
    return max((abs(place[u] - place[v]) for u, v in G.edges), default=0)


@pytest.mark.parametrize("heuristic", [True, False])
def test_exact_against_all_permutations(heuristic, monkeypatch):
    if not heuristic:
        monkeypatch.setattr(
            structure_input, "improve", lambda graph, order, run: order[::-1].argsort().astype("i4")
        )
    rng = random.Random(0)
    for _ in range(60):
        G = nx.gnp_random_graph(rng.randint(0, 7), rng.choice([0.25, 0.4, 0.7]), seed=rng)
        least = min(width(G, order) for order in itertools.permutations(G))
        assert bandwidth(G) == width(G, bandwidth_ordering(G, method="exact")) == least


@pytest.mark.parametrize(
    ("G", "known"),
    [
        (nx.cycle_graph(500), 2),
        (nx.ladder_graph(200), 2),
        (nx.grid_2d_graph(4, 30), 4),
        (nx.hypercube_graph(4), 7),
        (nx.complete_bipartite_graph(9, 6), 10),
        (nx.balanced_tree(2, 4), 4),
    ],
)
def test_known_bandwidths(G, known):
    assert bandwidth(G) == known


def test_auto_is_no_wider_than_either_cuthill_mckee():
    rng, gains = random.Random(0), 0
    for _ in range(25):
        G = nx.gnm_random_graph(n := rng.randint(20, 90), rng.randint(n // 2, 3 * n), seed=rng)
        scipys = reverse_cuthill_mckee(nx.to_scipy_sparse_array(G), symmetric_mode=True).tolist()
        assert bandwidth_ordering(G, method="rcm") == scipys
        rival = min(width(G, scipys), width(G, list(nx.utils.reverse_cuthill_mckee_ordering(G))))
        order = bandwidth_ordering(G)
        assert bandwidth(G, order) == width(G, order) <= rival
        gains += width(G, order) < rival
    assert gains > 20


@pytest.mark.parametrize("edges", [50, 150])
def test_networkx_ordering_stands_in_where_local_search_does_not_help(edges, monkeypatch):
    monkeypatch.setattr(structure_input, "improve", lambda graph, order, *_: order)
    for seed in range(10):
        G = nx.gnm_random_graph(40, edges, seed=seed)
        assert width(G, bandwidth_ordering(G)) <= width(
            G, list(nx.utils.reverse_cuthill_mckee_ordering(G))
        )


def test_exact_refuses_past_its_limits(monkeypatch):
    with pytest.raises(ValueError, match=r"6,000 nodes.*limit is 5,000"):
        bandwidth(families.grid(3, 2000))
    monkeypatch.setattr(min_bandwidth, "PREFIX_LIMIT", 50)
    with pytest.raises(ValueError, match=r"40 nodes.*limit of 50 .*time_limit"):
        bandwidth(nx.random_regular_graph(4, 40, seed=0))


@pytest.mark.parametrize(("ordering", "words"), [([0, 1], "leaves out 2"), ([0, 1, 1], "1 twice")])
def test_bad_ordering(ordering, words):
    with pytest.raises(ValueError, match=words):
        bandwidth(nx.path_graph(3), ordering)
