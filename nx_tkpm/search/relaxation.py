"""Pricing the count: the Lagrangian bound, and the two matchings that bracket k."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from ..core.blossom import solve
from ..core.run import Run
from .problem import Probe, Problem


@dataclass
class Relaxation:
    """The bound is convex in the price, and each probe gives one of its tangents."""

    problem: Problem
    last: Probe | None = None
    few: Probe | None = None  # the cheapest price so far with fewer than k marks
    many: Probe | None = None  # the dearest with more
    stuck: bool = False  # there is no perfect matching at all

    @property
    def brackets(self) -> tuple[Probe, Probe]:
        assert self.few
        assert self.many
        return self.few, self.many

    def probe(self, price: Fraction, run: Run) -> Probe:
        problem = self.problem
        known = [probe for probe in (self.few, self.many) if probe]
        near = min(known, key=lambda probe: abs(probe.price - price), default=None)
        factor = price.denominator / near.price.denominator if near else 1.0
        start = near.solution if near else None
        solution = solve(problem.graph, problem.priced(price), run, start, factor)
        self.stuck = solution.stuck
        self.last = Probe(price, problem.choice_at(solution.edges(), price), solution)
        return self.last

    def tighten(
        self,
        price: Fraction,
        widen: Callable[[Probe], Fraction],
        settled: Callable[[Probe], bool],
        run: Run,
    ) -> bool:
        """Probe until `settled`, which sees each probe, says so; or else up to the best price.

        `widen` gives the next price while k is not yet bracketed. True if the gap stays open:
        both brackets are then optimal at the last price.
        """
        k, interpolate = self.problem.k, True
        while True:
            probe = self.probe(price, run)
            if self.stuck or settled(probe):
                return False
            spread = math.inf
            if self.few and self.many:
                on_tangent = probe.bound(k) == replace(self.few, price=price).bound(k)
                if on_tangent and price == self._crossing():
                    return True
                spread = self.many.choice.count - self.few.choice.count
            assert probe.choice.count != k  # it would be optimal, and so settle the matter
            if probe.choice.count < k:
                self.few = probe
            else:
                self.many = probe
            if not (self.few and self.many):
                price = widen(probe)
                continue
            # On a large graph the count is nearly smooth in the price, and interpolation homes
            # in on k. Where it falters, the crossing of the tangents always makes progress.
            left = self.many.choice.count - self.few.choice.count
            interpolate = left > 3 and (not interpolate or 2 * left < spread)
            price = self._next_price(interpolate)

    def _crossing(self) -> Fraction:
        few, many = (probe.choice for probe in self.brackets)
        return Fraction(many.value - few.value, many.count - few.count)

    def _next_price(self, interpolate: bool) -> Fraction:
        """An integer where one lies between the brackets, since that keeps the weights small."""
        few, many = self.brackets
        crossing = target = self._crossing()
        if interpolate:
            # The crossing is the mean price of the marks between the brackets, so take it for the
            # price of the middle one.
            half = Fraction(many.choice.count - few.choice.count, 2)
            beyond = (self.problem.k - few.choice.count - half) / half
            target += abs(beyond) * ((many if beyond > 0 else few).price - crossing)
        rounded = Fraction(round(target))
        return rounded if many.price < rounded < few.price else crossing


def doubling(k: int, step: int) -> Callable[[Probe], Fraction]:
    """A way to widen: ever longer steps towards the price that gives k marks."""

    def widen(probe: Probe) -> Fraction:
        nonlocal step
        change, step = step, 4 * step
        return Fraction(round(probe.price) + (change if probe.choice.count > k else -change))

    return widen
