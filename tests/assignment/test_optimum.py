"""`linear_sum_assignment` finds a true optimum of the exact values, also where sums would round."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import scipy.optimize
from scipy.spatial.distance import cdist

from nx_tkpm import linear_sum_assignment


def plane(rng, r, c):
    return cdist(rng.random((r, 2)), rng.random((c, 2)))


def gated(penalty):
    def make(rng, r, c):
        C = plane(rng, r, c)
        return np.where(C * math.sqrt(min(r, c)) < 1, C, penalty)

    return make


def sparse(rng, r, c):
    """Few cells are allowed, but one assignment always is."""
    C = np.where(rng.random((r, c)) < 2 / min(r, c), rng.normal(size=(r, c)), math.inf)
    C[rng.permutation(r)[: min(r, c)], rng.permutation(c)[: min(r, c)]] = rng.random(min(r, c))
    return C


def staircase(rng, r, c):
    """One forbidden cell would make all the others cheap."""
    steps = np.arange(c) - np.arange(r)[:, None]
    return np.where(
        steps < 0, math.inf, np.where(steps == 0, 0.99, -0.99 + rng.random((r, c)) / 99)
    )


def last_places(rng, r, c):
    """Only the last binary places differ."""
    return rng.choice([1.0, 3.0, 2.0**40], (r, c)) * (1 + rng.integers(4, size=(r, c)) * 2.0**-52)


def near_ties(rng, r, c):
    """The leading digits decide for a wrong assignment, by a little."""
    noise = rng.normal(size=(r, c)) * 2.0 ** -rng.integers(22, 30)
    return rng.integers(-2, 3, (r, c)) / 3 + noise


def int64_ties(rng, r, c):
    levels = np.array([-(2**63), -(2**40), 0, 2**62 + 2**35, 2**63 - 9])
    return rng.choice(levels, (r, c)) + rng.integers(9, size=(r, c))


TABLES = {
    "uniform": lambda rng, r, c: rng.random((r, c)),
    "plane": plane,
    "float32": lambda rng, r, c: (last_places(rng, r, c) + plane(rng, r, c) ** 9).astype("f4"),
    "line": lambda rng, r, c: cdist(rng.beta(3, 2, (r, 1)), rng.beta(2, 3, (c, 1))),
    "products": lambda rng, r, c: np.outer(rng.normal(size=r), rng.random(c)),
    "sums": lambda rng, r, c: rng.random((r, 1)) + rng.normal(size=c),
    "tenths": lambda rng, r, c: rng.integers(-3, 4, (r, c)) / 10,
    "growing": lambda rng, r, c: rng.random((r, c)) * 1.5 ** np.arange(r)[:, None],
    "all exponents": lambda rng, r, c: np.ldexp(
        rng.uniform(-1, 1, (r, c)), rng.integers(-1074, 1025, (r, c))
    ),
    "likelihoods": lambda rng, r, c: -np.exp(-3000 * plane(rng, r, c)),
    "subnormal": lambda rng, r, c: rng.integers(-50, 50, (r, c)) * 5e-324,
    "last places": last_places,
    "near ties": near_ties,
    **{f"gated at {penalty}": gated(penalty) for penalty in (1.0, 1e5, 1e18, 1.7e308)},
    "sparse": sparse,
    "staircase": staircase,
    "small integers": lambda rng, r, c: rng.integers(4, size=(r, c)),
    "integer line": lambda rng, r, c: abs(rng.integers(50, size=(r, 1)) - rng.integers(30, 80, c)),
    "integer products": lambda rng, r, c: np.outer(np.arange(r), np.arange(c)) * 1_000_003,
    "int64": lambda rng, r, c: rng.integers(-(2**63), 2**63, (r, c)),
    "int64 ties": int64_ties,
}


def as_integers(C):
    """Python's integers on one scale. A forbidden cell costs more than any two totals differ by."""
    allowed = np.isfinite(C)
    values = [Fraction(x) for x in C[allowed].tolist()]
    scale = max(x.denominator for x in values)
    whole = [int(x * scale) for x in values]
    exact = np.full(C.shape, 2 * min(C.shape) * max(map(abs, whole)) + 1, object)
    exact[allowed] = whole
    return exact


def solved(C, maximize):
    """The column of each row in the table or its transpose, whichever is wide, and that table."""
    mirrored = -C if C.dtype.kind == "f" else ~C
    rows, columns = linear_sum_assignment(mirrored if maximize else C, maximize)
    assert len(set(rows)) == len(set(columns)) == len(rows) == min(C.shape)
    assert (np.diff(rows) > 0).all()
    if C.shape[0] <= C.shape[1]:
        return columns, as_integers(C)
    return rows[np.argsort(columns)], as_integers(C.T)


def can_be_improved(C, columns):
    """By Bellman-Ford: whether a cycle of exchanges, or a path to a free column, gains."""
    moves = C - C[np.arange(len(C)), columns][:, None]
    change, active = np.zeros(C.shape[1], object), np.arange(len(C))
    for _ in range(len(C) + 1):
        offered = (moves[active] + change[columns[active], None]).min(axis=0)
        active = np.flatnonzero((offered < change)[columns])
        change = np.minimum(change, offered)
        if not len(active):
            return bool((np.delete(change, columns) < 0).any())
    return True


def test_the_check_finds_both_kinds_of_improvement():
    C = np.array([[1, 2, 9], [2, 4, 1]], object)
    assert not can_be_improved(C, np.array([0, 2]))
    assert can_be_improved(C, np.array([1, 0]))
    assert can_be_improved(C[:, :2], np.array([0, 1]))


@pytest.mark.parametrize("kind", TABLES)
def test_small_tables_against_all_assignments(kind):
    rng = np.random.default_rng(0)
    for turn in range(120):
        columns, C = solved(TABLES[kind](rng, *rng.integers(1, 6, 2)), turn % 2)
        rows = np.arange(len(C))
        every = np.array(list(permutations(range(C.shape[1]), len(C))))
        assert C[rows, columns].sum() == C[rows, every].sum(axis=1).min()


@pytest.mark.parametrize("kind", TABLES)
def test_no_exchange_improves_a_larger_table(kind):
    rng = np.random.default_rng(1)
    shapes = [(16, 16), (17, 15), (20, 33), (3, 2500), (40, 40), (130, 130), (120, 140), (150, 110)]
    for turn, shape in enumerate(shapes):
        columns, C = solved(TABLES[kind](rng, *shape), turn % 2)
        assert not can_be_improved(C, columns)


@pytest.mark.parametrize("shape", [(500, 500), (400, 550)])
@pytest.mark.parametrize("kind", ["uniform", "plane", "line", "products", "gated at 1.0", "sparse"])
def test_a_large_table_is_no_dearer_than_by_scipy(kind, shape):
    C = TABLES[kind](np.random.default_rng(2), *shape)
    rows, columns = linear_sum_assignment(C)
    assert len(set(columns)) == len(C)
    ours, theirs = C[rows, columns], C[scipy.optimize.linear_sum_assignment(C)]
    assert -1e-9 < sum(map(Fraction, ours)) - sum(map(Fraction, theirs)) <= 0


def test_forbidden_cells_are_infeasible_just_where_scipy_says_so():
    rng, refused = np.random.default_rng(3), 0
    for _ in range(300):
        r, c = rng.integers(1, 40) + rng.integers(2, size=2)
        C = np.where(rng.random((r, c)) < 3.5 / (r + 3), rng.normal(size=(r, c)), math.inf)
        try:
            right = scipy.optimize.linear_sum_assignment(C)
        except ValueError:
            refused += 1
            with pytest.raises(ValueError, match="cost matrix is infeasible"):
                linear_sum_assignment(C)
        else:
            assert np.array_equal(linear_sum_assignment(C), right)
    assert 50 < refused < 250
