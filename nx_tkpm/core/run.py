"""The state of one call: its deadline, its counters and its progress bar."""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from .arguments import real_number
from .errors import TimeLimitExceeded, plural

log = logging.getLogger("nx_tkpm")

_AMPLE = 300  # times the reading; even a slow weighted solve takes a fraction of that
# Of the time limit: what is left must still suffice for a first solution by other means.
_LATE = 0.4


class Run:
    """Nothing is shared between runs, so calls from several threads do not meet."""

    def __init__(self, time_limit: float | None = None, progress: bool = False) -> None:
        self.stats: Counter[str] = Counter()
        self.unscale: Callable[[int], float] = float
        self.so_far: Callable[[], Any] = lambda: None  # the best Matching, for Ctrl-C
        self._seconds = math.inf if time_limit is None else real_number("time_limit", time_limit)
        if not self._seconds >= 0:
            raise ValueError(f"time_limit must be a number of seconds >= 0, not {time_limit!r}")
        self.limited = time_limit is not None
        self.restart()
        self._bar: Any = None
        if progress:
            from tqdm.auto import tqdm

            self._bar = tqdm(desc="nx_tkpm", unit=" solves", miniters=0)

    def restart(self) -> None:
        """Give the whole time limit from now on."""
        self._deadline = time.monotonic() + self._seconds

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            vars(error)["matching"] = None
            self.cancel()  # a matching of millions of pairs would take long to write out
            with suppress(TimeLimitExceeded):
                vars(error)["matching"] = self.so_far()
        del self.so_far  # it refers back to the run, and would keep large arrays alive
        if self._bar is not None:
            self._show()
            self._bar.close()

    @contextmanager
    def helper(self) -> Iterator["Run"]:
        """A run for another thread, with the same deadline. Its counters are added at the end."""
        other = Run()
        other._seconds, other._deadline = self._seconds, self._deadline
        try:
            yield other
        finally:
            self.stats.update(other.stats)

    def cancel(self) -> None:
        self._deadline = -math.inf

    def check(self, reserve: float = 0.0) -> None:
        """Raise TimeLimitExceeded once the time is up, or only `reserve` seconds remain.

        Every loop of unknown length calls this.
        """
        if self._bar is not None:
            self._show()
        if self.seconds_left() <= reserve:
            raise TimeLimitExceeded(
                f"the time limit of {self._seconds:g} s passed before there was an answer"
            )

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def is_tight(self) -> bool:
        """Whether the limit may come before a first solve ends, judging by the time to read."""
        left = self.seconds_left()
        return self.limited and left < _AMPLE * (self._seconds - left)

    @property
    def is_late(self) -> bool:
        """Whether most of the time is gone."""
        return self.limited and self.seconds_left() < _LATE * self._seconds

    def report(self, value: int, bound: int) -> None:
        """Tell of the best value so far and the bound, both as scaled weights."""
        if self._bar is not None or log.isEnabledFor(logging.DEBUG):
            gap = abs(bound - value) / max(abs(bound), abs(value), 1)
            self.note(f"best={self.unscale(value):.10g}, gap={100 * gap:.3g}%")

    def note(self, text: str) -> None:
        log.debug("%s after %s", text, plural(self.stats["matchings"], "solve"))
        if self._bar is not None:
            self._bar.set_postfix_str(text, refresh=False)

    def _show(self) -> None:
        self._bar.update(self.stats["matchings"] - self._bar.n)
