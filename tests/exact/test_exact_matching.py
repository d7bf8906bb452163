import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import nx_tkpm
from nx_tkpm import NoExactMatching, exact_matching, exact_matching_blowup, red_count_spectrum

import families
import oracles


def assert_decides(function, G, k, feasible, **options):
    if feasible:
        M = function(G, k, **options)
        assert nx.is_perfect_matching(G, M)
        assert oracles.reds(G, M) == M.value == k
        return M
    with pytest.raises(NoExactMatching) as caught:
        function(G, k, **options)
    assert caught.value.certain
    return str(caught.value)


@pytest.mark.parametrize("kind", families.COLORS)
def test_small_graphs_against_brute_force(kind):
    rng, holes = random.Random(kind), 0
    for _ in range(200):
        G = families.paint(rng, rng.choice([families.small, families.small_blowup])(rng, 10), kind)
        expected = oracles.spectrum(G)
        assert red_count_spectrum(G, seed=1) == expected
        if not expected:
            assert not nx_tkpm.has_exact_matching(G, 1)
            with pytest.raises(nx_tkpm.NoPerfectMatching):
                exact_matching(G, 1)
            continue
        holes += len(expected) <= expected[-1] - expected[0]
        for k in range(len(G) // 2 + 2):
            assert nx_tkpm.has_exact_matching(G, k, seed=1) is (k in expected)
            assert_decides(exact_matching, G, k, k in expected, seed=1)
            assert_decides(exact_matching_blowup, G, k, k in expected)
    assert holes


@given(families.weighted_graphs())
def test_bandwidth_method_against_brute_force(G):
    expected = oracles.spectrum(G)
    for k in range(len(G) // 2 + 2) if expected else ():
        assert_decides(exact_matching_blowup, G, k, k in expected, method="bandwidth")


@pytest.mark.parametrize("kind", families.COLORS)
@pytest.mark.parametrize("prototype", [nx.path_graph(14), nx.cycle_graph(12)])
def test_bandwidth_method_against_milp(prototype, kind):
    rng = random.Random(kind)
    G = families.paint(rng, families.blowup(rng, prototype, 1, 1), kind)
    for k in range(0, 10, 3):
        feasible = oracles.milp_with_reds(G, k) is not None
        M = assert_decides(exact_matching_blowup, G, k, feasible, method="bandwidth")
        assert not feasible or M.stats["separators"] > 0


def test_bandwidth_method_takes_a_few_large_blobs_as_its_base_case():
    rng = random.Random(0)
    G = families.paint(rng, families.blowup(rng, nx.cycle_graph(5), 15, 20), "half")
    assert (
        assert_decides(exact_matching_blowup, G, 30, True, method="bandwidth").stats["separators"]
        == 0
    )


def test_bandwidth_method_refuses_a_wide_graph():
    rng = random.Random(0)
    G = families.paint(rng, families.matchings_union(rng, 400, 3), "half")
    with pytest.raises(ValueError, match="time_limit"):
        exact_matching_blowup(G, 100, method="bandwidth")


def rings(*halves):
    """Even cycles that are red on alternate edges, so each counts 0 or its half."""
    G = nx.Graph()
    for i, half in enumerate(halves):
        for j in range(2 * half):
            G.add_edge((i, j), (i, (j + 1) % (2 * half)), color=["red", "blue"][j % 2])
    return G


@pytest.mark.parametrize(
    ("G", "k", "words"),
    [
        (rings(3, 4), 9, "between 0 and 7 red edges. The nearest feasible k is 7"),
        (rings(3, 4), 10**30, "between 0 and 7"),
        (
            rings(2, 4),
            3,
            "an even number of red edges, between 0 and 6. The nearest feasible k are 2 and 4",
        ),
        (rings(3, 6), 4, "is 0 modulo 3"),
        (
            rings(3, 4),
            5,
            "independent parts cannot add up to 5. The nearest feasible k are 4 and 7",
        ),
        (nx.Graph([(0, 1, {"color": "red"})]), 0, "exactly 1 red edge"),
        (nx.Graph([(0, 1, {"color": "rde"})]), 1, "no edge is red; the colours are 'rde'"),
        (nx.Graph(), 1, "exactly 0 red edges"),
    ],
)
@pytest.mark.parametrize("function", [exact_matching, exact_matching_blowup])
def test_reasons(function, G, k, words):
    assert words in assert_decides(function, G, k, False)


def test_congruence_that_unusable_edges_hide():
    """Two odd cliques hang on one bridge, so no matching uses the other edges at its ends."""
    rng = random.Random(0)
    G = families.paint(rng, nx.barbell_graph(41, 0), "cut")
    parity = red_count_spectrum(G)[0] % 2
    for x in range(0, 40, 2):
        G.edges[x, 40]["color"] = rng.choice(["red", "blue"])
    assert "number of red edges, between" in assert_decides(
        exact_matching_blowup, G, 21 + parity, False
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_one_edge_that_breaks_parity_is_found(seed):
    rng = random.Random(seed)
    G = families.paint(rng, families.blowup(rng, nx.cycle_graph(5), 15, 20), "cut_but_one")
    for k in (40, 41):
        assert "subproblems" not in assert_decides(exact_matching_blowup, G, k, True).stats


def test_large_sparse_graph_where_short_cycles_are_scarce():
    rng = random.Random(0)
    G = families.paint(rng, families.matchings_union(rng, 6000, 3), "half")
    assert "subproblems" not in assert_decides(exact_matching_blowup, G, 1500, True).stats


@pytest.mark.parametrize("color", ["Red", " red", "RED\n", b"red"])
def test_misspelt_colour(color):
    G = rings(2)
    G.edges[(0, 0), (0, 1)]["color"] = color
    with pytest.raises(ValueError, match="not red='red'") as caught:
        exact_matching(G, 0)
    assert repr(color) in str(caught.value)


def test_colour_attribute_on_no_edge():
    G = nx.Graph([(0, 1, {"colour": "red"})])
    with pytest.raises(ValueError, match=r"'color'.*'colour'"):
        red_count_spectrum(G)
    assert red_count_spectrum(G, "colour") == [1]
    assert red_count_spectrum(nx.Graph()) == [0]


def test_other_kinds_of_colour():
    G = nx.cycle_graph(4)
    nx.set_edge_attributes(G, {(0, 1): [255, 0, 0], (2, 3): np.arange(2)}, "color")
    assert red_count_spectrum(G, red=[255, 0, 0]) == [0, 1]
    assert red_count_spectrum(G, lambda u, v, data: "color" in data, True) == [0, 2]


@pytest.mark.parametrize(
    "seed",
    [None, 3, np.int64(3), random.Random(3), np.random.RandomState(3), np.random.default_rng(3)],
)
def test_seeds(seed):
    G = rings(5)
    G.add_edge((0, 0), (0, 3), color="blue")
    assert red_count_spectrum(G, seed=seed) == oracles.spectrum(G)


def test_the_spectrum_of_a_large_expander_needs_no_algebra():
    """Its alternating cycles are long, so walking to each count in turn does not end in time."""
    rng = random.Random(0)
    G = families.matchings_union(rng, 4000, 3)
    nx.set_edge_attributes(
        G, {e: "red" if rng.random() < 0.3 else "blue" for e in G.edges}, "color"
    )
    counts = red_count_spectrum(G)
    assert counts == list(range(counts[0], counts[-1] + 1))
    for k in (counts[0], counts[1], counts[len(counts) // 2], counts[-1]):
        assert oracles.reds(G, exact_matching_blowup(G, k)) == k
    for sign, k in ((-1, counts[0]), (1, counts[-1])):
        extreme = nx_tkpm.max_weight_perfect_matching(
            G, lambda u, v, d, s=sign: s * (d["color"] == "red")
        )
        assert oracles.reds(G, extreme) == k
