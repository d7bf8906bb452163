"""scipy's sparse arrays, and GraphBLAS."""

import random

import graphblas as gb
import graphblas_algorithms as ga
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import nx_tkpm
from nx_tkpm.api import structure_input
from nx_tkpm.structure import graphblas as by_graphblas

import families
import oracles


def instance(seed=0):
    rng = random.Random(seed)
    G = families.blowup(rng, nx.cycle_graph(5), 1, 1, cliques=0.5)
    G = families.paint(rng, families.weigh(rng, G, "signed"), "half")
    for *_, data in G.edges(data=True):
        data["is_red"] = int(data["color"] == "red")
    return G, nx.to_scipy_sparse_array(G), nx.to_scipy_sparse_array(G, weight="is_red")


KINDS = [
    *(getattr(sparse, f"{kind}_array") for kind in ("csr", "csc", "coo", "lil", "dok")),
    lambda A: A.tobsr((1, 1)),
    sparse.csr_matrix,
    sparse.triu,
    sparse.tril,
    lambda A: A.astype(np.float32),
    gb.io.from_scipy_sparse,
    lambda A: gb.io.from_scipy_sparse(A).T,
]


@pytest.mark.parametrize("kind", KINDS)
def test_every_function_takes_a_matrix(kind, monkeypatch):
    G, A, C = instance()
    assert (A.data == 0).any()  # explicit zeros are edges
    expected = (
        oracles.best_top_k(G, 2),
        oracles.spectrum(G),
        nx_tkpm.neighborhood_diversity_partition(G),
    )
    k = expected[1][1]
    quota, least = oracles.best_with_reds(G, k), nx_tkpm.bandwidth(G)
    A, C = kind(A), kind(C)
    monkeypatch.delattr(nx.Graph, "add_edges_from")
    assert nx_tkpm.top_k_perfect_matching(A, 2).value == expected[0]
    assert (
        nx_tkpm.red_count_spectrum(A, C) == nx_tkpm.red_count_spectrum(A, C, red=1) == expected[1]
    )
    assert nx_tkpm.neighborhood_diversity_partition(A) == expected[2]
    assert nx_tkpm.max_weight_exact_matching(A, k, C).value == quota
    assert nx_tkpm.bandwidth(A) == least


def test_weights_and_colours_of_a_matrix():
    A = sparse.dia_array(np.array([[9, 1, 0, 2], [1, 0, 2, 0], [0, 2, 0, 1], [2, 0, 1, 0]]))
    assert nx_tkpm.max_weight_perfect_matching(A) == {(0, 3), (1, 2)}
    assert nx_tkpm.max_weight_perfect_matching(A, lambda u, v, d: -d["weight"]).value == -2
    assert nx_tkpm.max_weight_perfect_matching(A, None).value == 2
    assert nx_tkpm.red_count_spectrum(A, "weight", 2) == [0, 2]
    with pytest.raises(ValueError, match="second matrix"):
        nx_tkpm.red_count_spectrum(A)
    with pytest.raises(ValueError, match=r"\(3, 3\)"):
        nx_tkpm.red_count_spectrum(A, sparse.eye_array(3))


def test_repeated_entries_add_up_and_the_input_stays():
    A = sparse.csr_array(([1, 2], [1, 1], [0, 2, 2]), shape=(2, 2))
    assert nx_tkpm.max_weight_perfect_matching(A).value == 3
    assert A.data.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[0, 1], [2, 0]], r"entry \(0, 1\) is 1, but entry \(1, 0\) is 2"),
        ([[0, 1, 1], [1, 0, 0]], r"shape \(2, 3\)"),
        ([[0, np.nan], [np.nan, 0]], r"\(0, 1\) is NaN"),
    ],
)
@pytest.mark.parametrize("kind", [sparse.csr_array, gb.io.from_scipy_sparse])
def test_bad_matrices(rows, words, kind):
    with pytest.raises(ValueError, match=words):
        nx_tkpm.top_k_perfect_matching(kind(sparse.csr_array(np.array(rows))), 1)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csr_matrix, gb.io.from_scipy_sparse])
def test_structure_of_the_symmetrised_pattern(kind):
    rng = random.Random(0)
    for _ in range(30):
        G = families.small_blowup(rng)
        D = nx.empty_graph(len(G), nx.DiGraph)
        D.add_edges_from([(0, 0), *(rng.sample(e, 2) for e in G.edges for _ in range(2))])
        A, P = kind(nx.to_scipy_sparse_array(D)), nx_tkpm.prototype_graph(G)
        labels = nx_tkpm.sparse.type_partition(A)
        assert all(x in P.nodes[label]["nodes"] for x, label in enumerate(labels))
        Q = nx_tkpm.sparse.prototype_matrix(A)
        assert type(Q) is type(A)
        dense = Q.to_dense(0) if isinstance(Q, gb.Matrix) else Q.toarray()
        assert (
            dense == nx.to_numpy_array(P) + np.diag([c for _, c in P.nodes(data="clique")])
        ).all()
        order = nx_tkpm.sparse.bandwidth_ordering(A)
        assert nx_tkpm.bandwidth(G, order) == nx_tkpm.bandwidth(G)


def test_given_labels_are_checked():
    A = nx.to_scipy_sparse_array(nx.star_graph(3))
    assert nx_tkpm.sparse.prototype_matrix(A, [2, 0, 0, 1]).toarray()[2].tolist() == [1, 1, 0]
    with pytest.raises(ValueError, match="0 and 1 in one class"):
        nx_tkpm.sparse.prototype_matrix(A, [0, 0, 1, 1])
    with pytest.raises(ValueError, match="4 rows"):
        nx_tkpm.sparse.prototype_matrix(A, [0, 1])


def test_a_graphblas_graph_keeps_its_labels_and_its_operations(monkeypatch):
    G = nx.relabel_nodes(instance()[0], lambda x: f"node {9 - x}")
    H, partition = (
        ga.Graph.from_networkx(G, weight="weight"),
        nx_tkpm.neighborhood_diversity_partition(G),
    )
    M = nx_tkpm.top_k_perfect_matching(H, 2)
    assert nx.is_perfect_matching(G, M)
    assert M.value == oracles.best_top_k(G, 2)
    monkeypatch.delattr(structure_input, "read_structure")
    assert nx_tkpm.neighborhood_diversity_partition(H) == partition
    assert [nodes for _, nodes in nx_tkpm.prototype_graph(H).nodes(data="nodes")] == partition
    assert type(nx_tkpm.sparse.prototype_matrix(H)) is ga.Graph
    with pytest.raises(nx.NetworkXNotImplemented):
        nx_tkpm.top_k_perfect_matching(ga.DiGraph.from_networkx(G.to_directed()), 1)


def test_a_hash_collision_never_merges_classes(monkeypatch):
    fair = by_graphblas._tickets
    monkeypatch.setattr(
        by_graphblas, "_tickets", lambda n: iter([np.ones(n, np.uint64), next(fair(n))])
    )
    A = gb.io.from_networkx(nx.cycle_graph(6))
    assert nx_tkpm.sparse.type_partition(A).tolist() == list(range(6))
