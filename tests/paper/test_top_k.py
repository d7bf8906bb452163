"""Algorithms 1, 2 and 3, and the places where their printed text must not be followed."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_tkpm
from nx_tkpm import top_k_perfect_matching, type_constrained_matching
from nx_tkpm.core.run import Run
from nx_tkpm.paper import approximation, separators, tuples
from nx_tkpm.search.relax import Dual

import families
import oracles

EXACT = ["neighborhood_diversity", "bandwidth"]
ALL = [{"method": method} for method in EXACT] + [{"method": "approximation", "epsilon": 0.5}]


@pytest.fixture(autouse=True)
def _no_handing_over(monkeypatch):
    """A paper's method must not reach the default route."""
    monkeypatch.delattr(Dual, "step")


def assert_optimal(G, k, expected, **options):
    M = top_k_perfect_matching(G, k, **options)
    assert nx.is_perfect_matching(G, M)
    assert oracles.top_k(G, M, k) == M.value == M.bound == expected
    assert (M.optimal, M.method) == (True, options["method"])
    return M


@pytest.mark.parametrize("method", EXACT)
@given(G=families.weighted_graphs(), k=st.integers(0, 6))
def test_exact_methods_against_brute_force(method, G, k):
    expected = oracles.best_top_k(G, k)
    if expected is None:
        with pytest.raises(nx_tkpm.NoPerfectMatching):
            top_k_perfect_matching(G, k, method=method)
    else:
        assert_optimal(G, k, expected, method=method)


@given(
    families.weighted_graphs(least=0), st.integers(0, 6), st.sampled_from([1e-9, 0.2, 0.6, 0.95])
)
def test_approximation_against_brute_force(G, k, epsilon):
    expected = oracles.best_top_k(G, k)
    if expected is not None:
        M = top_k_perfect_matching(G, k, method="approximation", epsilon=epsilon)
        assert nx.is_perfect_matching(G, M)
        assert (1 - Fraction(epsilon)) * expected <= oracles.top_k(G, M, k) == M.value
        assert M.value <= expected <= M.bound
        assert M.optimal == (M.value == M.bound)


@pytest.mark.parametrize("kind", families.WEIGHTS)
@pytest.mark.parametrize("prototype", [nx.path_graph(3), nx.cycle_graph(4), nx.wheel_graph(5)])
def test_type_counts_against_milp(prototype, kind):
    rng = random.Random(kind)
    G = families.weigh(rng, families.blowup(rng, prototype, 2, 5), kind)
    for k in (2, min(7, len(G) // 2)):
        expected = oracles.milp_top_k(G, k)
        assert_optimal(G, k, expected, method="neighborhood_diversity")
        if kind != "signed":
            M = top_k_perfect_matching(G, k, method="approximation", epsilon=0.4)
            assert 0.6 * expected <= M.value <= expected <= M.bound


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("prototype", [nx.path_graph(30), nx.cycle_graph(18), nx.ladder_graph(8)])
def test_recursion_several_levels_deep_against_milp(prototype, seed, monkeypatch):
    rng = random.Random(seed)
    low = int(len(prototype) == 30)
    G = families.weigh(rng, families.blowup(rng, prototype, low, 1), families.WEIGHTS[seed])
    solve, depths = separators.Recursion.solve, [0]

    def spy(self, *args):
        depths.append(depths[-1] + 1)
        table = solve(self, *args)
        depths.append(depths[-1] - 1)
        return table

    monkeypatch.setattr(separators.Recursion, "solve", spy)
    M = assert_optimal(G, 5, oracles.milp_top_k(G, 5), method="bandwidth")
    assert M.stats["separators"] > 0
    assert max(depths) >= (4 if low else 2)


def test_optimum_with_a_tight_band_in_the_middle():
    sizes = [1, *[2] * 4, 6, 6, *[2] * 4, 1]
    G = families.weigh(random.Random(0), families.with_sizes(nx.path_graph(12), sizes), "uniform")
    M = assert_optimal(G, 6, oracles.milp_top_k(G, 6), method="bandwidth")
    bands = Counter(frozenset(G.nodes[x]["blob"] for x in edge) for edge in M)
    assert bands[frozenset([5, 6])] >= math.sqrt(len(M))
    assert M.stats["separators"] > 0


def test_more_bands_could_be_tight_than_can_be():
    rng = random.Random(3)
    G = families.with_sizes(nx.path_graph(6), [4, 4, 4, 4, 4, 4], cliques={0, 2, 3})
    G = families.weigh(rng, G, "uniform")
    assert_optimal(G, 3, oracles.milp_top_k(G, 3), method="bandwidth")


@pytest.mark.parametrize("options", ALL)
def test_a_clique_blob_holds_both_ends_of_an_edge(options):
    G = nx.complete_graph(4)
    G.edges[1, 3]["weight"] = 5
    assert top_k_perfect_matching(G, 1, **options) == {(0, 2), (1, 3)}


@pytest.mark.parametrize("options", ALL)
def test_zero_weights_still_give_a_matching(options):
    G = nx.cycle_graph(6)
    assert nx.is_perfect_matching(G, top_k_perfect_matching(G, 2, lambda *_: 0, **options))


@pytest.mark.parametrize("options", ALL)
def test_tuples_without_a_matching_are_skipped(options):
    G = nx.complete_bipartite_graph(4, 4)
    M = top_k_perfect_matching(G, 1, **options)
    assert M.value == 1
    assert M.stats["type_counts"] <= 2


@pytest.mark.parametrize("options", ALL)
def test_no_perfect_matching_is_not_the_empty_set(options):
    with pytest.raises(nx_tkpm.NoPerfectMatching):
        top_k_perfect_matching(nx.star_graph(3), 1, **options)
    assert top_k_perfect_matching(nx.Graph(), 1, **options) == set()


def test_approximation_refuses_what_its_proof_cannot_take():
    G = nx.Graph([(0, 1, {"weight": -1})])
    with pytest.raises(ValueError, match=r"weights >= 0.*\(0, 1\)"):
        top_k_perfect_matching(G, 1, method="approximation", epsilon=0.5)
    for epsilon in (0, 1, math.nan):
        with pytest.raises(ValueError, match="0 < epsilon < 1"):
            top_k_perfect_matching(G, 1, method="approximation", epsilon=epsilon)


def test_approximation_solves_each_type_tuple_once(monkeypatch):
    solve, seen = approximation.TypeCounts.solve, []
    monkeypatch.setattr(approximation.TypeCounts, "promising", lambda self, block: iter(block))
    monkeypatch.setattr(
        approximation.TypeCounts, "solve", lambda self, c: seen.append(tuple(c)) or solve(self, c)
    )
    G = nx.complete_graph(16)
    quarters = [set(range(i, i + 4)) for i in range(0, 16, 4)]
    top_k_perfect_matching(G, 2, method="approximation", epsilon=0.5, partition=quarters)
    assert len(seen) == len(set(seen)) < math.comb(12, 2)


@pytest.mark.parametrize("epsilon", [1e-12, 0.05, 0.2, 0.5, 0.9])
def test_band_counts_are_within_alpha_of_every_count(epsilon):
    alpha = 1 / (1 - Fraction(epsilon))
    allowed = approximation.band_counts(300, alpha)
    assert all(alpha * max(a for a in allowed if a <= b) >= b for b in range(301))
    if epsilon == 0.5:
        assert allowed == [0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 300]


def test_separator_edges_are_a_matching_and_leave_the_rest_of_a_clique():
    G = families.with_sizes(nx.path_graph(7), [1, 1, 1, 4, 1, 1, 1], cliques={3})
    G = families.weigh(random.Random(1), G, "uniform")
    for k in range(1, 6):
        assert assert_optimal(G, k, oracles.best_top_k(G, k), method="bandwidth").stats[
            "separators"
        ]


def test_prototype_of_bandwidth_zero_and_parts_smaller_than_k():
    G = families.with_sizes(nx.empty_graph(9), [2, 4] * 4 + [2], cliques=range(9))
    G = families.weigh(random.Random(1), G, "signed")
    assert assert_optimal(G, 11, oracles.best_top_k(G, 11), method="bandwidth").stats["separators"]


@pytest.mark.parametrize("options", ALL)
def test_hopeless_enumeration_is_refused_unless_timed(options):
    rng = random.Random(0)
    G = families.weigh(rng, families.matchings_union(rng, 300, 5), "uniform")
    with pytest.raises(ValueError, match=r'limit is [\d,]+\. Use method="auto".*time_limit'):
        top_k_perfect_matching(G, 40, **options)
    M = top_k_perfect_matching(G, 40, time_limit=1, **options)
    assert nx.is_perfect_matching(G, M)
    assert M.value <= oracles.milp_top_k(G, 40) <= M.bound
    assert not M.optimal


@pytest.mark.parametrize("method", EXACT)
def test_a_finer_partition_gives_the_same_optimum(method):
    G = families.weigh(random.Random(0), nx.complete_bipartite_graph(4, 4), "uniform")
    partition = [{0, 1}, {2, 3}, {4}, {5, 6, 7}]
    assert_optimal(G, 2, oracles.best_top_k(G, 2), method=method, partition=partition)


@given(G=families.weighted_graphs(), data=st.data())
def test_type_constrained_against_brute_force(G, data):
    partition = nx_tkpm.neighborhood_diversity_partition(G)
    counts = [data.draw(st.integers(0, len(blob))) for blob in partition]

    def covered(M):
        return [len(blob & set(itertools.chain(*M))) for blob in partition]

    fitting = [M for M in oracles.matchings(G, perfect=False) if covered(M) == counts]
    if fitting:
        M = type_constrained_matching(G, partition, counts)
        assert nx.is_matching(G, M)
        assert covered(M) == counts
        assert M.value == oracles.top_k(G, M) == max(oracles.top_k(G, F) for F in fitting)
    else:
        with pytest.raises(nx.NetworkXUnfeasible):
            type_constrained_matching(G, partition, counts)


@pytest.mark.parametrize(
    ("counts", "error"),
    [([5], nx.NetworkXUnfeasible), ([-2], ValueError), ([2, 2], ValueError), ([2.0], TypeError)],
)
def test_bad_counts(counts, error):
    with pytest.raises(error):
        type_constrained_matching(nx.complete_graph(4), [range(4)], counts)


@given(st.lists(st.integers(0, 4), max_size=5), st.integers(0, 12), st.sampled_from([1, 30, 10**6]))
def test_tuples_are_counted_and_listed(caps, total, block):
    choices = [range(cap + 1) for cap in caps]
    expected = [list(t) for t in itertools.product(*choices) if sum(t) == total]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuples, "_BLOCK", block)
        listed = [
            row for rows in tuples.blocks(choices, total, total, Run()) for row in rows.tolist()
        ]
    assert sorted(listed) == expected
    assert tuples.count_tuples(caps, total) == len(expected)
    sums = np.array([sum(t) for t in itertools.product(*choices)])
    assert tuples.count_tuples_up_to(choices, total) == (sums <= total).sum()
