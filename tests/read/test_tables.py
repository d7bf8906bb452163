"""Tables and points: every form of them, and their optima against lists of the same edges."""

import itertools
import pickle
import random
import tracemalloc
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist, squareform

import nx_tkpm
from nx_tkpm import Quota, from_bipartite, from_pairwise, from_points, optimal_matching
from nx_tkpm.core.run import Run
from nx_tkpm.read.models import read_model
from nx_tkpm.read.weights import MINIMISE

cheapest = partial(nx_tkpm.optimal_matching, maximize=False)


D = np.array([[0, 0, 7, 9], [0, 0, 8, 6], [7, 8, 0, 1], [9, 6, 1, 0]])
NAMES = list("abcd")


def changed(array, *cells, to):
    array = np.array(array, object if isinstance(to, str) or to is pd.NA else float)
    for cell in cells:
        array[cell] = to
    return array


@pytest.mark.parametrize(
    "table",
    [
        D.tolist(),
        *(D.astype(kind) for kind in "bBhHiIlLefdgO"),
        D.astype(">f8"),
        np.asfortranarray(D * 1.0),
        np.kron(D, np.ones((2, 2)))[::-2, ::-2][::-1, ::-1],
        squareform(D),
        squareform(D).astype(np.float32).tolist(),
        np.triu(D),
        np.tril(D),
        np.where(np.tri(4), np.nan, D),
        np.where(np.tri(4).T, np.nan, D),
        changed(D, (0, 0), to=np.nan),
        changed(D, (1, 1), to="-"),
        changed(D, (3, 2), to=1 + 2e-16),
        changed(D, (1, 0), to=1e-17),
        np.ma.masked_equal(D, 9),
        D * Fraction(1),
        pd.DataFrame(D).astype("Int64"),
        pd.DataFrame(D).iloc[:, [3, 1, 0, 2]],
    ],
)
def test_every_form_of_a_square_table(table):
    G = pickle.loads(pickle.dumps(from_pairwise(table)))
    for M in (cheapest(G), cheapest(G, top=2), nx_tkpm.min_weight_perfect_matching(G)):
        assert (M.edges, M.value, M.optimal) == (((0, 1), (2, 3)), 1, True)


def test_labels_and_memory_maps(tmp_path):
    frame = pd.DataFrame(D, NAMES, NAMES)[list("dbac")]
    assert cheapest(from_pairwise(frame)).to_pandas().values.tolist() == [
        ["a", "b", 0],
        ["c", "d", 1],
    ]
    assert cheapest(from_bipartite(frame.iloc[:2, [0, 3]])) == {("a", "c"), ("b", "d")}
    assert cheapest(from_bipartite(frame.iloc[:2, [0, 3]].reset_index(drop=True))) == {
        (0, "c"),
        (1, "d"),
    }
    np.save(tmp_path / "D.npy", D)
    mapped = np.load(tmp_path / "D.npy", mmap_mode="r")
    assert np.shares_memory(from_pairwise(mapped).values, mapped)
    assert cheapest(from_pairwise(mapped)).value == 1


def test_forbidden_pairs():
    for table in (changed(D, (0, 1), (1, 0), to=np.inf), np.ma.masked_equal(D, 0)):
        assert (
            cheapest(from_pairwise(table)).value
            == cheapest(from_pairwise(table), top=2).value
            == 13
        )
        assert optimal_matching(from_pairwise(-table), maximize=True).value == -13
    with pytest.raises(ValueError, match=r"\(0, 1\) is inf.*-inf"):
        optimal_matching(from_pairwise(changed(D, (0, 1), (1, 0), to=np.inf)), maximize=True)
    with pytest.raises(nx_tkpm.NoPerfectMatching) as caught:
        cheapest(from_bipartite([[1, np.inf], [2, np.inf]]), size="perfect")
    assert caught.value.barrier == {2}
    stored = sparse.coo_array(([0, 5, 1], ([0, 0, 1], [0, 1, 0])), shape=(2, 3))
    assert (
        cheapest(from_bipartite(stored)).value,
        cheapest(from_bipartite(stored), size=1).value,
    ) == (6, 0)


def test_large_integers_are_not_rounded():
    C = [[2**60 + 1, 2**60], [2**60, 2**60]]
    for table in (
        C,
        np.array(C),
        [[2**60 + 1, 2.0**60], C[1]],
        pd.DataFrame({"x": [2**60 + 1, 2**60], "y": [2.0**60] * 2}),
    ):
        T = from_bipartite(table)
        M = cheapest(T)
        assert (T.positions(M)[1].tolist(), M.optimal) == ([1, 0], True)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (
            lambda: from_pairwise(changed(D, (1, 2), (2, 1), to=np.nan)),
            ValueError,
            r"\(1, 2\) is NaN.*fillna\(inf\)",
        ),
        (lambda: from_pairwise(changed(D, (2, 1), to=np.nan)), ValueError, r"\(2, 1\) is NaN"),
        (
            lambda: from_pairwise(changed(squareform(D), 3, to=np.nan)),
            ValueError,
            r"\(1, 2\) is NaN",
        ),
        (
            lambda: from_pairwise(pd.DataFrame(changed(D, (1, 2), (2, 1), to=pd.NA), NAMES, NAMES)),
            ValueError,
            r"\('b', 'c'\) is NaN",
        ),
        (lambda: from_bipartite(changed(D[:3], (1, 2), to=np.nan)), ValueError, r"\(1, 2\) is NaN"),
        (
            lambda: from_bipartite(sparse.csr_array(changed(D, (1, 2), to=np.nan))),
            ValueError,
            r"\(1, 2\) is NaN",
        ),
        (
            lambda: from_bipartite([[1, 2], ["n/a", 4]]),
            TypeError,
            r"\(1, 0\) is 'n/a'.*fillna\(inf\)",
        ),
        (lambda: from_bipartite([[1j]]), TypeError, "not a real number"),
        (
            lambda: from_pairwise(changed(D, (3, 1), to=6.001)),
            ValueError,
            r"\(1, 3\) is 6.0.*6.001.*from_bipartite",
        ),
        (lambda: from_pairwise(np.where(D == 6, np.tri(4), 1e30)), ValueError, "disagree"),
        (
            lambda: from_pairwise(np.ma.array(D, mask=np.eye(4, k=3))),
            ValueError,
            r"\(0, 3\) is masked",
        ),
        (lambda: from_pairwise(D[:3]), ValueError, r"shape \(3, 4\).*from_bipartite"),
        (lambda: from_pairwise([1, 2]), ValueError, "pdist"),
        (lambda: from_pairwise([[1, 2], [3]]), ValueError, "one length"),
        (
            lambda: from_pairwise(pd.DataFrame(D, list("abca"), NAMES)),
            ValueError,
            "'a' is repeated",
        ),
        (
            lambda: from_pairwise(pd.DataFrame(D, list("abcx"), NAMES)),
            ValueError,
            "'x' is not among",
        ),
        (
            lambda: from_bipartite(pd.DataFrame(D, list("wxyd"), NAMES)),
            ValueError,
            "'d' names a node on both sides",
        ),
        (lambda: from_points([[0, np.nan]]), ValueError, r"coordinate \(0, 1\)"),
        (lambda: from_points(D, D[:, :2]), ValueError, "X has 4 coordinates, but Y has 2"),
        (lambda: from_points(D, metric="far"), ValueError, "unknown metric 'far'"),
        (
            lambda: cheapest(from_points([[0, 0], [1, 1]], metric="cosine")),
            ValueError,
            "cosine distance of 0 and 1 is NaN",
        ),
        (
            lambda: cheapest(from_points(np.zeros((10**5, 2)), metric="canberra")),
            ValueError,
            "4,999,950,000 distances.*MiB.*4,096",
        ),
        (
            lambda: cheapest(from_points(np.zeros((10**5, 2))), quotas=[Quota(max)]),
            ValueError,
            "4,999,950,000 pairs.*MiB",
        ),
        (lambda: cheapest(D), TypeError, "from_pairwise.*from_bipartite.*from_points"),
        (lambda: cheapest(pd.DataFrame(D)), TypeError, "from_pairwise"),
        (lambda: cheapest(sparse.csr_array(D[:3])), ValueError, "from_bipartite"),
        (
            lambda: cheapest(from_pairwise(D), size=3),
            nx_tkpm.NoFeasibleMatching,
            "at most 2 pairs can be formed, but 3",
        ),
        (
            lambda: cheapest(from_pairwise(D), size=1, capacity=(1, 1)),
            nx_tkpm.NoFeasibleMatching,
            "at least 2 pairs",
        ),
        (
            lambda: cheapest(from_points(D[:3]), size="perfect"),
            nx_tkpm.NoPerfectMatching,
            "odd number",
        ),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_correlations_are_symmetric_enough():
    C = np.corrcoef(np.random.default_rng(0).normal(size=(300, 20)))
    assert (C != C.T).any()
    assert cheapest(from_pairwise(C)).value == cheapest(from_pairwise(np.triu(C))).value


def test_every_function_takes_a_table():
    G, red = from_pairwise(D), D > 6
    assert nx_tkpm.top_k_perfect_matching(G, 1, method="bandwidth").value == 9
    assert (
        nx_tkpm.red_count_spectrum(G, red)
        == nx_tkpm.red_count_spectrum(G, squareform(red))
        == [0, 1, 2]
    )
    assert (
        nx_tkpm.min_weight_exact_matching(G, 1, lambda u, v, data: data["weight"] > 6, True).value
        == 13
    )
    assert [M.value for M in nx_tkpm.ranked_matchings(G, maximize=True)] == [17, 13, 1]
    assert (nx_tkpm.neighborhood_diversity(G), nx_tkpm.bandwidth(G)) == (1, 3)
    assert nx_tkpm.sparse.type_partition(from_bipartite(D[:1])).tolist() == [0, 1, 1, 1, 1]
    assert nx_tkpm.sage.matching(G, True, use_edge_labels=True) == 17
    assert cheapest(from_bipartite(D[:2]), quotas=[Quota(D[:2] > 6, at_least=2)]).value == 17
    assert cheapest(from_points(D), quotas=[Quota.across([0, 0, 1, 1], at_least=1)]) == {
        (0, 2),
        (1, 3),
    }
    for empty in (
        from_pairwise([]),
        from_pairwise([[0]]),
        from_bipartite(np.zeros((0, 3))),
        from_points([]),
    ):
        assert cheapest(empty) == set()


def test_the_columns_of_two_frames_of_points_are_aligned():
    X = pd.DataFrame({"x": [0, 10], "y": [10, 0]}, ["a", "b"])
    assert cheapest(from_points(X, X[["y", "x"]].rename(str.upper))).value == 0


def listed(weights, u, v, n):
    """The same pairs as a sparse matrix, which takes the other route through the kernel."""
    return sparse.coo_array((weights, (u, v)), shape=(n, n))


def random_rules(rng, n):
    capacity = rng.choice(
        [1, 1, 2, {x: rng.choice([0, 1, (1, 1), (1, 3), 10**9]) for x in range(0, n, 3)}]
    )
    return {
        "capacity": capacity,
        "size": rng.choice(["largest", "largest", "any", "perfect", n // 4, n // 2 + 1]),
    }


def assert_same(unlisted, matrix, **options):
    results = []
    for G in (unlisted, matrix):
        try:
            M = optimal_matching(G, **options)
        except nx_tkpm.NoFeasibleMatching as error:
            results.append(type(error))
            continue
        assert M.optimal
        size = None if options.get("size") == "any" else len(M)  # optima may differ in it then
        results.append((size, sum(map(Fraction, M.to_pandas().weight))))
    assert results[0] == results[1]


TABLES = {
    "uniform": lambda rng, shape: rng.random(shape) - 0.2,
    "ties": lambda rng, shape: rng.integers(-1, 3, shape) * 1.0,
    "product": lambda rng, shape: np.outer(*(rng.integers(1, 99, size) for size in shape)) * 1.0,
    "spread": lambda rng, shape: 10.0 ** rng.uniform(-300, 300, shape),
    "penalty": lambda rng, shape: np.where(rng.random(shape) < 0.6, 1.7e308, rng.random(shape)),
    "forbidden": lambda rng, shape: np.where(rng.random(shape) < 0.9, np.inf, rng.random(shape)),
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables_against_their_lists(kind):
    rng, draws = random.Random(kind), np.random.default_rng(0)
    for _ in range(14):
        r, c = (rng.choice([2, 9, 40, 70]) for _ in range(2))
        C = np.array(TABLES[kind](draws, (r, c)), order=rng.choice("CF"))
        options = {"maximize": kind != "forbidden" and rng.random() < 0.3}
        u, v = np.divmod(np.arange(r * c), c)
        assert_same(
            from_bipartite(C),
            listed(C.ravel(), u, v + r, r + c),
            **options,
            **random_rules(rng, r + c),
        )
        n = 2 * r + rng.randint(0, 1)
        square, (u, v) = np.triu(TABLES[kind](draws, (n, n)), 1), np.triu_indices(n, 1)
        form = rng.choice([square, square.T, square[u, v]])
        assert_same(
            from_pairwise(form), listed(square[u, v], u, v, n), **options, **random_rules(rng, n)
        )


@pytest.mark.parametrize("shape", [(300, 300), (200, 500), (500, 200)])
def test_assignment_against_scipy(shape):
    rng = np.random.default_rng(0)
    for C in (
        rng.random(shape),
        TABLES["product"](rng, shape),
        cdist(rng.normal(size=(shape[0], 4)), rng.normal(1, size=(shape[1], 4))),
    ):
        assert cheapest(from_bipartite(C)).value == pytest.approx(
            C[linear_sum_assignment(C)].sum(), rel=1e-12
        )


CLOUDS = {
    "uniform": lambda rng, n: rng.random((n, 2)),
    "line": lambda rng, n: rng.random((n, 1)),
    "identical": lambda rng, n: rng.random((5, 2))[rng.integers(5, size=n)],
    "lattice": lambda rng, n: rng.integers(9, size=(n, 3)),
    "far clusters": lambda rng, n: (
        1e6 * rng.random((9, 2))[rng.integers(9, size=n)] + rng.random((n, 2)) * 1e-3
    ),
    "offset": lambda rng, n: 1e8 + rng.random((n, 2)) * 1e-5,
    "many dimensions": lambda rng, n: rng.normal(size=(n, 11)),
}


@pytest.mark.parametrize("kind", CLOUDS)
def test_points_against_scipy_s_distances(kind):
    rng, draws = random.Random(kind), np.random.default_rng(0)
    for metric in ["euclidean", "sqeuclidean", "cityblock", "chebyshev", "canberra"] * 2:
        n = rng.choice([7, 60, 200, 201])
        X, (u, v) = CLOUDS[kind](draws, n), np.triu_indices(n, 1)
        options = {"maximize": rng.random() < 0.1} | (
            random_rules(rng, n) if rng.random() < 0.5 else {}
        )
        assert_same(from_points(X, metric=metric), listed(pdist(X, metric), u, v, n), **options)
        r = rng.choice([n // 2, n // 3])
        u, v = np.divmod(np.arange(r * (n - r)), n - r)
        assert_same(
            from_points(X[:r], X[r:], metric=metric),
            listed(cdist(X[:r], X[r:], metric).ravel(), u, v + r, n),
            **options,
        )


def test_points_against_networkx():
    X = CLOUDS["far clusters"](np.random.default_rng(1), 50)
    G = nx.Graph(
        (u, v, {"weight": int(w * 2**80)})
        for (u, v), w in zip(itertools.combinations(range(50), 2), pdist(X), strict=True)
    )
    total = lambda M: sum(G.edges[e]["weight"] for e in M)  # noqa: E731
    assert total(cheapest(from_points(X))) == total(nx.min_weight_matching(G))


def test_many_identical_points_are_not_all_compared():
    M = cheapest(from_points(np.repeat([[0.0, 0.0], [3.0, 4.0]], 30_001, axis=0)))
    assert (len(M), M.value) == (30_001, 5.0)


def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    rng, results = np.random.default_rng(0), []
    inputs = (
        from_bipartite(rng.integers(50, size=(800, 900))),
        from_points(rng.integers(40, size=(3000, 2))),
    )
    for threads in ("1", "2", "5,1"):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.append([cheapest(G).edges for G in inputs])
    assert results[0] == results[1] == results[2]


def test_a_table_is_not_copied():
    D = squareform(pdist(np.random.default_rng(0).random((2000, 3)))).astype(np.float32)
    tracemalloc.start()
    try:
        M = cheapest(from_pairwise(D), size=700, capacity=2)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (len(M), M.value) == (700, pytest.approx(sum(float(D[pair]) for pair in M)))
    assert peak < D.nbytes / 4


@pytest.mark.parametrize("shape", ["two sides", "one side", "capacities", "size"])
def test_products_whose_core_is_pruned(shape):
    """Pricing takes many rounds here. The listed edges go another way through the kernel."""
    x, y = np.random.default_rng(0).integers(1, 10**6, (2, 600))
    table = np.outer(x, x) if shape == "one side" else np.outer(x, y)
    reader = nx_tkpm.from_pairwise if shape == "one side" else nx_tkpm.from_bipartite
    rules = {"capacities": {"capacity": 2}, "size": {"size": 550}}.get(shape, {})
    matrix = sparse.csr_array(table) if shape == "one side" else reader(sparse.csr_array(table))
    found, expected = (
        nx_tkpm.optimal_matching(G, maximize=False, **rules) for G in (reader(table), matrix)
    )
    assert (len(found), found.value, found.optimal) == (len(expected), expected.value, True)
    if shape == "two sides":  # the rearrangement inequality
        assert found.value == np.sort(x) @ np.sort(y)[::-1]


def test_the_core_of_a_table_of_products_stays_small():
    n, run = 1000, Run()
    table = nx_tkpm.from_bipartite(np.outer(*np.random.default_rng(0).random((2, n))))
    model = read_model(table, "weight", MINIMISE, run).model
    solver = model.solver()
    assert solver.solve(model.set_prices(solver, [0], 1), run.check)
    assert solver.size < 25 * 2 * n


@pytest.mark.parametrize("seed", range(4))
def test_uneven_hosts_with_no_place_to_spare(seed):
    """A sample of them lacks places, and the first pairs that are chosen hold no solution."""
    rng = np.random.default_rng(seed)
    C = rng.integers(1000, size=(900, 300)) + 20 * np.arange(300)
    places = np.bincount(rng.integers(300, size=900), minlength=300)
    T = nx_tkpm.from_bipartite(C)
    M = nx_tkpm.optimal_matching(T, maximize=False, capacity=T.by_side((1, 1), places))
    wide = C.repeat(places, axis=1)
    assert (M.value, M.optimal) == (wide[linear_sum_assignment(wide)].sum(), True)


@pytest.mark.parametrize("places", [(0, 45), (0, 60), (45, 70), (50, 50)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_schools_that_all_applicants_rank_alike(form, places):
    """Against an assignment with a column for each place, the compulsory ones at a bonus."""
    least, most = places
    C = np.random.default_rng(0).integers(1, 1000, (1000, 20)) + 50 * np.arange(20)
    capacity = dict.fromkeys(range(1000, 1020), places)
    M = nx_tkpm.optimal_matching(nx_tkpm.from_bipartite(form(C)), maximize=False, capacity=capacity)
    wide = C.repeat(most, axis=1)
    chosen = linear_sum_assignment(wide - 10**7 * (np.arange(20 * most) % most < least))
    assert (len(M), M.value, M.optimal) == (len(chosen[0]), wide[chosen].sum(), True)
