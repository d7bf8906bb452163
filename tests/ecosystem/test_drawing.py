import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import nx_tkpm

import families


def lines(ax):
    return {c.get_label(): c.get_segments() for c in ax.collections if hasattr(c, "get_segments")}


def dots(ax):
    return [tuple(x) for c in ax.collections if hasattr(c, "get_sizes") for x in c.get_offsets()]


def test_the_heaviest_or_the_red_edges_are_marked():
    G = nx.path_graph(6)
    nx.set_edge_attributes(G, {(2, 3): {"weight": 5}, (4, 5): {"color": "red"}})
    M, pos = {(1, 0), (2, 3), (4, 5)}, {x: (x, 0) for x in G}
    for k, label, left in ((1, "the 1 heaviest", 2), (None, "1 red", 4)):
        ax = Figure().subplots()
        assert nx_tkpm.draw_matching(G, M, k, pos=pos, ax=ax) is ax
        assert lines(ax)[label][0].tolist() == [[left, 0], [left + 1, 0]]
        assert len(lines(ax)["matched"]) == len(lines(ax)["unmatched"]) == 2
    with pytest.raises(ValueError, match=r"\(0, 2\)"):
        nx_tkpm.draw_matching(G, {(0, 2)}, ax=ax)


def test_blobs_stand_in_order_with_their_counts():
    G = families.with_sizes(nx.path_graph("adbc"), {"a": 3, "d": 7, "b": 9, "c": 5})
    ax = nx_tkpm.draw_blowup(G, nx_tkpm.max_weight_perfect_matching(G), ax=Figure().subplots())
    texts = "".join(text.get_text() for text in sorted(ax.texts, key=lambda text: text.xy[0]))
    assert "3374955" in (texts, texts[::-1])


@pytest.mark.parametrize(
    "G",
    [
        nx.Graph(),
        nx.ladder_graph(10),
        nx.disjoint_union(families.grid(14, 14), nx.path_graph(4)),
        families.blowup(random.Random(0), nx.cycle_graph(5), 20, 25),
    ],
)
def test_every_layout_renders(G, tmp_path):
    M, figure = nx_tkpm.max_weight_perfect_matching(G), Figure()
    left, right = figure.subplots(1, 2)
    assert len(lines(nx_tkpm.draw_matching(G, M, ax=left)).get("matched", ())) == len(M)
    assert len(dots(nx_tkpm.draw_blowup(G, M, ax=right))) == nx_tkpm.neighborhood_diversity(G)
    figure.savefig(tmp_path / "picture.png")


@pytest.mark.parametrize(
    "prototype",
    [
        nx.path_graph(3),
        nx.petersen_graph(),
        nx.cycle_graph(20),
        nx.power(nx.path_graph(60), 2),
        nx.path_graph(200),
        families.grid(10, 20),
    ],
    ids=len,
)
def test_each_blob_shows_its_size_and_no_numbers_collide(prototype):
    rng = random.Random(0)
    sizes = [2 * rng.randint(1, 6) for _ in prototype]
    G = nx_tkpm.blowup_graph(prototype, sizes, cliques=prototype)
    canvas = FigureCanvasAgg(Figure())
    ax = nx_tkpm.draw_blowup(G, nx_tkpm.max_weight_perfect_matching(G), ax=canvas.figure.subplots())
    canvas.draw()
    centres = set(dots(ax))
    assert sorted(int(t.get_text()) for t in ax.texts if t.xy in centres) == sorted(sizes)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > len(sizes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("infinity", [math.inf, -math.inf])
def test_forbidden_pairs_do_not_stop_a_picture(infinity):
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 2), (2, 3, 3), (1, 2, infinity)])
    M = nx_tkpm.optimal_matching(G, maximize=infinity < 0)
    ax = nx_tkpm.draw_matching(G, M, 1, pos={x: (x, 0) for x in G}, ax=Figure().subplots())
    assert lines(ax)["the 1 heaviest"][0].tolist() == [[2, 0], [3, 0]]


def test_of_parallel_edges_the_matched_one_counts():
    G = nx.MultiGraph([(0, 1, {"weight": 9}), (0, 1, {"weight": 1}), (2, 3, {"weight": 5})])
    M = nx_tkpm.min_weight_perfect_matching(G)
    ax = nx_tkpm.draw_matching(G, M, 1, pos={x: (x, 0) for x in G}, ax=Figure().subplots())
    assert lines(ax)["the 1 heaviest"][0].tolist() == [[2, 0], [3, 0]]
    assert len(lines(ax)["matched"]) == len(lines(ax)["unmatched"]) == 1


def test_points_stand_where_they_are_and_their_pairs_are_not_listed():
    X = np.random.default_rng(0).random((20_000, 2))  # all pairs would pass the memory limit
    points = nx_tkpm.from_points(X)
    M = nx_tkpm.min_weight_perfect_matching(points)
    ax = nx_tkpm.draw_matching(points, M, 1, ax=Figure().subplots())
    assert np.array_equal(dots(ax), X)
    longest = max(M, key=lambda pair: math.dist(*X[list(pair)]))
    assert np.array_equal(lines(ax)["the 1 heaviest"][0], X[list(longest)])


@pytest.mark.parametrize("dimensions", [1, 5])
def test_points_of_any_dimension(dimensions):
    rng = np.random.default_rng(0)
    points = nx_tkpm.from_points(rng.random((4, dimensions)), rng.random((6, dimensions)))
    M = nx_tkpm.optimal_matching(points, maximize=False)
    ax = nx_tkpm.draw_matching(points, M, ax=Figure().subplots())
    assert (len(set(dots(ax))), len(lines(ax)["matched"])) == (10, 4)


def test_the_sides_of_a_table_stand_apart():
    table = nx_tkpm.from_bipartite(np.ma.masked_equal([[1, 5, 0], [4, 2, 9]], 0))
    M = nx_tkpm.optimal_matching(table, maximize=False)
    ax = nx_tkpm.draw_matching(table, M, 1, ax=Figure().subplots())
    assert [x for x, _ in dots(ax)] == [0, 0, 1, 1, 1]
    assert lines(ax)["the 1 heaviest"][0].tolist() == [list(dots(ax)[1]), list(dots(ax)[3])]
    for wrong in ((0, 1), (0, 4), (0, 0), (0, 7)):
        with pytest.raises(ValueError, match="not an edge"):
            nx_tkpm.draw_matching(table, [wrong], ax=ax)
