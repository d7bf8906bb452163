"""Two sides on a line, against the table of their exact distances."""

import random
from fractions import Fraction

import numpy as np
import pytest

import nx_tkpm
from nx_tkpm import Quota, from_bipartite, from_points, optimal_matching

SCORES = {
    "ties": lambda rng: rng.randint(0, 8),
    "uniform": lambda rng: 8 * rng.random(),
    "clumps": lambda rng: rng.choice([0, 3, 4, 8]) + rng.gauss(0, 0.4),
    "tiny": lambda rng: 8 * 10 ** rng.uniform(-60, 0) * rng.choice([1, 1, -1]),
}


def random_line(rng, kind):
    """The points, and their table."""
    a, b = ([SCORES[kind](rng) for _ in range(rng.randint(1, 25))] for _ in "ab")
    reach = rng.choice([np.inf, 0, 0.3, 1, 2, abs(a[0] - b[0])])
    exact = [
        [abs(Fraction(x) - Fraction(y)) if abs(x - y) <= reach else np.inf for y in b] for x in a
    ]
    metric = rng.choice(["euclidean", "cityblock", "chebyshev"])
    points = from_points(a, b, metric=metric, max_distance=reach)
    return points, from_bipartite(np.array(exact, object)), exact


def outcome(G, exact, **options):
    try:
        M = optimal_matching(G, maximize=False, **options)
    except nx_tkpm.NoFeasibleMatching as error:
        return type(error)
    assert M.optimal
    return len(M), sum(exact[i][j] for i, j in zip(*G.positions(M), strict=True))


@pytest.mark.parametrize("kind", SCORES)
def test_capacities_calipers_and_strata(kind, monkeypatch):
    rng = random.Random(kind)
    for _ in range(150):
        points, table, exact = random_line(rng, kind)
        sides = [[rng.randint(0, 3) for _ in side] for side in (points.rows, points.columns)]
        capacity = points.by_side(*rng.choice([(1, 1), (sides[0], 1), (1, sides[1])]))
        strata = Quota.across([x % 2 for x in range(len(points))], at_most=0)
        options = {"capacity": capacity, "quotas": rng.choice([[], [], [strata]])}
        right = outcome(table, exact, **options)
        with monkeypatch.context() as patch:
            patch.delattr("nx_tkpm.search.problem._Attempts")
            assert outcome(points, exact, **options) == right


def test_rules_that_the_line_ignores_still_hold():
    rng = random.Random(0)
    for _ in range(200):
        points, table, exact = random_line(rng, "ties")
        some = rng.sample(range(len(points)), len(points) // 2)
        rules = [
            {"size": rng.choice(["any", "perfect", 1, 4, len(points.rows)])},
            {"capacity": dict.fromkeys(some[:3], (1, 1))},
            {"capacity": 2},
            {"quotas": [Quota.involving(some, at_most=rng.randint(0, 12))]},
            {"quotas": [Quota.among([*some, 0, len(points) - 1], at_most=0)]},
        ]
        options = rng.choice(rules)
        found, right = (outcome(G, exact, **options) for G in (points, table))
        assert found == right or (options.get("size") == "any" and found[1] == right[1] == 0)


def test_a_no_names_the_crowd():
    T = from_points([0, 0.1, 0.2, 5], [0, 0.15, 5, 5.1, 9], max_distance=0.5)
    with pytest.raises(nx_tkpm.NoFeasibleMatching, match=r"0, 1 and 2|0, 1, 2"):
        optimal_matching(T, maximize=False, capacity=T.by_side((1, 1), 1))


def test_a_caliper_on_distances_whose_squares_underflow():
    within = from_points([0, 1], [1e-170, 1], max_distance=0)  # scipy's distance is 0
    assert len(nx_tkpm.min_weight_perfect_matching(within)) == 2
    beyond = from_points([0, 1], [3e-162, 1], max_distance=3e-162)  # and here 3.14e-162
    assert optimal_matching(beyond, maximize=False).edges == ((1, 3),)
