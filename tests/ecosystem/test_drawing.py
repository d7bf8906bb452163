import random

import networkx as nx
import pytest
from matplotlib.figure import Figure

import nx_tkpm

import families


def lines(ax):
    return {c.get_label(): c.get_segments() for c in ax.collections if hasattr(c, "get_segments")}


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
    nx_tkpm.draw_blowup(G, M, ax=right)
    figure.savefig(tmp_path / "picture.png")
