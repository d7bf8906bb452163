"""The best matching so far, and the best bound."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from ..core.errors import TimeLimitExceeded
from ..core.graph import Edges
from ..core.run import Run


class Incumbent:
    """`worth` values a perfect matching, or gives None if it is no solution.

    Until there is a solution, `value` is below that of any.
    """

    def __init__(
        self,
        worth: Callable[[Edges], int | None],
        least: int,
        bound: int,
        run: Run,
        epsilon: float = 0.0,
    ) -> None:
        self.edges: Edges | None = None
        self.value = self.enough = least - 1  # bounds up to `enough` call for no more search
        self.bound = bound
        self._worth, self._run, self._epsilon = worth, run, Fraction(epsilon)

    @property
    def settled(self) -> bool:
        return self.bound <= self.enough

    def offer(self, edges: Edges) -> None:
        value = self._worth(edges)
        if value is None or value <= self.value:
            return
        self.edges, self.value = edges, value
        self.enough = math.floor(value / (1 - self._epsilon if value >= 0 else 1 + self._epsilon))
        self._run.report(self.value, self.bound)

    def limit(self, bound: int | Fraction) -> None:
        """Take note that nothing better than the incumbent is worth more than `bound`."""
        bound = max(math.floor(bound), self.value)
        if bound < self.bound:
            self.bound = bound
            if self.edges is not None:
                self._run.report(self.value, self.bound)

    @contextmanager
    def until_time_is_up(self) -> Iterator[None]:
        """End the block quietly at the time limit, if there is a matching to return by then."""
        try:
            yield
        except TimeLimitExceeded:
            if self.edges is None:
                raise
