"""Reconciling the two triangles of a square matrix, which give each pair twice."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .numbers import is_missing

_TILE = 256  # rows and columns; two such tiles of doubles fit in a core's cache
_SAMPLE = 1024  # entries of a tile, which are plenty to tell their order of magnitude
_AGREEING_DIGITS = 2 / 3  # of a float's; rounding errors seldom pile up past the last third


class Tile(NamedTuple):
    """A part of the upper triangle, and its mirror image. Both may be masked."""

    upper: NDArray[Any]
    lower: NDArray[Any]
    corner: tuple[int, int] = (0, 0)  # its first row and column
    wanted: Any = ...  # the cells to read, as an index


Tiles: TypeAlias = Callable[[], Iterable[Tile]]  # anew at each call


def tiles_of(values: NDArray[Any], mask: NDArray[np.bool_] | None) -> Iterator[Tile]:
    """Views that cover all that is off the diagonal."""
    matrix = values if mask is None else np.ma.array(values, mask=mask)
    for i in range(0, len(values), _TILE):
        for j in range(i, len(values), _TILE):
            rows, columns = slice(i, i + _TILE), slice(j, j + _TILE)
            upper, lower = matrix[rows, columns], matrix[columns, rows].T
            yield Tile(upper, lower, (i, j), ~np.tri(len(upper), dtype=bool) if i == j else ...)


def lower_counts(tiles: Tiles, conflict: Callable[[int, int, Any, Any], Exception]) -> bool:
    """Whether the entries are those of the lower triangle, because the upper one is blank.

    If neither is blank they must agree, and `conflict(row, column, upper, lower)` is raised if not.
    """
    first = next(iter(tiles()), None)
    if first is None:
        return False
    one_upper, one_lower = (part[first.wanted].ravel()[:1] for part in (first.upper, first.lower))
    for is_blank in _BLANKS:
        if is_blank(one_lower) and all(is_blank(tile.lower[tile.wanted]) for tile in tiles()):
            return False
        if is_blank(one_upper) and all(is_blank(tile.upper[tile.wanted]) for tile in tiles()):
            return True
    typical = cache(partial(_typical_size, tiles))
    for upper, lower, (i, j), wanted in tiles():
        plain = upper.dtype != object and not np.ma.isMaskedArray(upper)
        if plain and np.array_equal(upper, lower):
            continue
        different = np.zeros(upper.shape, bool)
        different[wanted] = _differ(upper[wanted], lower[wanted], typical)
        if different.any():
            a, b = np.argwhere(different)[0].tolist()
            raise conflict(i + a, j + b, upper[a, b], lower[a, b])
    return False


def _all_missing(part: NDArray[Any]) -> bool:
    return bool(is_missing(part).all())


def _all_equal(filler: float, part: NDArray[Any]) -> bool:
    if part.dtype == object and is_missing(part).any():  # pandas' NA cannot be compared
        return False
    return bool(np.ma.filled(part == filler, False).all())


def _all_masked(part: NDArray[Any]) -> bool:
    return bool(np.ma.getmaskarray(part).all())


# What an unused triangle holds. If both are blank, the one that comes later here counts. The last
# three are what NaN becomes when the gaps of a triangular table are marked as forbidden.
_BLANKS: tuple[Callable[[NDArray[Any]], bool], ...] = (
    _all_missing,
    partial(_all_equal, 0),
    partial(_all_equal, math.inf),
    partial(_all_equal, -math.inf),
    _all_masked,
)


def _differ(
    upper: NDArray[Any], lower: NDArray[Any], typical: Callable[[], float]
) -> NDArray[np.bool_]:
    """Where two triangles differ by more than rounding."""
    hidden = np.ma.getmaskarray(upper), np.ma.getmaskarray(lower)
    missing = is_missing(upper), is_missing(lower)
    known = ~(hidden[0] | hidden[1] | missing[0] | missing[1])
    a, b = np.ma.getdata(upper), np.ma.getdata(lower)
    if a.dtype == object:  # pandas' NA cannot be compared
        a, b = np.where(known, a, 0), np.where(known, b, 0)
    different = known & (a != b)
    if a.dtype.kind == "f" and different.any():
        agreed = a[known & ~different]
        different[different] = ~_within_rounding(a[different], b[different], agreed, typical)
    return np.asarray(different | (hidden[0] != hidden[1]) | (missing[0] != missing[1]))


def _within_rounding(
    a: NDArray[Any], b: NDArray[Any], agreed: NDArray[Any], typical: Callable[[], float]
) -> NDArray[np.bool_]:
    """Which of these unequal entries are close. `agreed` are the equal entries around them."""
    tolerance = float(np.finfo(a.dtype).eps) ** _AGREEING_DIGITS
    sizes = np.minimum(np.abs(a), np.abs(b))
    scale = np.maximum(sizes, np.sort(sizes)[(len(sizes) - 1) // 2])
    with np.errstate(over="ignore", invalid="ignore"):
        gaps = np.abs(a - b)
    close: NDArray[np.bool_] = (gaps <= tolerance * scale) & np.isfinite(scale)
    if agreed.size and not close.all():
        # Cancellation leaves errors that are small beside the other entries, not beside their own.
        # All of those that agree may be a penalty such as 1e30, so none counts for more than 1.
        smallest = np.abs(agreed[agreed != 0]).min(initial=1)
        close |= gaps <= tolerance * min(smallest, typical())
    return close


def _typical_size(tiles: Tiles) -> float:
    """The median of the distinct magnitudes, so that a penalty counts once. Zero has none."""
    samples = []
    for upper, lower, _, wanted in tiles():
        sizes = np.ma.filled(np.minimum(np.abs(upper[wanted]), np.abs(lower[wanted])), 0)
        sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
        samples.append(sizes[:: len(sizes) // _SAMPLE + 1].copy())
    distinct = np.unique(np.concatenate(samples))
    return float(distinct[len(distinct) // 2]) if len(distinct) else 0.0
