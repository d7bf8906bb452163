"""The dense algebra of the Tutte-matrix test.

FLINT cannot be interrupted and holds the GIL, so large matrices run this file as a program of its
own: JSON in, JSON out. It therefore imports nothing from the package.
"""

import json
import sys

PRIME = 2**61 - 1


def pfaffian_support(n: int, entries: list[list[int]]) -> list[int] | None:
    """The k at which Pf(B + x R) has a term x^k; None if B + R is singular.

    Each entry is [u, v, value, red]. With A = B + R and x = 1 - y, det(B + x R) is det(A) times
    det(I - y A^-1 R), whose coefficients are those of one characteristic polynomial. The Pfaffian
    is its square root (Sato and Yamaguchi, arXiv 2508.04081). O(n^3).
    """
    from flint import nmod_mat, nmod_poly

    A, R = nmod_mat(n, n, PRIME), nmod_mat(n, n, PRIME)
    for u, v, value, red in entries:
        for matrix in (A, R) if red else (A,):
            matrix[u, v], matrix[v, u] = value, PRIME - value
    try:
        quotient = A.solve(R)
    except ZeroDivisionError:
        return None
    in_y = nmod_poly(quotient.charpoly().coeffs()[::-1], PRIME).sqrt()
    in_x = in_y.compose(nmod_poly([1, PRIME - 1], PRIME))
    return [k for k, coefficient in enumerate(in_x.coeffs()) if int(coefficient)]


if __name__ == "__main__":
    sys.path[:], size, triples = json.load(sys.stdin)
    json.dump(pfaffian_support(size, triples), sys.stdout)
