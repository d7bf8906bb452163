"""Between Python's exact numbers, floats, and the kernel's arrays."""

import math
from fractions import Fraction

import numpy as np

from .._kernel import Integers

_MACHINE_BITS = 62  # that numpy can take the gcd of


def integers(values: list[int]) -> Integers:
    largest = max(max(values, default=0), -min(values, default=0))
    return Integers.from_list(values, largest.bit_length())


def divided_by_gcd(values: Integers) -> tuple[Integers, int]:
    """The quotients and the divisor, which is 1 if the values are too wide for numpy."""
    if values.bits > _MACHINE_BITS:
        return values, 1
    plain = values.coarse(0)
    divisor = max(int(np.gcd.reduce(plain)), 1)
    return Integers.from_array(plain // divisor), divisor


def to_float(value: Fraction, direction: int = 0) -> float:
    """The nearest float; with `direction` 1 or -1, the nearest above or below."""
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    if direction * (value - Fraction(nearest)) > 0:
        return math.nextafter(nearest, direction * math.inf)
    return nearest
