"""Weights as integers on a common scale, so that no tolerance decides an optimum."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._kernel import Integers, scale_floats
from .graph import Edges, Mask
from .numbers import Approximate, exact, to_float, total
from .run import Run

BITS = 80
MAXIMISE, MINIMISE = 1, -1

Column: TypeAlias = NDArray[Any] | list[Any]  # an int64 or float64 array, or any objects


class NotANumber(ValueError):
    """A weight is NaN."""


@dataclass(frozen=True, eq=False)
class Weights:
    """``scaled * unit`` is ``sense * own``, so the algorithms always maximise.

    Where that cannot be exact it is rounded up, which keeps every bound true.
    """

    own: Column
    scaled: Integers
    unit: Fraction | int
    sense: int
    rounded: bool = False

    def unscale(self, amount: int) -> float:
        return to_float(Fraction(self.sense * amount * self.unit))

    def verdict(self, edges: Edges, bound: int, k: int | None) -> tuple[Any, Any, bool]:
        """The sum of the k heaviest of these edges, the bound unscaled, and whether they meet."""
        own = self.own
        values = own[edges].tolist() if isinstance(own, np.ndarray) else [own[e] for e in edges]
        if isinstance(own, np.ndarray):
            values = sorted(values, reverse=True)[:k]
            value = sum(values)
        else:
            values = sorted(values, key=exact, reverse=True)[:k]
            value = total(values)
        limit = Fraction(self.sense * bound * self.unit)
        if self.rounded:
            optimal = sum(Fraction(exact(x)) for x in values) == limit
        else:
            scaled = sorted(self.scaled.take(edges).tolist(), reverse=self.sense == MAXIMISE)
            optimal = sum(scaled[:k]) == bound
        if optimal:
            return value, value, True
        if isinstance(value, float):  # the value's own additions were rounded too
            outer = max if self.sense == MAXIMISE else min
            return value, outer(value, to_float(limit, self.sense)), False
        return value, int(limit) if limit.denominator == 1 else limit, False


def scale(
    column: Column, sense: int, name_edge: Callable[[int], str], run: Run
) -> tuple[Weights, Mask | None]:
    """The weights of the edges that are not forbidden, and which those are if not all."""
    if isinstance(column, list):
        return _scale_objects(column, sense, name_edge, run)
    if column.dtype == np.int64:
        scaled = Integers.from_array(column)
        return Weights(column, scaled if sense == MAXIMISE else scaled.affine(-1), 1, sense), None
    allowed: Mask | None = np.isfinite(column)
    if np.all(allowed):
        allowed = None
    else:
        for edge in np.flatnonzero(np.isnan(column) | (column == sense * math.inf))[:1]:
            _refuse(column[edge], sense, name_edge(int(edge)))
        column = column[allowed]
        if (np.abs(column) <= 2**53).all() and (column == np.rint(column)).all():
            # Integers were read as floats only for the infinities among them.
            return scale(column.astype(np.int64), sense, name_edge, run)[0], allowed
    scaled, shift, rounded = scale_floats(column if sense == MAXIMISE else -column, BITS)
    return Weights(column, scaled, Fraction(2) ** -shift, sense, rounded), allowed


def _refuse(value: float, sense: int, edge: str) -> None:
    if math.isnan(value):
        raise NotANumber(f"the weight of edge {edge} is NaN")
    raise ValueError(
        f"the weight of edge {edge} is {value}, which leaves nothing to optimise; "
        f"a forbidden pair is marked with {-sense * math.inf}"
    )


def _scale_objects(
    column: list[Any], sense: int, name_edge: Callable[[int], str], run: Run
) -> tuple[Weights, Mask | None]:
    allowed = np.ones(len(column), bool)
    own, values = [], []
    for edge, item in enumerate(column):
        if edge % 4096 == 0:
            run.check()
        try:
            value = exact(item)
        except TypeError:
            message = f"the weight of edge {name_edge(edge)} is {item!r}, not a real number"
            raise TypeError(message) from None
        if not isinstance(value, float):
            own.append(item)
            values.append(value)
        elif value == -sense * math.inf:
            allowed[edge] = False
        else:
            _refuse(value, sense, name_edge(edge))

    tops, bottoms = [x.numerator for x in values], [x.denominator for x in values]
    run.check()
    sizes = [abs(top) for top in tops]
    if all(isinstance(x, int) for x in values) and max(sizes, default=0).bit_length() > BITS:
        edge = int(np.flatnonzero(allowed)[sizes.index(max(sizes))])
        raise OverflowError(
            f"the weight of edge {name_edge(edge)} needs {max(sizes).bit_length()} bits, and the "
            f"limit is {BITS}; divide the weights by a common factor, or pass them as floats"
        )
    largest_by_bottom: dict[int, int] = {}
    for size, bottom in zip(sizes, bottoms, strict=True):
        if size > largest_by_bottom.get(bottom, -1):
            largest_by_bottom[bottom] = size
    factor, rounded = _common_scale(largest_by_bottom, run)
    up, down = sense * factor.numerator, factor.denominator
    scaled = [-(-top * up // (bottom * down)) for top, bottom in zip(tops, bottoms, strict=True)]
    run.check()
    if Approximate in set(map(type, values)):
        rounded = True
        scaled = [x + (type(value) is Approximate) for x, value in zip(scaled, values, strict=True)]
    weights = Weights(own, Integers.from_list(scaled), 1 / factor, sense, rounded)
    return weights, None if allowed.all() else allowed


def _common_scale(largest_by_bottom: dict[int, int], run: Run) -> tuple[Fraction, bool]:
    """The factor that makes the weights integers of at most BITS bits, and whether it rounds."""
    largest = Fraction(0)
    for bottom, top in largest_by_bottom.items():
        run.check()
        if top * largest.denominator > largest.numerator * bottom:
            largest = Fraction(top, bottom)
    common = 1
    for bottom in largest_by_bottom:
        common = math.lcm(common, bottom)
        if largest.numerator * common >= largest.denominator << BITS:
            digits = largest.numerator.bit_length() - largest.denominator.bit_length()
            return Fraction(2) ** (BITS + 1 - digits), True
    return Fraction(common), False
