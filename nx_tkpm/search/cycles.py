"""Walking between two perfect matchings, one alternating cycle at a time."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..core.blossom import components
from ..core.graph import Mask, ranks_in_groups
from ..core.run import Run
from .problem import Choice, Problem


def _bundles(sizes: list[int]) -> Iterator[tuple[int, int]]:
    """Equal sizes in bundles of 1, 2, 4, ..., from which any number of them can be made up."""
    for size, left in sorted(Counter(sizes).items()):
        copies = 1
        while size and left:
            copies = min(copies, left)
            yield size, copies
            left, copies = left - copies, 2 * copies


def subset_sums(sizes: list[int]) -> int:
    """Bit s is set if some of the sizes add up to s."""
    sums = 1
    for size, copies in _bundles(sizes):
        sums |= sums << size * copies
    return sums


def nearest_bits(bits: int, target: int) -> list[int]:
    """The last set bit up to `target` and the first from it on, where they exist."""
    lower, higher = bits & (2 << target) - 1, bits >> target
    below = [lower.bit_length() - 1] if lower else []
    return below + ([target + (higher & -higher).bit_length() - 1] if higher else [])


def nearest_subsets(sizes: list[int], target: int) -> tuple[Mask, Mask]:
    """The subsets whose sums are nearest `target` from below and from above.

    Needs 0 <= target <= sum(sizes). The sums are kept as bits: O(sqrt(S) log S) shifts for a
    total of S.
    """
    bundles, sums = list(_bundles(sizes)), [1]
    for size, copies in bundles:
        sums.append(sums[-1] | sums[-1] << size * copies)
    ranks = ranks_in_groups(np.array(sizes))

    def subset(total: int) -> Mask:
        taken = np.zeros(max(sizes, default=0) + 1, np.int64)
        for (size, copies), before in zip(reversed(bundles), reversed(sums[:-1]), strict=True):
            if not before >> total & 1:
                total -= size * copies
                taken[size] += copies
        return ranks < taken[sizes]

    below, above = nearest_bits(sums[-1], target)
    return subset(below), subset(above)


def walk_between(problem: Problem, few: Choice, many: Choice, run: Run) -> tuple[Choice, Choice]:
    """The mixtures of the two whose counts are nearest k, from below and from above.

    If both are optimal at some price, then so is every mixture.
    """
    graph = problem.graph
    cycle, moduli = components(graph.spanning(np.concatenate([few.edges, many.edges])), run)
    of_few, of_many = cycle[graph.u[few.edges]], cycle[graph.u[many.edges]]
    gains = np.bincount(of_many[many.marks], minlength=len(moduli))
    gains -= np.bincount(of_few[few.marks], minlength=len(moduli))
    losing = gains < 0
    fewest = few.count + int(gains[losing].sum())

    def mixture(raised: Mask) -> Choice:
        flipped = raised ^ losing
        stay, come = ~flipped[of_few], flipped[of_many]
        edges = np.concatenate([few.edges[stay], many.edges[come]])
        return problem.choice(edges, np.concatenate([few.marks[stay], many.marks[come]]))

    below, above = nearest_subsets(np.abs(gains).tolist(), problem.k - fewest)
    return mixture(below), mixture(above)
