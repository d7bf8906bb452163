import random

import networkx as nx
import numpy as np
import pytest

from nx_tkpm._kernel import Goal, Integers, solve

from certificate import check_optimal, unpack


def run(n, edges, goal, start=None, check=lambda: None):
    u, v = (np.array([edge[i] for edge in edges], np.int32) for i in (0, 1))
    weights = Integers.from_list([edge[2] for edge in edges])
    return solve(n, u, v, weights, Goal[goal], check, start)


def check_barrier(n, edges, solution):
    G = nx.empty_graph(n)
    G.add_edges_from(edge[:2] for edge in edges)
    barrier = np.flatnonzero(solution.labels() > 0).tolist()
    G.remove_nodes_from(barrier)
    odd = sum(len(part) % 2 for part in nx.connected_components(G))
    assert odd - len(barrier) == n - 2 * len(solution.edges()) > 0


def check_all_goals(n, edges, start=None):
    perfect = run(n, edges, "PERFECT", start)
    if perfect.stuck:
        check_barrier(n, edges, perfect)
    else:
        check_optimal(n, edges, **unpack(perfect), goal="PERFECT")
    largest = run(n, edges, "LARGEST", start)
    assert len(largest.edges()) == len(perfect.edges())
    check_optimal(n, edges, **unpack(largest), goal="LARGEST")
    check_optimal(n, edges, **unpack(run(n, edges, "HEAVIEST", start)), goal="HEAVIEST")
    return perfect


def random_edges(rng, n, m, low, high):
    return [(*rng.sample(range(n), 2), rng.randint(low, high)) for _ in range(m)]


RANGES = [(1, 1), (0, 3), (-5, 5), (1, 1000), (-(2**79), 2**79), (2**55, 2**55 + 9)]


@pytest.mark.parametrize(("low", "high"), RANGES)
def test_small_graphs_cold_and_warm(low, high):
    rng = random.Random(high)
    for _ in range(400):
        n = rng.randint(2, 40)
        edges = random_edges(rng, n, rng.randint(0, rng.choice([2, 4, 20]) * n), low, high)
        first = check_all_goals(n, edges)
        check_all_goals(n, [(u, v, w + rng.randint(-2, 2)) for u, v, w in edges], first)


@pytest.mark.parametrize(("low", "high"), RANGES[:5])
@pytest.mark.parametrize(("n", "m"), [(3000, 4500), (2000, 12000), (301, 15000)])
def test_large_graphs(n, m, low, high):
    check_all_goals(n, random_edges(random.Random(n), n, m, low, high))


@pytest.mark.parametrize("seed", range(12))
def test_plateau_of_ties_parks_trees(seed):
    """Most edges weigh 0, so trees grow huge. Triangles make blossoms of the parked roots."""
    rng, n = random.Random(seed), 1500
    edges = [(u, v, max(w, 0)) for u, v, w in random_edges(rng, n, 3 * n, -5000, 1000)]
    for a in range(0, n * (seed % 4) // 3, 3):
        edges += [(a + i, a + (i + 1) % 3, rng.randint(2000, 2000 + seed)) for i in range(3)]
    check_all_goals(n, edges)


@pytest.mark.parametrize("seed", range(6))
def test_clustered_points_nest_blossoms_deeply(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((13, 2))[rng.integers(13, size=160)] * 1e4 + rng.random((160, 2)) * 300
    edges = [(u, v, -int(np.hypot(*(points[u] - points[v])))) for u in range(160) for v in range(u)]
    assert len(check_all_goals(160, edges).blossom_duals()) > 5


@pytest.mark.parametrize("sides", [(60, 60), (50, 70)])
def test_core_that_lacks_a_perfect_matching(sides):
    left, right = sides
    edges = [(u, left + v, u * v) for u in range(left) for v in range(right)]
    assert check_all_goals(left + right, edges).stuck == (left != right)


def test_blossoms_nested_thousands_deep_need_no_stack():
    depth = 20_000
    edges = [(0, 2 * depth + 1, -10 * depth)]
    for i in range(depth):
        a, b = 2 * i + 1, 2 * i + 2
        edges += [(a, b, -i), (max(a - 2, 0), a, -i), (b - 2, b, -i)]
    assert len(run(2 * depth + 2, edges, "PERFECT").edges()) == depth + 1


def test_bad_arrays_are_refused():
    with pytest.raises(ValueError, match="no node"):
        run(2, [(0, 2, 1)], "PERFECT")
    with pytest.raises(ValueError, match="another graph"):
        run(4, [(0, 1, 1)], "PERFECT", start=run(2, [(0, 1, 1)], "PERFECT"))


TRIANGLES = [(0, 1, 9), (1, 2, 9), (0, 2, 9), (3, 4, 9), (4, 5, 9), (3, 5, 9), (2, 3, 1)]


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("matched", lambda edges: edges[1:]),
        ("matched", lambda edges: [0, 1, 3]),
        ("y", lambda y: [y[0] + 2, *y[1:]]),
        ("y", lambda y: [y[0] - 2, y[1] + 2, *y[2:]]),
        ("z", lambda z: [z[0] + 2, *z[1:]]),
        ("inside", lambda inside: [-1] * 6),
    ],
)
def test_the_checker_rejects_a_corrupted_solution(field, change):
    parts = unpack(run(6, TRIANGLES, "PERFECT"))
    check_optimal(6, TRIANGLES, **parts, goal="PERFECT")
    with pytest.raises(AssertionError):
        check_optimal(6, TRIANGLES, **parts | {field: change(parts[field])}, goal="PERFECT")
