import random
from collections import Counter

import networkx as nx
import pytest
import sympy

from nx_tkpm.symbolic import red_count_polynomial, tutte_matrix

import families
import oracles


def test_polynomial_against_brute_force():
    rng = random.Random(0)
    for _ in range(100):
        G = families.paint(rng, families.small(rng), rng.choice(families.COLORS))
        expected = Counter((oracles.reds(G, M),) for M in oracles.matchings(G))
        assert red_count_polynomial(G).as_dict() == expected


def test_a_long_ladder_has_fibonacci_many_matchings():
    G = families.paint(random.Random(0), nx.ladder_graph(300), "half")
    assert red_count_polynomial(G).eval(1) == sympy.fibonacci(301)
    assert red_count_polynomial(nx.Graph()) == sympy.Poly(1, sympy.Symbol("x"))


def test_the_tutte_determinant_shows_perfect_matchings():
    rng = random.Random(0)
    for _ in range(20):
        G = families.small(rng, 4)
        T = tutte_matrix(G)
        assert (T + T.T).is_zero_matrix
        assert len(T.free_symbols) == G.size()
        assert (T.det().expand() != 0) == any(True for _ in oracles.matchings(G))


def test_limits():
    with pytest.raises(ValueError, match=r"302 rows.*limit is 300"):
        tutte_matrix(nx.path_graph(302))
    with pytest.raises(ValueError, match=r"limit is 100,000,000.*red_count_spectrum"):
        red_count_polynomial(nx.complete_graph(60), lambda *_: "red")
