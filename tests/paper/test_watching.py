"""The paper's parameters, and what a researcher can see of a run and change in it."""

import logging
import math
import random
import re

import networkx as nx
import pytest

import nx_tkpm
from nx_tkpm import exact_matching_blowup, top_k_perfect_matching
from nx_tkpm.paper import separators

import families
import oracles


def chain(sizes):
    G = families.with_sizes(nx.path_graph(len(sizes)), sizes)
    rng = random.Random(0)
    return families.paint(rng, families.weigh(rng, G, "uniform"), "half")


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.DEBUG, "nx_tkpm")
    return caplog


@pytest.mark.parametrize(
    ("epsilon", "k", "counts"),
    [(0.5, 20, [0, 1, 2, 4, 8, 16, 20]), (0.25, 12, [0, 1, 2, 3, 4, 5, 6, 8, 10, 12])],
)
def test_algorithm_2_tries_the_powers_of_alpha_and_no_other_counts(epsilon, k, counts, log):
    assert counts == sorted({0, k} | {min(k, math.ceil((1 - epsilon) ** -i)) for i in range(20)})
    G = nx.complete_bipartite_graph(k, k)
    G.add_edges_from((u + 2 * k, v + 2 * k) for u, v in list(G.edges))
    families.weigh(random.Random(0), G, "uniform")
    M = top_k_perfect_matching(G, k, method="approximation", epsilon=epsilon)
    tried = {
        int(x) for found in re.findall(r"type counts \[(.*)\]", log.text) for x in found.split(",")
    }
    assert tried
    assert tried <= set(counts)
    assert f"one of {counts} of" in log.text
    assert not M.optimal
    assert (1 - epsilon) * M.bound <= M.value <= oracles.milp_top_k(G, k) <= M.bound


@pytest.fixture
def thresholds(monkeypatch):
    seen, tables = [], separators.Recursion.tables

    def spy(self):
        seen.append(self.threshold)
        return tables(self)

    monkeypatch.setattr(separators.Recursion, "tables", spy)
    return seen


def test_a_band_is_tight_from_the_root_of_the_matchings_size(thresholds, log):
    G = chain([*[2] * 5, 4, 4, *[2] * 7])  # 16 pairs, and only one band has room for 4
    M = top_k_perfect_matching(G, 3, method="bandwidth", ordering=list(G))
    assert thresholds == [4]
    assert "the bands [(5, 6)] hold 4 edges or more" in log.text
    splits = re.findall(r"separator (\d+) to (\d+)", log.text)
    assert len(splits) == M.stats["separators"] > 0
    assert not {5, 6} & {int(place) for split in splits for place in split}


def test_for_exact_matching_it_is_tight_from_the_power_twelve_thirteenths(thresholds):
    G = chain([2] * 16)
    exact_matching_blowup(G, nx_tkpm.red_count_spectrum(G)[0], method="bandwidth")
    assert thresholds == [pytest.approx(16 ** (12 / 13))]


def test_the_log_and_the_counters_follow_the_recursion(log):
    M = top_k_perfect_matching(chain([2] * 12), 3, method="bandwidth")
    assert M.stats["width"] == 1
    assert log.text.count("ordering of width 1") == 1
    for counter, line in (
        ("guesses", "guess:"),
        ("separators", "separator "),
        ("base_cases", "base case"),
    ):
        assert M.stats[counter] == log.text.count(line) > 0


@pytest.mark.parametrize("function", [top_k_perfect_matching, exact_matching_blowup])
def test_the_callers_ordering_is_used(function):
    G = chain([2] * 12)
    k = nx_tkpm.red_count_spectrum(G)[1]
    one_of_each = list(G)[::2]
    swapped = [one_of_each[i ^ 1] for i in range(12)]
    results = [function(G, k, method="bandwidth", ordering=x) for x in (list(G), swapped)]
    assert [M.stats["width"] for M in results] == [1, 3]
    assert results[0].value == results[1].value == function(G, k).value
    for wrong, complaint in (
        (swapped[1:], "leaves out"),
        (swapped * 2, "twice"),
        (["x"], "not a node"),
    ):
        with pytest.raises(ValueError, match=complaint):
            function(G, k, method="bandwidth", ordering=wrong)
    with pytest.raises(ValueError, match='is for method="bandwidth"'):
        function(G, k, ordering=swapped)


def test_exact_matching_says_when_it_made_no_split():
    for sizes, method, fallbacks in ([4, 4], "auto", 1), ([2] * 12, "bandwidth", 0):
        G = chain(sizes)
        M = exact_matching_blowup(G, nx_tkpm.red_count_spectrum(G)[0], method="bandwidth")
        assert (M.method, M.stats.get("fallbacks", 0)) == (method, fallbacks)
        assert (M.stats["separators"] == 0) == (method == "auto")


def test_a_method_that_finds_nothing_in_time_does_not_lend_its_name(monkeypatch):
    def too_slow(self):
        raise nx_tkpm.TimeLimitExceeded("the time is up")

    monkeypatch.setattr(separators.Recursion, "tables", too_slow)
    G = chain([2] * 12)
    M = top_k_perfect_matching(G, 3, method="bandwidth", time_limit=60)
    assert (M.method, M.stats["fallbacks"]) == ("blossom", 1)
    assert nx.is_perfect_matching(G, M)
    assert M.value >= oracles.top_k(G, nx_tkpm.max_weight_perfect_matching(G), 3)
    assert M.value <= oracles.milp_top_k(G, 3) <= M.bound


def test_a_blow_up_can_keep_the_data_of_its_bands():
    prototype = nx.Graph([("a", "b", {"weight": 3, "color": "red"}), ("a", "a", {"weight": 7})])
    G = nx_tkpm.blowup_graph(prototype, 2, cliques={"a"}, edge_data=True)
    assert sorted(w for *_, w in G.edges(data="weight")) == [3, 3, 3, 3, 7]
    G.edges[("a", 0), ("b", 0)]["color"] = "blue"
    assert G.edges[("a", 1), ("b", 1)] == prototype.edges["a", "b"] == {"weight": 3, "color": "red"}
    assert not any(data for *_, data in nx_tkpm.blowup_graph(prototype, 2, {"a"}).edges(data=True))
