"""Between Python's exact numbers, floats, and the kernel's arrays."""

import math
from fractions import Fraction

from .._kernel import Integers


def integers(values: list[int]) -> Integers:
    largest = max(max(values, default=0), -min(values, default=0))
    return Integers.from_list(values, largest.bit_length())


def to_float(value: Fraction, direction: int = 0) -> float:
    """The nearest float; with `direction` 1 or -1, the nearest above or below."""
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    if direction * (value - Fraction(nearest)) > 0:
        return math.nextafter(nearest, direction * math.inf)
    return nearest
