"""The master problem of column generation, solved exactly.

    maximise    sum(value[j] x[j])   over mixtures x of the known solutions
    subject to  sum(excess[j][i] x[j]) = 0   for each constraint i

A constraint may be missed, at a cost per unit that keeps its dual price inside a box. The problem
has few rows, so the simplex method runs on integers: the inverse of the basis is held as its
adjugate over its determinant, and no tolerance is needed at any scale of the weights.
"""

from collections.abc import Sequence
from operator import mul

from ..core.run import Run

_FEW_ROWS = 8  # with no more, a whole solve takes less time than the clock needs looking at


class Master:
    """Column j >= 0 is a solution; -2 - 2 i and -1 - 2 i make up for a low and a high count i."""

    def __init__(self, value: int, excess: Sequence[int]) -> None:
        size = len(excess)
        self._values, self._columns = [value], [(1, *excess)]
        self.basis = [0, *(-1 - 2 * i if x > 0 else -2 - 2 * i for i, x in enumerate(excess))]
        self.determinant, self.duals = 1, [0] * (size + 1)  # the duals are times the determinant
        self._adjugate = [[1] + [0] * size]
        for i, x in enumerate(excess):
            self._adjugate.append([abs(x)] + [0] * size)
            self._adjugate[-1][i + 1] = -1 if x > 0 else 1

    def add(self, value: int, excess: Sequence[int]) -> bool:
        """Add a solution; True if it improves on the last optimum."""
        self._values.append(value)
        self._columns.append((1, *excess))
        return value * self.determinant > sum(map(mul, self.duals, self._columns[-1]))

    @property
    def shares(self) -> list[tuple[int, int]]:
        """The columns of the optimum, each with its amount times the determinant."""
        return [(j, row[0]) for j, row in zip(self.basis, self._adjugate, strict=True) if row[0]]

    def solve(self, box: Sequence[tuple[int, int]], run: Run) -> None:
        """Optimise with each price between its two bounds, from the last basis."""
        values = self._values + [x for low, high in reversed(box) for x in (low, -high)]
        while True:
            costs, scale = [values[j] for j in self.basis], self.determinant
            duals = [sum(map(mul, costs, column)) for column in zip(*self._adjugate, strict=True)]
            best, entering = 0, None
            for i, (low, high) in enumerate(box):
                if not low * scale <= duals[i + 1] <= high * scale:
                    entering = -2 - 2 * i + (duals[i + 1] > high * scale)
                    break
            else:
                for j, column in enumerate(self._columns):
                    if (gain := values[j] * scale - sum(map(mul, duals, column))) > best:
                        best, entering = gain, j
            if entering is None:
                self.duals = duals
                return
            if len(box) > _FEW_ROWS:
                run.check()
            self._pivot(entering)

    def _pivot(self, entering: int) -> None:
        rows = self._adjugate
        if entering >= 0:
            image = [sum(map(mul, row, self._columns[entering])) for row in rows]
        else:
            i, low = divmod(-1 - entering, 2)
            image = [row[i + 1] if low else -row[i + 1] for row in rows]
        # The lexicographic ratio test, which cannot cycle.
        leaving = -1
        for i, pivot in enumerate(image):
            if pivot > 0 and (
                leaving < 0
                or [x * image[leaving] for x in rows[i]] < [x * pivot for x in rows[leaving]]
            ):
                leaving = i
        pivot, top, old = image[leaving], rows[leaving], self.determinant
        for i, factor in enumerate(image):
            if i != leaving:
                rows[i] = [
                    (x * pivot - factor * y) // old for x, y in zip(rows[i], top, strict=True)
                ]
        self.basis[leaving], self.determinant = entering, pivot
