"""Exact values of the many kinds of number that a weight may be."""

import decimal
import math
import numbers
from fractions import Fraction
from typing import Any

import numpy as np


class Approximate(Fraction):
    """An irrational number, to far more digits than a weight keeps."""


def exact(value: Any) -> int | Fraction | float:
    """The value as an int or a Fraction, or as a float if it is NaN or infinite.

    Raises TypeError if it is no real number. ``Fraction(x)`` is avoided, because it silently
    corrupts Sage's numbers.
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    if hasattr(value, "as_integer_ratio"):
        try:
            top, bottom = value.as_integer_ratio()
        except (OverflowError, ValueError):
            return (
                math.nan if isinstance(value, decimal.Decimal) and value.is_nan() else float(value)
            )
        whole = isinstance(value, numbers.Integral)
        return int(top) if whole else Fraction(int(top), int(bottom))
    if getattr(value, "is_number", False) is True:
        return _from_sympy(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, complex | np.complexfloating) or not hasattr(type(value), "__float__"):
        raise TypeError
    if isinstance(value, str | bytes | np.ndarray):  # numpy's have a __float__
        raise TypeError
    if hasattr(value, "numerical_approx") and math.isfinite(value):  # symbolic, of Sage
        return Approximate(exact(value.numerical_approx(200)))
    return exact(float(value))


def _from_sympy(value: Any) -> int | Fraction | float:
    import sympy

    if value.is_Float:
        value = sympy.Rational(value)
        return Fraction(int(value.p), int(value.q))
    if value.is_Rational:
        return int(value.p) if value.is_Integer else Fraction(int(value.p), int(value.q))
    return Approximate(exact(value.evalf(60))) if value.is_real else float(value)


def total(values: list[Any]) -> Any:
    """The sum, in the numbers' own type where they can be added."""
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    try:
        with decimal.localcontext(prec=decimal.MAX_PREC):
            return sum(values)
    except (TypeError, OverflowError):
        return sum(map(exact, values))


def to_float(value: Fraction, direction: int = 0) -> float:
    """The nearest float; with `direction` 1 or -1, the nearest above or below."""
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    if direction * (value - Fraction(nearest)) > 0:
        return math.nextafter(nearest, direction * math.inf)
    return nearest
