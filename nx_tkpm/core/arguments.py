"""Checks of the plain arguments."""

import operator
from collections.abc import Collection
from typing import Any

from .errors import a_few


def natural_number(name: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if number < 0:
        raise ValueError(f"{name} must be at least 0, not {number}")
    return number


def real_number(name: str, value: Any) -> float:
    if not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def relative_gap(epsilon: Any) -> float:
    number = real_number("epsilon", epsilon)
    if not 0 <= number < 1:
        raise ValueError(f"0 <= epsilon < 1 is needed, not {number}")
    return number


def check_method(method: Any, methods: Collection[str], noun: str = "method") -> None:
    if not isinstance(method, str) or method not in methods:
        raise ValueError(f"unknown {noun} {method!r}; the {noun}s are {a_few(list(methods))}")
