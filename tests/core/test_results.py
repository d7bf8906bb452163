import copy
import pickle

import networkx as nx
import pytest

import nx_tkpm

# A Matching as release 0.1.0 pickles it. Every later release must open this.
STORED = (
    b"cnx_tkpm\nMatching\n((l(I0\nI1\ntatR(dVvalue\nI3\nsVbound\nI4\nsVoptimal\nI00\nsVmethod\nVauto\n"
    b"sVstats\n(dVmatchings\nI2\nssb."
)


def test_a_stored_matching_opens():
    M = pickle.loads(STORED)
    assert (M, M.value, M.bound, M.optimal) == ({(0, 1)}, 3, 4, False)
    assert (M.method, M.stats) == ("auto", {"matchings": 2})
    assert (M.edges, M.unmatched) == (((0, 1),), set())
    assert M.to_pandas().fillna(-1).values.tolist() == [[0, 1, -1]]
    assert repr(M) == "<Matching of 1 pair, value=3, bound=4>"


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_matching_pickles_by_public_names(protocol):
    M = nx_tkpm.top_k_perfect_matching(nx.path_graph(400), 1)
    data = pickle.dumps(M, protocol)
    assert b"nx_tkpm." not in data
    assert b"numpy" not in data
    for twin in (pickle.loads(data), copy.deepcopy(M)):
        assert (type(twin), twin, vars(twin)) == (nx_tkpm.Matching, M, vars(M))
    assert isinstance(M, frozenset)
    assert repr(M) == "<Matching of 200 pairs, value=1, optimal>"


@pytest.mark.parametrize(
    ("error", "base"),
    [
        (nx_tkpm.NoPerfectMatching("why", [1, 2]), nx.NetworkXUnfeasible),
        (nx_tkpm.NoFeasibleMatching("why"), nx.NetworkXUnfeasible),
        (nx_tkpm.NoExactMatching("why", certain=False), nx.NetworkXUnfeasible),
        (nx_tkpm.TimeLimitExceeded("why"), TimeoutError),
    ],
)
def test_exceptions_pickle_whole(error, base):
    twin = pickle.loads(pickle.dumps(error))
    assert isinstance(twin, base)
    assert (type(twin), str(twin), vars(twin)) == (type(error), "why", vars(error))


def test_edges_unmatched_and_the_table():
    G = nx.MultiGraph([("b", "d", {"weight": 5.25}), ("b", "d", {"weight": 2.5}), ("a", "c")])
    G.add_node("e")
    M = pickle.loads(pickle.dumps(nx_tkpm.optimal_matching(G, maximize=False)))
    assert (M, M.value, M.unmatched) == ({("b", "d"), ("a", "c")}, 3.5, {"e"})
    assert M.edges == (("b", "d", 1), ("a", "c", 0))
    assert M.to_pandas().to_dict("list") == {
        "source": ["b", "a"],
        "target": ["d", "c"],
        "weight": [2.5, 1],
    }
