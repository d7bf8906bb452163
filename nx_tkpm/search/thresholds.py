"""The thresholds that fair pairing tries, and intervals of them."""

import bisect
import math
from typing import NamedTuple

import numpy as np

from .._kernel import Integers
from ..core.exact_numbers import integers
from . import tuning


class Interval(NamedTuple):
    """Places among the thresholds. The end `near` is that nearer the best one."""

    near: int
    pivot: int
    far: int

    @classmethod
    def of(cls, near: int, far: int) -> "Interval":
        """The near end has less to spare, so the pivot stands closer to it."""
        return cls(near, near + int((far - near) * tuning.PIVOT), far)

    @property
    def is_single(self) -> bool:
        return self.near == self.far


def rings(center: int, radius: int, first: int, last: int) -> list[Interval]:
    """Intervals that cover the places from `first` to `last` that are beyond the radius."""
    found = []
    for side, room in ((-1, center - first), (1, last - center)):
        near = radius + 1
        while near <= room:
            far = min(room, near * tuning.RING)
            found.append(Interval.of(center + side * near, center + side * far))
            near = far + 1
    return found


def between(costs: Integers, least: int, most: int) -> Integers:
    return costs.take(np.flatnonzero(costs.above(least - 1) & ~costs.above(most)))


class Thresholds:
    """The distinct costs from `least` to `most`, ascending.

    Unless those are known to be all, each stands for the integers up to the next, and none may be
    below `least`.
    """

    def __init__(self, costs: Integers, least: int, most: int, are_all: bool) -> None:
        costs = costs if are_all else costs.joined(integers([least]))
        self._values, self._most, self._are_all = (
            _distinct(between(costs, least, most)),
            most,
            are_all,
        )
        self.last = len(self._values) - 1

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, place: int) -> int:
        return self._values[place]

    def place(self, t: int) -> int:
        return bisect.bisect_left(range(self.last), t, key=self._values.__getitem__)

    def clipped(self, place: int) -> int:
        return min(max(place, 0), self.last)

    def span(self, interval: Interval) -> tuple[int, int]:
        """The least and the greatest threshold that it stands for."""
        first, last = sorted((interval.near, interval.far))
        if self._are_all:
            return self[first], self[last]
        return self[first], self[last + 1] - 1 if last < self.last else self._most

    def ends(self, interval: Interval) -> list[int]:
        """The same, each once, the near one first."""
        low, high = self.span(interval)
        return list(dict.fromkeys((low, high) if interval.near <= interval.far else (high, low)))


class Pivots:
    """Where in an interval the pivot stands, learnt from the lines that fail.

    At the top end, a line rewards the costs above the pivot. If it keeps failing there, solutions
    are free to collect those, and from then on the pivot is at the top.
    """

    def __init__(self) -> None:
        self._failures = 0  # in a row, at the top end

    @property
    def are_on_top(self) -> bool:
        return self._failures >= tuning.TOP_FAILURES

    def of(self, grid: Thresholds, interval: Interval) -> int:
        return grid.span(interval)[1] if self.are_on_top else grid[interval.pivot]

    def note(self, pivot: int, failing_end: int | None) -> None:
        if not self.are_on_top:
            at_top = failing_end is not None and failing_end > pivot
            self._failures = self._failures + 1 if at_top else 0

    def halves(self, interval: Interval) -> list[Interval]:
        """Split so that the two ends are in about the same ratio in both; the near one last."""
        near, pivot, far = interval
        side, length = 1 if far > near else -1, abs(far - near)
        if self.are_on_top:
            middle = near + side * int(length * tuning.NEAR_HALF)
        else:
            middle = near + side * (math.isqrt(length * (abs(pivot - near) + 1)) - 1)
        return [Interval.of(middle + side, far), Interval.of(near, middle)]


def _distinct(costs: Integers) -> Integers:
    """Ascending, each once."""
    if costs.bits < 62:
        return Integers.from_array(np.unique(costs.coarse(0)))
    order = costs.descending()[::-1].copy()
    rising = costs.take(order[:-1]).plus(-1, costs.take(order[1:])).above(0)
    return costs.take(np.append(order[:1], order[1:][rising]))
