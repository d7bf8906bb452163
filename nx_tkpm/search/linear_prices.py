"""Prices for many rows at once, from the duals of a linear program on the edges that matter.

Cutting planes take several solves for each row. The program knows no blossoms and rounds, but any
prices give a true bound, and these are near the best.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._kernel import Integers, linear_duals
from ..core.blossom import potentials
from ..core.graph import Edges
from ..core.list_model import ListModel
from ..core.run import Run
from . import tuning
from .cutting_planes import Constraint, CuttingPlanes, Probe
from .oracle import ListOracle, Oracle, Window
from .program import Program, counts_of

Floats: TypeAlias = NDArray[np.float64]

_ROUNDING = 1e-9  # of the program's duals, beside weights of at most 1


class _Duals(NamedTuple):
    prices: tuple[int, ...]
    by_node: Floats
    shift: int  # a weight is its float times 2**this
    is_capped: bool  # some price is as high as it was allowed to be


class PriceSearch(CuttingPlanes):
    """Cutting planes while few rows bind, and then the linear program."""

    oracle: Oracle[Any]

    def steps(self) -> Iterator[Probe]:
        if self.oracle.model.has_sums:
            self.most_constraints = tuning.PLANES_ROWS
        yield from super().steps()
        if self.probes and not self.converged:
            self.mixture, self.remaining = [], math.inf
            yield from self._linear_steps()

    def _linear_steps(self) -> Iterator[Probe]:
        oracle, model = self.oracle, self.oracle.model
        window = oracle.window(self.best)
        pool = _first_pool(window)
        weights = model.weights_of(pool)
        cap = max(weights.max() - weights.min(), 1) if model.bonus is None else model.big_m
        while not self.converged:
            duals = _solve(model.spanning(pool), self.probes[-1].prices, cap, oracle)
            self._probe(duals.prices)
            probe = self.probes[-1]
            self.best = min(self.best, probe, key=lambda one: one.bound)
            self.constraints = [
                Constraint(i, (model.high if price > 0 else model.low)[i], 1 if price > 0 else -1)
                for i, price in enumerate(self.best.prices)
                if price
            ]
            wanted, gain = _violated(oracle.window(probe), duals, pool)
            pool = np.append(pool, wanted)
            fallen = Fraction(self.probes[0].bound - self.best.bound, oracle.scale << duals.shift)
            if gain <= tuning.SETTLED_PART * fallen:
                # Only huge prices can prove that the rows cannot be met.
                cap *= tuning.CAP_GROWTH
                self.converged = not duals.is_capped or cap > tuning.HIGHEST_CAP * model.big_m
            yield probe


def _numbers(window: Window, places: Edges) -> Edges:
    return places if window.edges is None else window.edges[places]


def _first_pool(window: Window) -> Edges:
    """A solution, and the edges that are the least worse."""
    costs = window.costs
    size = max(tuning.POOL_EDGES, tuning.POOL_DEGREE * costs.model.graph.n)
    cheapest = np.arange(len(costs.use))
    if size < len(cheapest):
        floats = costs.use.floats(costs.use.bits)
        cheapest = np.argpartition(floats, size)[:size]
    return _numbers(window, np.union1d(cheapest, costs.probe.column.edges))


def _violated(window: Window, duals: _Duals, pool: Edges) -> tuple[Edges, float]:
    """The best edges outside the pool, and what they all gain at the duals.

    The window must be at their prices. Those that nearly gain come too, which saves rounds.
    """
    costs, graph = window.costs, window.costs.model.graph
    gains = _floats(costs.priced.affine(1, -duals.prices[0]), costs.scale << duals.shift)
    gains -= duals.by_node[graph.u] + duals.by_node[graph.v]
    places = np.flatnonzero(~np.isin(_numbers(window, np.arange(graph.m)), pool))
    gaining = gains[places][gains[places] > tuning.LEAST_GAIN]
    nearly = len(gaining) + tuning.POOL_EDGES // tuning.NEAR_POOL_PART
    most = min(max(tuning.POOL_EDGES, graph.n), len(gaining) + nearly)
    if most < len(places):
        places = places[np.argpartition(-gains[places], most)[:most]]
    return _numbers(window, places), float(gaining.sum())


def _solve(model: ListModel, prices: Sequence[int], cap: int, oracle: Oracle[Any]) -> _Duals:
    """A count may leave its range, at the price `cap` for each unit of its largest value.

    The program is stated relative to the duals of a matching at these prices. So it starts from
    that matching, and takes pivots only where the rows call for a change.
    """
    if model.bonus is not None:
        every = np.arange(model.graph.m)
        model = model.offers(every, every)
    program, counts = Program.of(model, counts_of(model)), len(model.low)
    shift = max(model.weights.bits, cap.bit_length())
    highest, units = float(Fraction(cap, 1 << shift)), _row_units(program)
    # A price is this times the dual of its row.
    factors = [
        Fraction(oracle.scale << shift, int(unit) << row_shift)
        for unit, row_shift in zip(units.tolist(), program.shifts.tolist(), strict=False)
    ]
    chosen, by_node = _start(model, prices, shift, oracle)
    start = np.append([float(p / f) for p, f in zip(prices, factors, strict=True)], by_node)
    gains = model.weights.floats(shift)
    duals = start + _change_of_duals(program, units, gains, highest, start, chosen, oracle.run)
    duals[~(np.abs(duals) > _ROUNDING * highest)] = 0
    found = (round(Fraction(y) * f) for y, f in zip(duals.tolist(), factors, strict=False))
    is_capped = bool(np.abs(duals[:counts]).max() > (1 - tuning.LEAST_GAIN) * highest)
    return _Duals(tuple(found), duals[counts:], shift, is_capped)


def _row_units(program: Program) -> Floats:
    """Powers of two that bring the largest value of each row to about 1."""
    largest = np.ones(len(program.low))
    np.maximum.at(largest, program.rows, np.abs(program.values))
    return np.exp2(np.floor(np.log2(largest)))


def _change_of_duals(
    program: Program,
    units: Floats,
    weights: Floats,
    highest: float,
    start: Floats,
    chosen: Edges,
    run: Run,
) -> Floats:
    """From the duals `start` to the best, for the rows in their units.

    After the edges come a column for the slack of each row, and two ways out of each count's range,
    which cost `highest`.
    """
    m, counts = len(weights), len(program.shifts)
    values, reach = program.values / units[program.rows], 2.0 * m + 1
    low, high = (np.clip(end / units, -reach, reach) for end in (program.low, program.high))
    rows, ways_out = np.arange(len(low), dtype=np.int32), np.repeat([1.0, -1.0], counts)
    entries = (
        np.concatenate([program.rows, rows, rows[:counts], rows[:counts]]),
        np.append(program.columns, m + np.arange(len(rows) + 2 * counts, dtype=np.int32)),
        np.concatenate([values, np.where(start > 0, 1.0, -1.0), ways_out]),
    )
    gains = np.concatenate([weights, np.zeros(len(rows)), np.full(2 * counts, -highest)])
    gains -= np.bincount(entries[1], entries[2] * start[entries[0]], len(gains))
    most = np.concatenate([np.ones(m), high - low, np.full(2 * counts, 2 * reach)])
    ends = np.where(start > 0, high, low)
    return linear_duals(gains, most, chosen, *entries, ends, ends, run.check)


def _start(
    model: ListModel, prices: Sequence[int], shift: int, oracle: Oracle[Any]
) -> tuple[Edges, Floats]:
    """A best matching at these prices, and the duals of its nodes."""
    pooled = ListOracle(model, oracle.scale, oracle.run)
    edges = pooled.best_edges(prices)
    assert edges is not None
    by_node = _floats(
        potentials(pooled.solver).affine(1, -2 * prices[0]), 4 * oracle.scale << shift
    )
    return edges, np.where(np.abs(by_node) < len(by_node), by_node, 0)  # one without edges has any


def _floats(values: Integers, divisor: int) -> Floats:
    digits = divisor.bit_length()
    return values.floats(digits) * float(Fraction(1 << digits, divisor))
