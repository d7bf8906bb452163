"""The result of every matching function."""

from collections.abc import Iterable, Mapping
from typing import Any, Self


class Matching(frozenset[tuple[Any, Any]]):
    """A frozenset of ``(u, v)`` pairs, which goes wherever networkx takes a matching.

    Each pair appears once, with the node that comes first in the graph first.

    Attributes
    ----------
    value : number
        The objective, computed from the graph's own weights. For plain exact matching, k.
    bound : number
        A proven bound on the optimum, from above when maximising and from below when minimising.
        It equals `value` when `optimal` is true.
    optimal : bool
        True only if that is proven.
    method : str
        What ran.
    stats : mapping
        Its counters, such as ``"matchings"``, the number of kernel solves.
    """

    # A pickle holds this public name, the pairs and the five attributes, and nothing private.
    __module__ = "nx_tkpm"

    value: Any
    bound: Any
    optimal: bool
    method: str
    stats: Mapping[str, int]

    def __new__(
        cls,
        pairs: Iterable[tuple[Any, Any]] = (),
        *,
        value: Any = None,
        bound: Any = None,
        optimal: bool = False,
        method: str = "",
        stats: Mapping[str, int] | None = None,
    ) -> Self:
        self = super().__new__(cls, pairs)
        self.value, self.bound, self.optimal = value, bound, optimal
        self.method, self.stats = method, dict(stats or {})
        return self

    def __repr__(self) -> str:
        pairs = f"{len(self)} pair{'' if len(self) == 1 else 's'}"
        proof = "optimal" if self.optimal else f"bound={self.bound}"
        return f"<Matching of {pairs}, value={self.value}, {proof}>"
