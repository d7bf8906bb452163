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


def check_method(method: Any, methods: Collection[str]) -> None:
    if not isinstance(method, str) or method not in methods:
        raise ValueError(f"unknown method {method!r}; the methods are {a_few(list(methods))}")
