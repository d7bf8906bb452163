"""Deciding which edges are red."""

from typing import Any

import numpy as np

from .errors import a_few
from .graph import Graph, Mask
from .read_matrix import read_entries


def _equal(color: Any, red: Any) -> bool:
    try:
        return bool(color == red)
    except (TypeError, ValueError):  # pandas' NA, or an array
        return False


def _spelling(color: Any) -> str:
    return (
        (color.decode(errors="replace") if isinstance(color, bytes) else str(color))
        .strip()
        .casefold()
    )


def red_edges(colors: list[Any], red: Any) -> tuple[Mask, list[Any]]:
    """Which colours equal `red`, and the distinct ones. A near miss is refused as a misspelling."""
    try:
        is_red = {color: _equal(color, red) for color in dict.fromkeys(colors)}
        found, flags = list(is_red), bytearray(map(is_red.__getitem__, colors))
    except TypeError:  # not hashable
        found = list({repr(color): color for color in colors}.values())
        flags = bytearray(_equal(color, red) for color in colors)
    wanted = _spelling(red)
    near = [color for color in found if _spelling(color) == wanted and not _equal(color, red)]
    if near:
        raise ValueError(
            f"some edges have the colour {a_few(near)}, which is not red={red!r}; spell them "
            "alike, or pass a function as `color`"
        )
    return np.frombuffer(flags, bool), found


def red_entries(graph: Graph, matrix: Any, red: Any) -> tuple[Mask, list[Any]]:
    """The same for a matrix of colours. Nonzero is red, unless `red` is a number."""
    _, colored, values = read_entries(matrix)
    if colored.n != graph.n:
        raise ValueError(
            f"the colour matrix has shape {(colored.n, colored.n)}, but there are {graph.n} nodes"
        )
    keys, wanted = np.append(colored.keys(), graph.n**2), graph.keys()
    at = np.searchsorted(keys, wanted)
    entries = np.where(keys[at] == wanted, np.append(values, 0)[at], 0)
    flags = entries != 0 if isinstance(red, str) else entries == red
    return flags, [] if flags.any() else np.unique(entries).tolist()
