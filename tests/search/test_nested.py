"""Limits on nested groups are part of one solve."""

import itertools
from functools import cache, partial

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint
from scipy.spatial.distance import cdist, pdist

import nx_tkpm
from nx_tkpm import Quota, from_bipartite, from_points, optimal_matching
from nx_tkpm.core.run import Run
from nx_tkpm.search.linear import Cutter

import mixtures
import oracles

pytestmark = pytest.mark.filterwarnings("error")

REVIEWER, PAPER = np.mgrid[:40, :40]
SCORES = (REVIEWER**2 + 3 * REVIEWER * PAPER + 7 * PAPER) % 101 - 50 * (REVIEWER % 4 == 0)


def as_graph(C):
    G = nx.empty_graph(sum(C.shape))
    G.add_weighted_edges_from((i, len(C) + j, x.item()) for (i, j), x in np.ndenumerate(C))
    return G


@cache
def best_with_seniors():
    """By MILP: three reviews for each paper, one by a senior, and at most six for each reviewer."""
    of_reviewer, of_paper = (np.arange(40)[:, None] == x.ravel() for x in (REVIEWER, PAPER))
    constraints = [
        LinearConstraint(of_reviewer, 0, 6),
        LinearConstraint(of_paper, 3, 3),
        LinearConstraint(of_paper & (REVIEWER.ravel() % 4 == 0), 1),
    ]
    return SCORES.ravel()[oracles.cheapest_choice(-SCORES.ravel(), constraints, False)].sum()


@pytest.mark.parametrize("stated", ["per", "matrices", "attributes", "totals"])
def test_a_senior_on_each_paper_however_it_is_stated(stated):
    G, papers, is_senior = from_bipartite(SCORES), range(40, 80), REVIEWER % 4 == 0
    quotas = [Quota.involving(range(0, 40, 4), at_least=1, per=papers)]
    if stated == "matrices":
        quotas = [Quota(is_senior & (j == PAPER), at_least=1) for j in range(40)]
    elif stated != "per":
        G, value = as_graph(SCORES), True if stated == "attributes" else 2.5
        for j in papers:
            nx.set_edge_attributes(G, {(i, j): value for i in range(0, 40, 4)}, f"on {j}")
        quotas = [(Quota if value is True else Quota.total)(f"on {j}", at_least=1) for j in papers]
    capacity = dict.fromkeys(range(40), 6) | dict.fromkeys(papers, (3, 3))
    M = optimal_matching(G, maximize=True, capacity=capacity, quotas=quotas)
    assert (M.value, M.optimal, M.stats["matchings"]) == (best_with_seniors(), True, 1)


def test_attributes_with_gaps_are_examined_once(monkeypatch):
    monkeypatch.setattr("nx_tkpm.read.slips.warn_of_gaps", None)
    G = as_graph(SCORES[:3, :3])
    nx.set_edge_attributes(G, {(0, 3): True}, "senior")
    assert (0, 3) in optimal_matching(G, maximize=True, quotas=[Quota("senior", at_least=1)])


def two_sided_job(rng, rows, columns, points):
    X, Y = rng.normal(0.5, size=(rows, 3)), rng.normal(size=(columns, 3))
    C, edges = cdist(X, Y), [(i, rows + j) for i in range(rows) for j in range(columns)]
    G = from_points(X, Y) if points else from_bipartite(C)
    return mixtures.Job(G, rows + columns, rows, edges, C.ravel().tolist())


def limit(job, members, low, high, per=None):
    job.quotas.append(Quota.involving(members, at_least=low, at_most=high, per=per))
    counted = [(e, edge) for e, edge in enumerate(job.edges) if set(edge) & set(members)]
    for node in per or [None]:
        job.rows.append(({e: 1 for e, edge in counted if node in (None, *edge)}, low, high))


@pytest.mark.parametrize("points", [False, True])
@pytest.mark.parametrize("columns", [60, 500])
def test_teams_within_teams_and_parts_within_parts(columns, points):
    """With many columns, most of them are idle."""
    job = two_sided_job(np.random.default_rng(columns), 12, columns, points)
    job.size, job.capacity = "any", job.G.by_side((3, 4), (0, 2))
    everyone = job.G.columns
    for first in range(0, 60, 6):
        limit(job, everyone[first : first + 6], 1, 4)
    for first in (0, 30):
        limit(job, everyone[first : first + 30], 14, 20)
    limit(job, everyone[60:] or everyone[:6], 2, 5)
    limit(job, job.G.rows[:5], 17, 18)
    limit(job, everyone[::3], 2, 3, per=job.G.rows)
    limit(job, everyone[::9], 0, 1, per=job.G.rows)
    limit(job, everyone[1::3], 0, 1, per=job.G.rows)
    M = optimal_matching(job.G, **job.arguments)
    assert job.allows(job.chosen(M))
    assert M.value == pytest.approx(float(job.score(job.by_milp())[0]))
    assert M.stats["matchings"] == 1


def test_parts_on_a_general_graph_are_in_place_as_in_a_list():
    rng = np.random.default_rng(0)
    X, site = rng.random((120, 2)), rng.integers(3, size=120)
    elsewhere = Quota.across(site, at_least=2, per=range(120))
    rules = {"maximize": False, "size": "perfect", "capacity": 3, "quotas": [elsewhere]}
    M = optimal_matching(from_points(X), **rules)
    assert M.value == pytest.approx(optimal_matching(nx.Graph(cdist(X, X)), **rules).value)
    assert min(sum(site[u] != site[v] for u, v in M if x in (u, v)) for x in range(120)) >= 2
    assert (M.stats["matchings"], "listed" in M.stats) == (1, False)


def test_an_error_names_the_node():
    C = np.ones((30, 20))
    C[17, :5] = np.inf
    T = from_bipartite(C)
    senior = Quota.involving(T.columns[:5], at_least=1, per=T.rows, name="senior")
    with pytest.raises(nx_tkpm.NoFeasibleMatching) as caught:
        optimal_matching(T, maximize=False, capacity=T.by_side(2, 10), quotas=[senior])
    assert str(caught.value) == "at most 0 pairs of 17 can be 'senior', but 1 is required"


def test_a_shortage_among_many_is_found_by_bisection():
    T = from_bipartite(np.ones((300, 20)))
    senior = Quota.involving(T.columns[:5], at_least=1, per=T.rows, name="senior")
    with pytest.raises(
        nx_tkpm.NoFeasibleMatching, match=r"and 98 more: .* only 100 places, at 300, 301"
    ):
        optimal_matching(T, maximize=False, capacity=T.by_side(1, 20), quotas=[senior])


def panel(papers, reviewers, seed):
    """A senior on each paper, and at most one reviewer from each site. The two cross."""
    scores = np.random.default_rng(seed).integers(1, 30, (papers, reviewers))
    T, columns = from_bipartite(scores), np.arange(reviewers)
    kinds = [*((columns % 6 == i, 0, 1) for i in range(6)), (columns < reviewers // 4, 1, 3)]
    quotas = [
        Quota.involving(np.array(T.columns)[flags], at_least=low, at_most=high, per=T.rows)
        for flags, low, high in kinds
    ]
    of_papers = partial(sparse.kron, sparse.eye(papers))
    rows = [LinearConstraint(of_papers(flags[None] * 1), low, high) for flags, low, high in kinds]
    rows.append(LinearConstraint(of_papers(np.ones((1, reviewers))), 3, 3))
    rows.append(LinearConstraint(sparse.kron(np.ones((1, papers)), sparse.eye(reviewers)), 0, 14))
    best = scores.ravel() @ oracles.cheapest_choice(-scores.ravel(), rows, presolve=False)
    return T, {"capacity": T.by_side((3, 3), 14), "quotas": quotas}, best


@pytest.mark.parametrize("seed", range(2))
def test_nests_become_rows_where_a_linear_program_is_needed_anyway(seed, monkeypatch):
    nodes, start = [], Cutter.__init__

    def spy(cutter, sub, context):
        nodes.append(sub.model.graph.n)
        start(cutter, sub, context)

    monkeypatch.setattr(Cutter, "__init__", spy)
    T, rules, best = panel(80, 24, seed)
    assert optimal_matching(T, maximize=True, **rules).value == best
    assert max(nodes) <= len(T)


def test_a_matching_comes_before_the_prices_when_time_runs_short(monkeypatch):
    def too_slow(*_):
        raise nx_tkpm.TimeLimitExceeded("the time is up")

    monkeypatch.setattr("nx_tkpm.search.linear_prices.linear_duals", too_slow)
    monkeypatch.setattr(Run, "is_late", True)
    T, rules, best = panel(80, 24, 0)
    M = optimal_matching(T, maximize=True, time_limit=60, **rules)
    assert M.value <= best <= M.bound
    for paper in T.rows:
        own = np.array([v - 80 for u, v in M if u == paper])
        assert (len(set(own % 6)), own.min() < 6) == (3, True)


def test_rows_for_each_node_do_not_count_against_the_memory_of_every_pair(monkeypatch):
    monkeypatch.setattr("nx_tkpm.core.memory.MEMORY_LIMIT", 80 * 24 * 1000)
    T, rules, best = panel(80, 24, 0)
    assert optimal_matching(T, maximize=True, **rules).value == best


def test_nodes_are_not_called_scarce_where_a_teams_limit_is():
    G = nx.Graph(
        [(0, 3), (0, 5), (0, 7), (1, 3), (1, 4), (1, 5), (1, 7), (2, 4), (2, 5), (2, 6), (2, 7)]
    )
    quotas = [
        Quota.involving([0, 1, 2], at_most=1),
        Quota.involving([4, 5, 7], at_least=1, per=[1, 2]),
    ]
    with pytest.raises(nx_tkpm.NoFeasibleMatching, match="at most 0 pairs of 2 can"):
        optimal_matching(G, maximize=True, size="any", quotas=quotas)


def test_the_second_best_under_limits_that_cross_takes_few_tiers():
    """Rounded prices leave costs near 1e-16, and the first tier is as narrow as those."""
    rng, edges = np.random.default_rng(0), list(itertools.combinations(range(14), 2))
    X = rng.random((14, 2))
    job = mixtures.Job(from_points(X), 14, None, edges, pdist(X).tolist())
    job.maximize, job.size, job.capacity = True, "any", dict.fromkeys(range(14), (0, 3))
    for groups in 5, 4:
        order = rng.permutation(14).tolist()
        for members in (order[i::groups] for i in range(groups)):
            limit(job, members, 0, 1, per=sorted(set(order) - set(members)))
    first, second = itertools.islice(nx_tkpm.ranked_matchings(job.G, **job.arguments), 2)
    best = job.chosen(first)
    job.rows.append(({e: 1 if e in best else -1 for e in range(91)}, -91, len(best) - 1))
    assert job.score(job.chosen(second)) == job.score(job.by_milp())
    assert second.stats["matchings"] < 300
