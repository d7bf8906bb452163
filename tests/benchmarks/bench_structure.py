"""Twins of large matrices, and orderings of large graphs."""

import random
from functools import partial

import networkx as nx
import numpy as np
from scipy import sparse

import nx_tkpm

import families
from arrays import delaunay, ring_of_blobs
from measure import best_of, figure, heading, row, timed


def twins():
    heading(
        "sparse.type_partition", "Matrix", "Rows", "Entries", "Seconds", "Time / scipy's A + A.T"
    )
    rng, ring = np.random.default_rng(0), ring_of_blobs(4770)
    dense = sparse.csr_array((ring.weight, (ring.u, ring.v)), shape=(ring.n, ring.n))
    random_ = sparse.csr_array((np.ones(10**7), rng.integers(10**6, size=(2, 10**7))))
    prototype = sparse.csr_array(
        (np.ones(200_000), rng.integers(10**5, size=(2, 200_000))), shape=(10**5,) * 2
    )
    order = rng.permutation(500_000)
    small = sparse.kron(prototype + prototype.T, np.ones((5, 5)), "csr")[order][:, order]
    for name, A in (
        ("five blobs", dense + dense.T),
        ("random", random_),
        ("blobs of 5, shuffled", small),
    ):
        ours, peer = (
            best_of(partial(nx_tkpm.sparse.type_partition, A)),
            best_of(lambda A=A: A + A.T),
        )
        row(name, A.shape[0], A.nnz, figure(ours.seconds), figure(ours.seconds / peer.seconds))


def orderings():
    columns = "Seconds", "Time / networkx's RCM", "Width", "scipy's RCM", "networkx's RCM"
    heading("bandwidth_ordering, 100,000 nodes", "Graph", *columns)
    for name, G in (
        ("Delaunay", delaunay(10).to_networkx()),
        ("random, degree 4", families.matchings_union(random.Random(0), 100_000, 4)),
    ):
        ours = timed(partial(nx_tkpm.bandwidth_ordering, G))
        peer = timed(lambda G=G: list(nx.utils.reverse_cuthill_mckee_ordering(G)))
        orders = ours.result, nx_tkpm.bandwidth_ordering(G, method="rcm"), peer.result
        widths = (nx_tkpm.bandwidth(G, order) for order in orders)
        row(name, figure(ours.seconds), figure(ours.seconds / peer.seconds), *widths)


def main():
    twins()
    orderings()
