"""Saying which rules clash, in a model that is proven to have no solution."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._kernel import SAMPLED_PAIRS
from ..core.errors import OutOfRoom, TimeLimitExceeded, a_few, listing, plural
from ..core.graph import Nodes, first_true
from ..core.model import Model
from ..core.run import Run
from . import tuning
from .context import OutOfEffort
from .descent import search
from .incumbent import Incumbent
from .oracle import oracle_for


def barrier(model: Model[Any], run: Run) -> tuple[Nodes, Nodes] | None:
    """The kernel's proof that the capacities alone cannot be met, if they cannot."""
    free = model.keeping_rows([]).without_rivals()
    oracle = oracle_for(replace(free, weights=free.weights.affine(0)), 1, run)
    return oracle.barrier() if oracle.best_edges([0]) is None else None


def _short_nodes(
    nodes: Sequence[Any], model: Model[Any], labels: Nodes, parts: Nodes, run: Run
) -> str:
    """Why the capacities cannot be met, from the kernel's barrier."""
    short, partners = (labels < 0) & (model.least > 0), labels > 0
    if (side := model.sides(run)) is not None and short.any():  # each side may have its own want
        own = side == side[np.argmax(short)]
        short, partners = short & own, partners & ~own
    names, reached = (
        [nodes[x] for x in np.flatnonzero(these).tolist()] for these in (short, partners)
    )
    who = (
        f"{a_few(names)} cannot{' all' if len(names) > 1 else ''}"
        if names
        else "the nodes cannot all"
    )
    needed, places = int(model.least[short].sum()), int(model.most[partners].sum())
    within = parts[labels < 0]
    is_parity_possible = side is None and (
        model.most.max() > 1 or len(np.unique(within)) < len(within)
    )
    if reached and needed > places and not is_parity_possible:
        room = f"{plural(places, 'place')}, at {a_few(reached)}"
        why = f"they need {needed:,}, but can reach only {room}"
    elif reached:
        why = f"they compete for too few places at {a_few(reached)}"
    elif is_parity_possible:
        why = "too few pairs are possible among them, or the places add up to an odd number"
    else:
        why = "too few pairs are possible for them"
    return f"{who} get as many pairs as `capacity` or `size` requires: {why}"


class Diagnosis:
    """`names[i]` is what the pairs of row i are called."""

    def __init__(
        self, model: Model[Any], nodes: Sequence[Any], names: Sequence[str], run: Run
    ) -> None:
        self.model = replace(model, weights=model.weights.affine(0))
        self.nodes, self.names, self.run = nodes, names, run

    def explain(self) -> str:
        model = self.model
        counts = [i for i in range(len(model.low)) if i or not model.is_any_size]
        message = self._together(counts, model)
        with suppress(TimeLimitExceeded):
            if (reason := self._capacities()) is not None:
                return reason
            # Drop each rule without which there is still no solution.
            for count in list(counts):
                rest = [i for i in counts if i != count]
                if rest and self._extreme(self._keeping(model, rest), None, 1).settled_without:
                    counts = rest
            free = replace(model, least=np.zeros_like(model.least))
            if (
                model.least.any()
                and self._extreme(self._keeping(free, counts), None, 1).settled_without
            ):
                model = free
            message = self._together(counts, model)
            message = self._reach(counts, model) or message
        return message

    def _capacities(self) -> str | None:
        model = self.model
        # A sample that holds few of a node's pairs holds them all.
        sampled = model.sample(self.run).degrees()
        is_exact = model.is_listed | (sampled < SAMPLED_PAIRS)
        degrees = np.where(is_exact, sampled, model.degrees())
        if (x := first_true(degrees < model.least)) is not None:
            count = f"{'' if is_exact[x] else 'at most '}{plural(degrees[x], 'possible partner')}"
            if not degrees[x]:
                count = "no allowed partner"
            return (
                f"{self.nodes[x]!r} has {count}, fewer than the pairs that `capacity` or `size` "
                "requires of it"
            )
        proof = barrier(model, self.run)
        return None if proof is None else _short_nodes(self.nodes, model, *proof, self.run)

    @staticmethod
    def _keeping(model: Model[Any], counts: Sequence[int]) -> Model[Any]:
        """The model with only these counts restricted."""
        for i in set(range(len(model.low))) - set(counts):
            model = model.with_range(i, 0, model.most_pairs)
        return model

    def _extreme(self, model: Model[Any], count: int | None, sign: int) -> Incumbent:
        """A count's maximum, or with sign -1 its negated minimum; with no count, any solution."""
        if count is not None:
            model = model.counting(count, sign)
        best = Incumbent.of(model)
        with suppress(OutOfEffort, OutOfRoom):
            search(model, best, self.run, effort=tuning.DIAGNOSIS_EFFORT)
        return best

    def _rule(self, count: int) -> str:
        low, high = self.model.low[count], self.model.high[count]
        if low == high:
            amount = f"exactly {low:,}"
        elif low and high < self.model.most_pairs:
            amount = f"{low:,} to {high:,}"
        else:
            amount = f"at least {low:,}" if low else f"at most {high:,}"
        return f"{amount} {self.names[count - 1]}" if count else f"{amount} pairs in all (`size`)"

    def _given(self, counts: Sequence[int], model: Model[Any]) -> list[str]:
        compulsory = ["the pairs that `capacity` or `size` requires of each node"] * bool(
            model.least.any()
        )
        return [*map(self._rule, counts), *compulsory]

    def _together(self, counts: Sequence[int], model: Model[Any]) -> str:
        return f"no matching has {listing(self._given(counts, model)) or 'these capacities'}"

    def _reach(self, counts: Sequence[int], model: Model[Any]) -> str | None:
        """What the last rule's count can be under the others."""
        *others, count = counts
        low, high = model.low[count], model.high[count]
        rest = self._keeping(model, others)
        given = (
            f"with {listing(self._given(others, model))}, " if others or model.least.any() else ""
        )
        subject = self.names[count - 1] if count else "formed"
        most, fewest = (self._extreme(rest, count, sign) for sign in (1, -1))
        if most.edges is None or fewest.edges is None:
            return None
        if most.bound < low:
            required = (
                f"{low:,} {'is' if low == 1 else 'are'} required{'' if count else ' by `size`'}"
            )
            return f"{given}at most {plural(most.bound, 'pair')} can be {subject}, but {required}"
        if -fewest.bound > high:
            allowed = (
                f"{high:,} {'is' if high == 1 else 'are'} allowed{'' if count else ' by `size`'}"
            )
            needed = plural(-fewest.bound, "pair")
            return f"{given}at least {needed} must be {subject}, but at most {allowed}"
        below = self._extreme(rest.with_range(count, 0, low - 1), count, 1)
        above = self._extreme(rest.with_range(count, high + 1, model.most_pairs), count, -1)
        reached = [abs(best.value) for best in (below, above) if best.edges is not None]
        if not reached:
            return None
        return f"{given}no matching has {self._rule(count)}; {a_few(reached)} can be reached"
