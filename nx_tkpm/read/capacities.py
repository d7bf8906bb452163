"""Capacities, as callers give them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..core.arguments import natural_number
from ..core.errors import warn
from ..core.graph import Counts
from .by_node import by_side_advice, in_order, mapping_by_node, node_numbers
from .frames import as_list, is_vector
from .source import Source

UNLIMITED = 2**31 - 1  # a larger capacity is no different


def read_capacities(G: Any, source: Source, capacity: Any) -> tuple[Counts, Counts]:
    """The least and the most pairs of each node."""
    n, advice = len(source.nodes), by_side_advice(source)
    is_list = isinstance(capacity, np.ndarray | list)
    if (by_node := mapping_by_node(G, source, capacity, "capacity", "counts as 1")) is not None:
        numbers, values = node_numbers(source, by_node, "capacity", advice), list(by_node.values())
    elif is_list and len(capacity) == n == 2:
        raise ValueError(
            f"capacity is ambiguous: pass a tuple (least, most), or a mapping by node{advice}"
        )
    elif is_vector(capacity) or (is_list and len(capacity) != 2):
        numbers, values = list(range(n)), in_order(source, capacity, "capacity")
    else:
        least, most = _range(capacity, lambda: "capacity", advice)
        if is_list and source.split is not None:
            warn(
                f"capacity={as_list(capacity)} is read as (least, most) for every node of both "
                f"sides. Pass a tuple if that is meant{advice}"
            )
        return np.full(n, least), np.full(n, most)
    bounds = np.tile([0, 1], (n, 1))
    bounds[numbers] = _ranges(values, lambda i: f"the capacity of {source.nodes[numbers[i]]!r}")
    return bounds[:, 0], bounds[:, 1]


def within_degrees(least: Counts, most: Counts, degrees: Counts) -> tuple[Counts, Counts]:
    """Capacities that cost no more than the degrees. One place beyond keeps a demand unmet."""
    least = np.minimum(least, degrees + 1)
    return least, np.maximum(least, np.minimum(most, degrees))


def _ranges(values: list[Any], what: Callable[[int], str]) -> Counts:
    """Most nodes share a few objects as their values, and each of those is read once."""
    identities = np.fromiter(map(id, values), np.int64, len(values))
    _, firsts, which = np.unique(identities, return_index=True, return_inverse=True)
    ranges = np.zeros((len(firsts), 2), np.int64)
    for place in np.argsort(firsts).tolist():
        first = int(firsts[place])
        ranges[place] = _range(values[first], partial(what, first))
    return ranges[which]


def _range(value: Any, what: Callable[[], str], advice: str = "") -> tuple[int, int]:
    pair = isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)
    if pair and len(value) != 2:
        raise ValueError(f"{what()} must be a number or (least, most), not {value!r}{advice}")
    least, most = value if pair else (0, value)
    if not (type(least) is type(most) is int and 0 <= least <= most):
        least = _whole(least, what())
        most = UNLIMITED if pair and most is None else _whole(most, what())
        if least > most:
            raise ValueError(f"{what()} is {value!r}: its least is above its most{advice}")
    return min(least, UNLIMITED), min(most, UNLIMITED)


def _whole(value: Any, what: str) -> int:
    """A table's column of integers often comes as floats."""
    if isinstance(value, float | np.floating):
        if value != value:
            raise ValueError(f"{what} is NaN; fill it in, or leave the node out to give it 1")
        if value == np.inf:
            return UNLIMITED
        value = int(value) if float(value).is_integer() else value
    return natural_number(what, value)
