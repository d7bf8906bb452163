"""The optimiser behind top-k and quotas."""

import math
from collections.abc import Callable
from fractions import Fraction

from .._kernel import Solution
from ..core.run import Run
from ..structure.near_twins import near_twins
from .band_counts import BandSearch
from .branching import OutOfEffort, Search
from .incumbent import Incumbent
from .problem import Probe, Problem

_PATIENCE = 25  # subproblems


def optimise(
    problem: Problem, price: Fraction, widen: Callable[[Probe], Fraction], best: Incumbent, run: Run
) -> Solution | None:
    """Settle the incumbent, or return the kernel's proof that there is no perfect matching.

    If the plain search drags on and the graph has blobs, it takes ever longer turns with the
    search on bands. Either can stall where the other is quick.
    """
    effort = _PATIENCE
    search, bands = Search(problem, best, run, effort), None
    relaxation = search.relax(price, widen)
    assert relaxation.last
    if relaxation.stuck:
        return relaxation.last.solution
    while not best.settled:
        try:
            search.close_gap(relaxation)
        except OutOfEffort:
            if not bands and (blob := near_twins(problem.layers(), run)) is not None:
                bands = BandSearch(problem, blob, relaxation.last, best, run)
            effort = 3 * effort + 3
            search.effort = effort if bands else math.inf
            if bands:
                bands.advance(effort // 3)
    return None
