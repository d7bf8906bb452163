"""Budgets, costs for staying out, `bottom`, and needless pairs."""

import itertools
import math
import pickle
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist, squareform

import nx_tkpm
from nx_tkpm import Quota, from_bipartite, from_pairwise, from_points, optimal_matching
from nx_tkpm.search import linear

import mixtures

pytestmark = pytest.mark.filterwarnings("error")


def test_a_tracker_would_rather_lose_a_track():
    T = from_bipartite([[1, 7], [7, math.inf]])
    M = optimal_matching(T, maximize=False, size="any", unmatched_cost=4)
    assert (M.edges, M.value, M.bound, M.stats["matchings"]) == (((0, 2),), 9, 9, 1)


def test_costs_for_staying_out_against_a_padded_assignment():
    rng = np.random.default_rng(0)
    X, Y, costs = rng.random((150, 2)), rng.random((200, 2)), rng.random(350) / 20
    padded = np.full((350, 350), np.inf)
    padded[:150, :200], padded[150:, 200:] = cdist(X, Y), 0
    padded[range(350), np.roll(range(350), 150)] = costs
    M = optimal_matching(from_points(X, Y), maximize=False, size="any", unmatched_cost=costs)
    assert M.value == pytest.approx(padded[linear_sum_assignment(padded)].sum())
    assert (M.stats["matchings"], "listed" in M.stats) == (1, False)


def test_everyone_gets_one_control_before_anyone_gets_two():
    T = from_points([0, 100], [1, 2, 3])
    rules = {"maximize": False, "capacity": T.by_side(3, 1)}
    assert optimal_matching(T, **rules).unmatched == {1}
    M = optimal_matching(T, unmatched_cost=T.by_side(1000, 0), **rules)
    assert (M.edges, M.value) == (((0, 2), (0, 3), (1, 4)), 100)


@pytest.mark.parametrize("number", [int, float, Decimal, Fraction, np.uint8])
def test_the_cost_is_taken_from_a_score(number):
    G = nx.Graph([("a", "b", {"weight": 5}), ("b", "c", {"weight": 3})])
    nx.set_node_attributes(G, {"a": number(1), "c": number(4)}, "bye")
    M = optimal_matching(G, maximize=True, unmatched_cost="bye")
    assert (M.unmatched, M.value, M.optimal) == ({"a"}, 2, True)


@pytest.mark.parametrize(
    ("rules", "error", "words"),
    [
        ({"unmatched_cost": -1}, ValueError, "must be at least 0"),
        ({"unmatched_cost": {1: math.nan}}, ValueError, "unmatched_cost of 1 is NaN"),
        ({"unmatched_cost": {1: "high"}}, TypeError, "must be a number"),
        ({"unmatched_cost": {9: 1}}, ValueError, "no node for"),
        ({"unmatched_cost": [1, 2]}, ValueError, "has 2 values"),
        ({"unmatched_cost": math.inf, "capacity": {0: 0}}, ValueError, "capacity of 0"),
        ({"unmatched_cost": math.inf}, nx_tkpm.NoFeasibleMatching, "`unmatched_cost`"),
        ({"unmatched_cost": 0, "top": 1}, ValueError, "cannot go with `top`"),
        ({"unmatched_cost": 1, "bottom": 1}, ValueError, "cannot go with `bottom`"),
        ({"top": 1, "bottom": 1}, ValueError, "not both"),
        ({"bottom": -1}, ValueError, "bottom must be at least 0"),
        ({"quotas": [Quota.total(lambda *_: math.inf)]}, ValueError, r"edge \(0, 1\) is inf"),
        ({"quotas": [Quota.total(lambda *_: "3")]}, TypeError, "not a real number"),
        ({"quotas": [Quota.total(lambda *_: None)]}, TypeError, "in quotas.0., .* is None"),
        ({"quotas": [Quota.total(np.full((3, 3), None))]}, TypeError, "is None"),
        ({"quotas": [Quota.total(np.ma.masked_all((3, 3)))]}, ValueError, "is masked"),
        ({"quotas": [Quota.total({(0, 1): 5})]}, TypeError, "or a matrix, not a dict"),
        ({"unmatched_cost": 10**3000}, OverflowError, "unmatched_cost needs"),
        ({"quotas": [Quota.total("km", at_most=1)]}, ValueError, "no edge has"),
        ({"quotas": [Quota(lambda *_: 12.5, at_most=500)]}, ValueError, "use Quota.total"),
        ({"quotas": [Quota.among([0, 1], per=[7])]}, ValueError, "`per` of .* names 7"),
    ],
)
def test_bad_input(rules, error, words):
    with pytest.raises(error, match=words):
        optimal_matching(nx.path_graph(3), maximize=True, **rules)


@pytest.mark.parametrize(
    ("limits", "error"),
    [
        ({"at_most": math.nan}, ValueError),
        ({"at_most": "5"}, TypeError),
        ({"at_least": True}, TypeError),
        ({"at_most": math.inf}, ValueError),
        ({"at_most": pd.Series([30, 40])}, TypeError),
        ({"per": {"a": 30, "b": 40}}, TypeError),
        ({"per": "ab"}, TypeError),
        ({"per": 0}, TypeError),
        ({"at_least": 0.1, "at_most": Decimal("0.1")}, ValueError),
    ],
)
def test_bad_limits(limits, error):
    with pytest.raises(error, match=r"at_|`per`"):
        Quota.total("km", **limits)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (lambda: {"quotas": [Quota.total(lambda u, v, _: u - v)]}, "the other way round"),
        (lambda: {"quotas": [Quota.total(lambda *_: 0)]}, "each amount is 0"),
        (lambda: {"quotas": [Quota.involving([0], per=[])]}, "holds no node"),
        (lambda: {"unmatched_cost": defaultdict(lambda: 9)}, "default of unmatched_cost"),
    ],
)
def test_slips(rules, words):
    with pytest.warns(UserWarning, match=words):
        optimal_matching(nx.complete_graph(4), maximize=True, **rules())


def test_three_amounts_in_a_series_may_be_meant_for_the_three_nodes():
    hours = Quota.total(pd.Series([1, 2, 3]), at_most=3)
    with pytest.warns(UserWarning, match="read as pdist's vector"):
        optimal_matching(nx.complete_graph(3), maximize=True, quotas=[hours])


def test_a_difference_is_no_slip_where_one_side_comes_first():
    gaps = Quota.total(lambda u, v, _: v - u, at_most=2)
    assert (
        len(optimal_matching(nx.complete_bipartite_graph(2, 2), maximize=True, quotas=[gaps])) == 1
    )


def test_a_miss_by_rounding_is_named():
    tenths = Quota.total(lambda *_: 0.1, at_most=0.3)
    with pytest.raises(nx_tkpm.NoFeasibleMatching, match=r"misses by 2\.8e-17, since floats"):
        optimal_matching(nx.complete_graph(6), maximize=True, size=3, quotas=[tenths])


def test_the_worst_score():
    T = from_bipartite([[9, 4], [5, 1]])
    assert [optimal_matching(T, maximize=True, **{end: 1}).value for end in ("top", "bottom")] == [
        9,
        4,
    ]


@pytest.mark.parametrize("listed", [False, True])
def test_full_matching_gives_stars(listed):
    G = nx.complete_bipartite_graph(2, 2) if listed else from_points([0, 0], [0, 0])
    weight = (lambda *_: 0) if listed else "weight"
    assert len(optimal_matching(G, weight, maximize=False, capacity=(1, 2), size="any")) == 2


def test_a_pair_of_no_cost_goes_also_where_all_pairs_count():
    G = nx.Graph([(0, 1, {"weight": 0}), (2, 3, {"weight": 1})])
    M = optimal_matching(G, maximize=False, size="any", capacity={2: (1, 1)}, bottom=4)
    assert M.edges == ((2, 3),)


@pytest.mark.parametrize(("tenth", "pairs"), [(0.1, 2), (Decimal("0.1"), 3)])
def test_sums_are_compared_exactly(tenth, pairs):
    budget = Quota.total(lambda *_: tenth, at_most=type(tenth)("0.3"))
    assert len(optimal_matching(nx.complete_graph(20), maximize=True, quotas=[budget])) == pairs


@pytest.mark.parametrize("on_a_grid", [True, False])
def test_near_misses_of_a_limit_are_not_tried_one_by_one(on_a_grid, monkeypatch):
    """The scores are what the rounding errors of the amounts would make best."""
    found, take = [], linear.Cutter._take
    monkeypatch.setattr(linear.Cutter, "_take", lambda *args: found.append(take(*args)))
    rng = np.random.default_rng(0)
    amounts = rng.integers(1, 9, (14, 14)) / 10
    if not on_a_grid:
        amounts = np.pad(rng.random((1, 14)), [(0, 13), (0, 0)])
    T = from_bipartite(np.rint(10 * amounts))
    limit = 5.1 if on_a_grid else math.nextafter(amounts.max(), 0)
    M = optimal_matching(T, maximize=True, quotas=[Quota.total(amounts, at_most=limit)])
    assert sum(map(Fraction, amounts[T.positions(M)])) <= limit
    assert M.optimal
    assert len(found) < 30


def test_a_tie_at_the_limit_is_not_met_with_each_choice_in_the_gadgets(monkeypatch):
    monkeypatch.setattr("nx_tkpm.search.tuning.PLANES_ROWS", 1)  # or no branch is needed
    G, side, long = nx.empty_graph(7), math.sqrt(2), math.sqrt(5)
    lengths = {0: "04 12", 1: "06 35 46", side: "13 23", long: "15 16 25 26 36"}
    for length, pairs in lengths.items():
        G.add_edges_from([(int(u), int(v)) for u, v in pairs.split()], weight=length)
    limit = 2 + Fraction(side) + 4 * Fraction(long)
    marked = nx.Graph([(0, 6), (1, 3), (1, 5), (2, 6), (3, 5)])
    quotas = [Quota(lambda u, v, data: marked.has_edge(u, v), at_most=2, per=list(G))]
    quotas += [Quota.total("weight", at_least=limit)] * 2
    M = optimal_matching(G, maximize=False, capacity=3, quotas=quotas)
    assert (M.value, M.optimal) == (pytest.approx(float(limit)), True)
    assert M.stats["branches"] < 200


def test_amounts_may_be_infinite_where_the_pair_is_forbidden():
    C = np.array([[1, 7], [7, math.inf]])
    for amount in ("weight", C, lambda u, v, data: int(data["weight"])):
        M = optimal_matching(
            from_bipartite(C), maximize=False, quotas=[Quota.total(amount, at_most=13)]
        )
        assert M.value == 1


@pytest.mark.parametrize("shape", ["vector", "square", "lower triangle", "labelled"])
def test_a_second_table_stays_in_place(shape):
    rng = np.random.default_rng(0)
    X, km = rng.random((150, 2)), rng.integers(100, size=150 * 149 // 2)
    names = [f"n{i}" for i in range(150)]
    amounts = {
        "vector": km,
        "square": squareform(km),
        "lower triangle": np.tril(squareform(km)),
        "labelled": pd.DataFrame(squareform(km), names, names).iloc[::-1],
    }[shape]
    T = from_points(pd.DataFrame(X, names))
    M = optimal_matching(T, maximize=False, quotas=[Quota.total(amounts, at_most=3000)])
    G, budget = nx.Graph(squareform(pdist(X))), Quota.total(squareform(km), at_most=3000)
    assert M.value == pytest.approx(optimal_matching(G, maximize=False, quotas=[budget]).value)
    assert M.stats["listed"] < len(km) / 3


def test_a_difference_of_means_against_milp():
    rng = np.random.default_rng(1)
    C, age = rng.integers(1000, size=(12, 40)), rng.integers(20, 60, 52) + 5 * (np.arange(52) < 12)
    gaps, edges = age[:12, None] - age[12:], list(itertools.product(range(12), range(12, 52)))
    job = mixtures.Job(from_bipartite(C), 52, 12, edges, C.ravel().tolist())
    job.capacity, job.rows = dict.fromkeys(range(52), (0, 1)), [(dict(enumerate(gaps.flat)), -6, 6)]
    M = optimal_matching(job.G, maximize=False, quotas=[Quota.total(gaps, at_least=-6, at_most=6)])
    assert job.allows(job.chosen(M))
    assert M.value == job.score(job.by_milp())[0]


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"at_most": 2}, "the total of 'km' is at least 3.5, but at most 2 is allowed"),
        (
            {"at_least": 9, "per": [0]},
            "the total of 'km' for 0 is at most 4, but at least 9 is required",
        ),
        ({"at_least": 4, "at_most": 5}, "4 to 5 in the total of 'km'; 3.5 and 9 can be reached"),
    ],
)
def test_a_clash_says_what_can_be_reached(limits, words):
    budget = Quota.total([[1, 4], [5, 2.5]], name="km", **limits)
    with pytest.raises(nx_tkpm.NoFeasibleMatching, match=words):
        optimal_matching(from_bipartite(np.ones((2, 2))), maximize=True, size=2, quotas=[budget])


def test_a_good_matching_comes_before_any_proof(monkeypatch):
    """Branch and cut gets nowhere here, as it would on a far larger problem."""
    monkeypatch.setattr(linear.Cutter, "advance", lambda _, context, __: context.best.settled)
    rng = np.random.default_rng(0)
    amounts = rng.integers(100, size=(4, 40 * 39 // 2))
    budgets = [Quota.total(row, at_most=750) for row in amounts]
    T = from_pairwise(rng.integers(1000, size=40 * 39 // 2))
    M = optimal_matching(T, maximize=True, size=20, quotas=budgets, epsilon=0.05)
    assert all(squareform(row)[tuple(np.array(M.edges).T)].sum() <= 750 for row in amounts)
    assert 0.95 * M.bound <= M.value <= M.bound


def test_a_total_is_stored_by_public_names():
    quota = Quota.total("km", at_least=-0.5, per=["a"], name="trips")
    stored = pickle.dumps(quota)
    assert b"_Total" not in stored
    assert b"nx_tkpm.read" not in stored
    assert vars(pickle.loads(stored)) == vars(quota)


def test_no_exact_matching_is_no_feasible_matching():
    with pytest.raises(nx_tkpm.NoFeasibleMatching):
        nx_tkpm.exact_matching_blowup(nx.Graph([(0, 1, {"color": "red"})]), 0)


def test_a_parity_among_ties_needs_few_branches():
    """Whoever is matched decides whether the total distance is odd, and here it must be."""
    rng = np.random.default_rng(264)
    x, group = rng.integers(5, size=48), rng.integers(2, size=48)
    x[0] += 1 - x.sum() % 2
    limit = np.abs(np.sort(x[:24]) - np.sort(x[24:])).sum() + 5
    T, costs = from_points(x[:24], x[24:]), rng.integers(5, 30, 48)
    quotas = [Quota.total("weight", at_most=limit), Quota.across(group, at_most=9)]
    M = optimal_matching(T, maximize=True, size="any", unmatched_cost=costs, quotas=quotas)
    assert (M.value, M.optimal) == (limit - 1, True)
    assert M.stats["branches"] < 100
