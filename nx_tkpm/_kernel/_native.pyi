"""The kernel's interface.

A graph is ``n, u, v``: edge e joins ``u[e] != v[e]``, and parallel edges are allowed. A long call
releases the GIL and calls ``check`` about twenty times a second; what that raises, and Ctrl-C,
ends the call.
"""

import enum
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Nodes: TypeAlias = NDArray[np.int32]
_Places: TypeAlias = NDArray[np.int64]
_Mask: TypeAlias = NDArray[np.bool_]
_Check: TypeAlias = Callable[[], None]

class Integers:
    """An immutable array of integers of up to 126 bits."""

    @staticmethod
    def from_array(values: NDArray[np.int64], /) -> Integers: ...
    @staticmethod
    def from_list(values: list[int], /) -> Integers: ...
    @staticmethod
    def zeros(size: int, /) -> Integers: ...
    def __len__(self) -> int: ...
    def __getitem__(self, place: int, /) -> int: ...
    def min(self) -> int: ...
    def max(self) -> int: ...
    def sum(self) -> int: ...
    def tolist(self) -> list[int]: ...
    def take(self, places: _Places, /) -> Integers: ...
    def affine(self, factor: int, addend: int = 0, where: _Mask | None = None) -> Integers:
        """``factor * self + addend * where``."""
    def excess(self, factor: int, threshold: int, /) -> Integers:
        """``max(factor * self - threshold, 0)``."""
    def masked(self, keep: _Mask, /) -> Integers:
        """``self * keep``."""
    def padded(self, zeros: int, /) -> Integers:
        """With that many zeros appended."""
    def above(self, threshold: int, /) -> _Mask: ...
    def halves(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """A major and a minor sort key."""
    def node_maxima(self, n: int, u: _Nodes, v: _Nodes, /) -> Integers:
        """The weight of each node's heaviest edge."""

class Goal(enum.Enum):
    PERFECT = 0
    LARGEST = 1
    HEAVIEST = 2

class Solution:
    """A matching and its duals, which are in units of half a weight; see solution.hpp."""

    @property
    def stuck(self) -> bool:
        """A perfect matching was wanted and there is none; the matching is a largest one."""
    def edges(self) -> _Places: ...
    def labels(self) -> _Nodes:
        """If stuck: 1 on the barrier, -1 on the odd components that it leaves, else 0."""
    def parts(self) -> _Nodes:
        """If stuck: equal on the nodes of one odd component."""
    def node_duals(self) -> Integers: ...
    def blossom_duals(self) -> Integers: ...
    def node_parents(self) -> _Nodes: ...
    def blossom_parents(self) -> _Nodes: ...
    def potentials(self) -> Integers:
        """Node duals that are feasible without the blossoms."""
    def slack_at_most(self, u: _Nodes, v: _Nodes, weights: Integers, limit: int, /) -> _Mask: ...

class Walker:
    """A perfect matching that local search moves towards a wanted number of red edges."""

    def __init__(
        self, n: int, u: _Nodes, v: _Nodes, red: _Mask, start: _Places, check: _Check, /
    ) -> None: ...
    def place(self, matching: _Places, /) -> None: ...
    def walk(self, target: int, pattern: int, budget: int, check: _Check, /) -> bool:
        """True on arrival; False after `budget` steps.

        Once the count meets the target modulo `pattern`, it keeps to that.
        """
    def edges(self) -> _Places: ...

def solve(
    n: int,
    u: _Nodes,
    v: _Nodes,
    weights: Integers,
    goal: Goal,
    check: _Check,
    start: Solution | None = None,
    factor: float = 1.0,
) -> Solution:
    """A heaviest matching. `start` solved the same edges, with weights `factor` times smaller."""

def scale_floats(values: NDArray[np.float64], limit: int, /) -> tuple[Integers, int, bool]:
    """``ceil(values * 2**shift)``, the shift, and whether `limit` bits made it round."""

def read_rows(
    nodes: list[Any], rows: list[Any], requests: list[tuple[Any, Any, bool]], check: _Check, /
) -> tuple[_Nodes, _Nodes, list[tuple[Any, int]]] | None:
    """The edges among `nodes`, or None if a row is no plain dict.

    Each request (key, default, numeric) yields the values and the number of edges with that key.
    """

def twin_labels(n: int, u: _Nodes, v: _Nodes, check: _Check, /) -> _Nodes: ...
def components(
    n: int, u: _Nodes, v: _Nodes, marked: _Mask, check: _Check, /
) -> tuple[_Nodes, _Nodes]:
    """Each node's component, and each component's modulus; see potentials.hpp."""

def parity_exceptions(n: int, u: _Nodes, v: _Nodes, marked: _Mask, check: _Check, /) -> _Mask:
    """Edges, as few as a heuristic finds, without which the marked ones are a cut."""

def usable_edges(
    n: int, u: _Nodes, v: _Nodes, matching: _Places, budget: int, check: _Check, /
) -> _Mask:
    """False only for edges in no perfect matching, and for all of them if `budget` lasts."""

def narrow(
    order: _Nodes, u: _Nodes, v: _Nodes, enough: int, budget: int, check: _Check, /
) -> _Nodes:
    """An ordering whose bandwidth is no larger."""
