import random
from fractions import Fraction

import networkx as nx
import pytest

import nx_tkpm
from nx_tkpm import top_k_perfect_matching

import families
import oracles


def assert_optimal(G, k, expected, **options):
    M = top_k_perfect_matching(G, k, **options)
    assert nx.is_perfect_matching(G, M)
    assert oracles.top_k(G, M, k) == M.value == M.bound == expected
    assert M.optimal
    return M


@pytest.mark.parametrize("kind", families.WEIGHTS)
def test_small_graphs_against_brute_force(kind):
    rng = random.Random(kind)
    for _ in range(500):
        G = families.weigh(rng, rng.choice([families.small, families.small_blowup])(rng, 10), kind)
        all_matchings = list(oracles.matchings(G))
        if not all_matchings:
            with pytest.raises(nx_tkpm.NoPerfectMatching) as caught:
                top_k_perfect_matching(G, rng.randint(0, 3))
            oracles.assert_barrier(G, caught.value.barrier)
            continue
        for k in range(len(G) // 2 + 2):
            assert_optimal(G, k, max(oracles.top_k(G, M, k) for M in all_matchings))


SHAPES = {
    "grid": lambda rng: families.weigh(rng, families.grid(8, 8), "uniform"),
    "cubic": lambda rng: families.weigh(rng, families.matchings_union(rng, 70, 3), "product"),
    "wheel": lambda rng: families.weigh(rng, families.blowup(rng, nx.wheel_graph(7), 0, 3), "band"),
    "ring": lambda rng: families.weigh(rng, families.blowup(rng, nx.cycle_graph(14), 0, 3), "band"),
    "gaps": lambda rng: families.weigh(rng, families.matchings_union(rng, 40, 2), "gaps"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_open_bounds_against_milp(shape):
    rng, searched = random.Random(shape), 0
    for _ in range(400):
        G = SHAPES[shape](rng)
        for k in range(1, len(G) // 2):
            if top_k_perfect_matching(G, k).stats.get("subproblems"):
                searched += 1
                assert_optimal(G, k, oracles.milp_top_k(G, k))
        if searched >= 8:
            break
    assert searched >= 8


def test_narrow_chain_with_an_open_bound():
    rng, G, searched = random.Random(0), families.hexagon_chain(12), 0
    for *_, data in G.edges(data=True):
        data["weight"] = 100 * data["weight"] + rng.randrange(90)
    for k in range(13, 36):
        searched += assert_optimal(G, k, oracles.milp_top_k(G, k)).stats.get("subproblems", 0)
    assert searched > 0


def test_huge_weights_take_the_complete_search_too():
    G = families.hexagon_chain(30)
    expected = oracles.milp_top_k(G, 61)
    for *_, data in G.edges(data=True):
        data["weight"] *= 2**76 + 1
    assert_optimal(G, 61, expected * (2**76 + 1))


@pytest.mark.parametrize("kind", families.WEIGHTS)
def test_dense_blowup_against_milp(kind):
    rng = random.Random(kind)
    G = families.weigh(rng, families.blowup(rng, nx.cycle_graph(5), 7, 9), kind)
    assert_optimal(G, 13, oracles.milp_top_k(G, 13))


@pytest.mark.parametrize("kind", ["uniform", "signed", "band"])
@pytest.mark.parametrize("epsilon", [0.01, 0.3])
def test_epsilon_keeps_its_promise(kind, epsilon):
    rng = random.Random(0)
    for _ in range(20):
        G = families.weigh(rng, families.blowup(rng, nx.cycle_graph(9), 1, 3), kind)
        k = rng.randint(1, len(G) // 2)
        M = top_k_perfect_matching(G, k, epsilon=epsilon)
        assert oracles.top_k(G, M, k) == M.value <= top_k_perfect_matching(G, k).value <= M.bound
        assert M.bound - M.value <= Fraction(epsilon) * abs(M.bound)
        assert M.optimal == (M.bound == M.value)


def test_epsilon_saves_work():
    G = families.hexagon_chain(30)
    M = top_k_perfect_matching(G, 61, epsilon=0.2)
    assert not M.optimal
    assert "subproblems" not in M.stats


@pytest.mark.parametrize("kind", ["uniform", "signed"])
def test_weighted_perfect_matchings_against_brute_force(kind):
    rng = random.Random(kind)
    for _ in range(200):
        G = families.weigh(rng, families.matchings_union(rng, 10, 5), kind)
        assert nx_tkpm.max_weight_perfect_matching(G).value == oracles.best_top_k(G, None)
        assert nx_tkpm.min_weight_perfect_matching(G).value == oracles.best_top_k(G, None, min)
