"""Branch and bound. Each subproblem is relaxed, repaired, fixed and reduced before it is split."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.graph import Nodes
from ..core.model import Model
from ..structure.near_twins import blobs_of
from . import branching
from .congruence import tightened
from .context import STEPS, Context, Relaxed, Relaxing
from .subproblem import Subproblem, reduced, reduction_of, simplified, tabulated

_PATIENCE = 8  # subproblems in the first turn of a tree
_FEW_EXCEPTIONS = 4  # to a parity; more in a graph with blobs are likely a whole band
_DENSE = 5  # edges per node; a reduced graph with fewer shows no groups


class OutOfEffort(Exception):
    """The search has looked at as many subproblems as it was allowed."""


class _Backoff:
    """Tries a method less often while it fails."""

    def __init__(self) -> None:
        self._failures = self._wait = 0

    def is_due(self) -> bool:
        self._wait -= 1
        return self._wait < 0

    def note(self, success: bool) -> bool:
        self._failures = 0 if success else self._failures + 1
        self._wait = min(self._failures // 2, 10)
        return success


class _Walk:
    """A depth-first walk through one tree. With `blobs`, it branches on bands."""

    def __init__(self, blobs: list[Nodes], children: list[Subproblem]) -> None:
        self.blobs, self.stack = blobs, [(child, 1 / len(children)) for child in children]
        self.work, self._done = 1.0, 0.0  # the work is in units of a plain subproblem

    @property
    def pace(self) -> float:
        """The share of the tree closed per unit of work so far, were all siblings of one size."""
        return self._done / self.work

    def step(self, expand: Callable[[Subproblem, list[Nodes]], list[Subproblem]]) -> None:
        sub, share = self.stack.pop()
        children = expand(sub, self.blobs)
        self.stack += [(child, share / len(children)) for child in children]
        # The master problem's time grows with the cube of its rows, and takes over at about ten.
        self.work += 1 + (len(sub.model.rows) / 10) ** 3
        self._done += share * (not children)


def _is_dense(model: Model) -> bool:
    return model.graph.m >= _DENSE * model.graph.n


class Tree:
    """`whole` is the model that all subproblems come from. `on_delay` is called now and then."""

    def __init__(
        self, whole: Model, context: Context, effort: float, on_delay: Callable[[], None]
    ) -> None:
        self._whole, self._context, self._run = whole, context, context.run
        self._effort, self._on_delay = effort, on_delay
        self._listing, self._sampling, self._tabulating = _Backoff(), _Backoff(), _Backoff()

    def exhaust(self, root: Relaxed | Subproblem) -> None:
        """Find the best solution above the cutoff.

        If the graph has blobs, a tree that branches on bands takes turns with one that does not;
        either can stall where the other is quick, so the faster gets the longer turns. After each
        round, the kernel's methods get another try at the root, with as many steps as the trees
        have had.
        """
        patience, walks, searched = _PATIENCE, list[_Walk](), False
        top = self._settle(root, 4 * STEPS)
        while top:
            walks = walks or [_Walk([], self._branch(top, [], True))]
            # Looking for blobs takes a while, so a sparse graph first gets a chance without.
            if not searched and (patience > 3 * _PATIENCE or _is_dense(top.sub.model)):
                searched = True
                if blobs := self._blobs(top):
                    walks.insert(
                        not _is_dense(top.sub.model), _Walk(blobs, self._branch(top, blobs, True))
                    )
            walks.sort(key=lambda walk: -walk.pace)
            for walk, turn in zip(walks, (patience, patience // 4), strict=False):
                end = walk.work + turn
                while walk.stack and walk.work < end and top.sub.bound > self._context.cutoff:
                    walk.step(self._children)
                if not walk.stack or top.sub.bound <= self._context.cutoff:
                    return
            self._on_delay()
            if self._context.best.settled:
                return
            size, patience = top.sub.model.graph.n, 3 * patience
            top = self._settle(top, patience * STEPS // 3)
            if (
                top and 2 * top.sub.model.graph.n < size
            ):  # that much smaller, it is worth a new start
                walks, searched = [], False

    def _children(self, sub: Subproblem, blobs: list[Nodes]) -> list[Subproblem]:
        relaxed = self._settle(sub, 0)
        return self._branch(relaxed, blobs) if relaxed else []

    def _settle(self, node: Relaxed | Subproblem, budget: int) -> Relaxed | None:
        """Solve or refute the subproblem, or else reduce it until only branching helps.

        With a `budget`, every method is tried, and gets so many steps.
        """
        context = self._context
        while (node.sub if isinstance(node, Relaxed) else node).bound > context.cutoff:
            self._effort -= 1
            if self._effort < 0:
                raise OutOfEffort
            self._run.stats["subproblems"] += 1
            relaxed = node if isinstance(node, Relaxed) else self._relax(node)
            if relaxed is None or self._repair(relaxed, budget):
                return None
            smaller = self._reduce(relaxed, budget)
            if smaller is None or isinstance(smaller, Relaxed):
                return smaller
            node = smaller
        return None

    def _relax(self, sub: Subproblem) -> Relaxed | None:
        """None if the subproblem holds nothing above the cutoff."""
        context, relaxing = self._context, Relaxing(sub, self._context)
        bound = context.cutoff
        for bound in relaxing.bounds():
            # A subproblem that will be split in any case needs no exact bound.
            reached = relaxing.relaxation.reached
            hope = bound - context.cutoff
            if hope <= 0 or (reached is not None and 8 * (bound - sub.base - reached) < hope):
                break
        if bound > context.cutoff:
            relaxing.walk()
        return relaxing.result() if bound > context.cutoff else None

    def _repair(self, relaxed: Relaxed, budget: int) -> bool:
        """True if that settles the subproblem."""
        context = self._context
        if budget or self._listing.is_due():
            done = context.repair(relaxed, context.limit(relaxed), budget or STEPS, complete=True)
            if self._listing.note(done):
                return True
        if relaxed.sub.bound > context.cutoff and (budget or self._sampling.is_due()):
            before = context.best.value
            context.repair(
                relaxed, context.limit(relaxed), budget // 4 or STEPS // 2, complete=False
            )
            self._sampling.note(context.best.value > before)
        return relaxed.sub.bound <= context.cutoff

    def _reduce(self, relaxed: Relaxed, budget: int) -> Relaxed | Subproblem | None:
        """A smaller subproblem, or else the same with its edges fixed; None if infeasible."""
        sub, costs, run, limit = relaxed.sub, relaxed.costs, self._run, self._context.limit(relaxed)
        fixing, size = costs.fixing(limit, sub.fixing), sub.model.graph.m
        reduction = reduction_of(sub.model, fixing, run, costs.capacities(limit, sub.fixing))
        if reduction.infeasible:
            return None
        if budget or sub.examine or 4 * reduction.size < 3 * size:
            small = simplified(reduced(sub, reduction), run, 200 if budget else 20)
            if small is None:
                return None
            model = small.model
            narrower = (
                tightened(model, model.column(small.known[0]).counts, run) if small.known else model
            )
            if narrower is None:
                return None
            # The limit holds for the ranges that it came from, and so for any within them.
            small = replace(small, model=narrower)
            if budget or self._tabulating.is_due():
                solved = tabulated(small, self._context.scale, limit, budget or STEPS, run)
                if self._tabulating.note(solved is not None):
                    return solved
            if narrower is not model or 4 * model.graph.m < 3 * size:
                return small
        return replace(relaxed, sub=replace(sub, fixing=fixing, examine=False))

    def _branch(
        self, relaxed: Relaxed, blobs: list[Nodes], is_top: bool = False
    ) -> list[Subproblem]:
        sub, mixture, constraints = relaxed.sub, relaxed.mixture, relaxed.constraints
        assert sub.fixing is not None
        if sub.fixing.all():  # its one solution has been offered
            return []
        most = _FEW_EXCEPTIONS if blobs else math.inf
        if sides := branching.on_exposure(sub, mixture, constraints) or branching.on_parity(
            sub, mixture, constraints, self._run, most, is_top
        ):
            return sides
        for blob in blobs:
            labels = np.append(blob, len(blob))[sub.origins(np.arange(sub.model.graph.n))]
            if sides := branching.on_band(sub, mixture, labels, fine=blob is blobs[-1]):
                self._run.stats["band_counts"] += len(sides)
                return sides
        return branching.on_node(sub, mixture, constraints) or branching.on_edge(sub, mixture)

    @cached_property
    def _structural_blobs(self) -> list[Nodes | None]:
        graph, rows = self._whole.graph, self._whole.rows
        return [blobs_of(graph, rows[:0], self._run), blobs_of(graph, rows, self._run)]

    def _blobs(self, top: Relaxed) -> list[Nodes]:
        """Labels by node of the whole, first without regard to the rows and then with it.

        The edges may show the groups, or only the reduced costs.
        """
        assert top.sub.fixing is not None
        model, found = top.sub.model.spanning(np.flatnonzero(top.sub.fixing >= 0)), []
        for outer, rows in zip(self._structural_blobs, (model.rows[:0], model.rows), strict=True):
            inner = blobs_of(model.graph, rows, self._run) if _is_dense(model) else None
            blob = np.zeros(self._whole.graph.n + 1, np.int64)
            if inner is not None:
                blob[top.sub.origins(np.arange(model.graph.n))] = inner + 1
            if outer is not None:
                blob[:-1] = blob[:-1] * len(outer) + outer
            if inner is not None or outer is not None:
                found.append(np.unique(blob[:-1], return_inverse=True)[1].astype(np.int32))
        return found
