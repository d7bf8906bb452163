"""The best sum of weights on a table or on points, with a size and capacities.

The matching polytope stays integral under one constraint on the size. So one price for each pair,
and a walk between the two solutions that are best at it, are exact, and no edge has to be listed.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .._kernel import FloatSolver, Integers, Source
from ..core.graph import Edges, Graph, Nodes
from ..core.model import Column
from ..core.run import Run
from .cycles import Counted, walk_between
from .relaxation import Relaxation

_SHIFT = 1074 + 128  # gains times 2**this are integers, with room below for the finest prices
_FINER = 16  # bits, by which prices are refined if they were too coarse to show a tie


class Unlisted:
    """Solves at prices, as the relaxation needs it. No gain's magnitude exceeds `largest`."""

    scale = 1

    def __init__(self, source: Source, largest: float, least: Nodes, most: Nodes, run: Run) -> None:
        self.solver, self.run, self.n = FloatSolver(source, least, most), run, len(most)
        self._pairs, self._largest = int(most.sum()) // 2, largest
        self.low: tuple[int, ...] = (0,)
        self.high: tuple[int, ...] = (self._pairs,)
        self.quantum = 1

    @property
    def _decisive(self) -> int:
        """A price, or a bonus, that outweighs any difference in the gains of two solutions."""
        return 1 << _SHIFT + math.frexp(self._largest)[1] + (2 * self._pairs + 2).bit_length()

    def at(self, price: int = 0) -> Edges | None:
        zeros = (price & -price).bit_length() - 1 if price else _SHIFT
        self.run.check()
        self.run.stats["matchings"] += 1
        feasible = self.solver.solve(price >> zeros, _SHIFT - zeros, self.run.check)
        return self.solver.edges() if feasible else None

    def extreme(self, sign: int) -> Edges | None:
        """The best of the largest solutions, or with sign -1 of the smallest."""
        return self.at(-sign * self._decisive)

    def best_at(self, prices: Sequence[int]) -> Column | None:
        edges = self.at(prices[0])
        return None if edges is None else Column(edges, self._gain(edges), (len(edges),))

    def _gain(self, edges: Edges) -> int:
        gains, shift = Integers.from_floats(self.solver.pairs(edges)[2], False)
        return gains.sum() << _SHIFT - shift

    def of_size(self, size: int) -> Edges | None:
        """None if no solution has that size, or there is none at all."""
        first = self.at()
        if first is None or len(first) == size:
            return first
        gains = np.abs(self.solver.pairs(np.arange(self.solver.size))[2])
        typical = float(np.quantile(gains[gains > 0], 0.5, method="lower")) if gains.any() else 1.0
        unit = _SHIFT - Integers.from_floats(gains[gains / 2 <= typical], False)[1]
        self.low = self.high = (size,)
        for finer in range(self._pairs.bit_length() + 1, _SHIFT + unit, _FINER):
            self.quantum = 1 << max(unit - finer, 0)
            radius = max(int(Fraction(typical) * 2**_SHIFT) // self.quantum, 1) * self.quantum
            relaxation = Relaxation(self, (0,), lambda radius=radius: radius)  # type: ignore[misc]
            for probe in relaxation.steps():
                if len(probe.column.edges) == size:
                    return probe.column.edges
                if abs(probe.prices[0]) > self._decisive:
                    return None
            if relaxation.reached == relaxation.best.bound:
                return self._walk(
                    sorted((column.edges for _, column in relaxation.mixture), key=len), size
                )
        raise RuntimeError("nx_tkpm found no price for this size; please report this")

    def _walk(self, ends: list[Edges], size: int) -> Edges:
        u, v, _ = self.solver.pairs(np.arange(self.solver.size))
        few, many = (Counted(edges, np.ones(len(edges), np.int32)) for edges in (ends[0], ends[-1]))
        return walk_between(Graph(self.n, u, v), few, many, size)[0]
