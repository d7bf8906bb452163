"""The vector that scipy's ``pdist`` gives: the upper triangle of a square table, row by row."""

import math
from collections.abc import Sequence
from itertools import chain, combinations
from typing import Any

from ..core.errors import a_few, warn
from ..core.graph import Counts
from .frames import is_series
from .labels import labels_of

_TABLE_OF_PAIRS = "T = S.unstack(), and then T.combine_first(T.T).fillna(inf) when minimising"


def condensed_places(n: int, i: Counts, j: Counts) -> Counts:
    """Where the entries (i, j) with i < j stand in the vector."""
    return i * (2 * n - i - 3) // 2 + j - 1


def node_count(length: int) -> int:
    n = (1 + math.isqrt(1 + 8 * length)) // 2 if length else 0
    if n * (n - 1) // 2 != length:
        raise ValueError(f"a vector of {length:,} entries is not what pdist gives for any n")
    return n


def check_order(vector: Any, what: str, may_be_by_node: bool = False) -> None:
    """Only the order of a vector says which entry is whose, so an index must not say otherwise.

    Three nodes have three pairs, so there even the default index may mean the nodes.
    """
    if not is_series(vector):
        return
    index: Sequence[Any] = labels_of(vector.index) or range(len(vector))
    if not all(isinstance(label, tuple) and len(label) == 2 for label in index):
        if may_be_by_node or not (isinstance(index, range) or index == list(range(len(index)))):
            warn(
                f"{what} is read as pdist's vector, in its order, and its index "
                f"({a_few(index, 3)}) is ignored. Pass its to_numpy() if that is meant"
            )
        return
    ends = list(dict.fromkeys(chain.from_iterable(index)))
    complete = len(index) == math.comb(len(ends), 2)
    if not complete or list(map(set, index)) != list(map(set, combinations(ends, 2))):
        raise ValueError(
            f"{what} is a Series indexed by pairs, which is not pdist's vector. Make a table of "
            f"such a Series S: {_TABLE_OF_PAIRS}"
        )
    if ends != list(range(len(ends))):
        warn(
            f"{what} is read as pdist's vector, so its labels {a_few(ends, 3)} are replaced by "
            f"their places. To keep them, make a table of the Series S: {_TABLE_OF_PAIRS}"
        )
