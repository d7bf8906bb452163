"""Algorithm 2: guess how many of the k heaviest edges each band holds, to within a factor."""

import math
from fractions import Fraction

import numpy as np

from ..core.run import log
from .blowup import TopK
from .tuples import blocks, count_tuples_up_to, refuse_if_hopeless
from .type_counts import TypeCounts


def band_counts(k: int, alpha: Fraction) -> list[int]:
    """The paper's A = {0, 1, ceil(alpha), ceil(alpha^2), ..., k}."""
    values, rate = [0, 1], math.log1p(alpha - 1)
    while (last := values[-1]) < k:
        # The guarantee needs every count below the next value to be within alpha of this one.
        # That is enforced exactly, so the floating-point powers cannot harm it.
        following = math.floor(alpha * last) + 1
        if following > last + 1:
            power = math.floor(math.log(last) / rate + 1e-9) + 1
            following = min(following, max(last + 1, math.ceil(math.exp(power * rate) - 1e-9)))
        values.append(min(following, k))
    return values[: k + 1]


def optimise(problem: TopK) -> None:
    """Needs weights >= 0: the proof drops edges from the optimum, and adds others."""
    blowup, k, best, run = problem.blowup, problem.k, problem.best, problem.run
    prototype, alpha = blowup.prototype, 1 / (1 - Fraction(problem.epsilon))
    allowed = band_counts(k, alpha)
    log.debug("a band holds one of %s of the k edges", allowed)
    a, b = prototype.all_bands()
    fit = np.minimum(prototype.sizes[a], prototype.sizes[b]) // np.where(a == b, 2, 1)
    room = np.minimum(fit, k).tolist()
    up_to = {most: [count for count in allowed if count <= most] for most in set(room)}
    choices = [up_to[most] for most in room]
    if not run.limited:
        refuse_if_hopeless("approximation", count_tuples_up_to(choices, k))

    solver = TypeCounts(blowup.graph, problem.weights, blowup.blob, prototype, k, run)
    solved: set[bytes] = set()  # many tuples of band counts give the same type counts
    for block in blocks(choices, 0, k, run):
        types = np.zeros((len(prototype.sizes), len(block)), np.int64)
        np.add.at(types, a, block.T)
        np.add.at(types, b, block.T)
        for counts in solver.promising(np.ascontiguousarray(types.T)):
            if counts.tobytes() not in solved:
                solved.add(counts.tobytes())
                if solver.solve(counts):
                    best.offer(solver.extension())

    # The bound rests on the tuples' own weight, which the extension may have bettered.
    assert solver.value is not None
    complete = all(len(counts) == most + 1 for most, counts in up_to.items())
    best.bound_by(solver.value * (1 if complete else alpha))
