"""Quotas, as callers state them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arguments import natural_number
from ..core.errors import a_few, warn
from .frames import as_list, is_frame


# Pickles of release 0.2.0 name `_Across` and `_Among` in this module, with these fields.
@dataclass(frozen=True)
class _Across:
    groups: Any


@dataclass(frozen=True)
class _Among:
    nodes: tuple[Hashable, ...]


@dataclass(frozen=True)
class _Involving:
    nodes: tuple[Hashable, ...]


class Quota:
    """A limit on how many pairs of one kind a matching has, for :func:`optimal_matching`.

    Parameters
    ----------
    where : str, callable or matrix
        Which pairs count: the name of an edge attribute that holds booleans, or 0 and 1 (a missing
        one is false); a function ``where(u, v, data)``; or a boolean matrix of the input's shape.
    at_least : int
    at_most : int, optional
    name : str, optional
        What error messages call these pairs.

    See Also
    --------
    Quota.across, Quota.among, Quota.involving

    Examples
    --------
    >>> G = nx.complete_graph(6)
    >>> near = nx_tkpm.Quota(lambda u, v, data: abs(u - v) == 1, at_most=1, name="near")
    >>> M = nx_tkpm.optimal_matching(G, lambda u, v, d: abs(u - v), maximize=False, quotas=[near])
    >>> M.value
    5
    """

    __module__ = "nx_tkpm"

    def __init__(
        self, where: Any, *, at_least: int = 0, at_most: int | None = None, name: str | None = None
    ) -> None:
        self.where, self.name = where, name
        self.at_least = natural_number("at_least", at_least)
        self.at_most = None if at_most is None else natural_number("at_most", at_most)
        if self.at_most is not None and self.at_least > self.at_most:
            raise ValueError(
                f"the quota{'' if name is None else f' {name!r}'} has at_least={at_least}, which "
                f"is above at_most={at_most}"
            )

    @classmethod
    def across(
        cls, groups: Any, *, at_least: int = 0, at_most: int | None = None, name: str | None = None
    ) -> "Quota":
        """Limit the pairs whose two nodes are in different groups.

        Parameters
        ----------
        groups : str, mapping, Series or sequence
            Each node's group: the name of a node attribute, a mapping or a Series by node, or a
            sequence in the order of the nodes. For the two sides of a table, ``by_side`` makes one.
        at_least, at_most, name
            As in :class:`Quota`.
        """
        return cls(_Across(groups), at_least=at_least, at_most=at_most, name=name)

    @classmethod
    def among(
        cls,
        nodes: Iterable[Hashable],
        *,
        at_least: int = 0,
        at_most: int | None = None,
        name: str | None = None,
    ) -> "Quota":
        """Limit the pairs whose two nodes are both in this set.

        Parameters
        ----------
        nodes : iterable of nodes
        at_least, at_most, name
            As in :class:`Quota`.
        """
        return cls(_Among(_members(nodes, "among")), at_least=at_least, at_most=at_most, name=name)

    @classmethod
    def involving(
        cls,
        nodes: Iterable[Hashable],
        *,
        at_least: int = 0,
        at_most: int | None = None,
        name: str | None = None,
    ) -> "Quota":
        """Limit the pairs with at least one node in this set. A pair of two of them counts once.

        Parameters
        ----------
        nodes : iterable of nodes
            Such as a team, a supervisor's projects, or the controls of one level.
        at_least, at_most, name
            As in :class:`Quota`.

        Examples
        --------
        >>> T = nx_tkpm.from_bipartite([[1, 1], [2, 2], [5, 5]])
        >>> one_of_two = nx_tkpm.Quota.involving([0, 1], at_most=1)
        >>> nx_tkpm.optimal_matching(T, maximize=False, quotas=[one_of_two]).value
        6
        """
        where = _Involving(_members(nodes, "involving"))
        return cls(where, at_least=at_least, at_most=at_most, name=name)

    def __repr__(self) -> str:
        return f"<Quota of {called(self, None)}: at_least={self.at_least}, at_most={self.at_most}>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A pickle holds public names only: the call that made `where`, and the other fields."""
        state = dict(vars(self))
        where = state.pop("where")
        if isinstance(where, _Across):
            return type(self).across, (where.groups,), state
        if isinstance(where, _Among):
            return type(self).among, (where.nodes,), state
        if isinstance(where, _Involving):
            return type(self).involving, (where.nodes,), state
        return super().__reduce_ex__(protocol)


def _members(nodes: Iterable[Hashable], method: str) -> tuple[Hashable, ...]:
    if is_frame(nodes):
        raise TypeError(f"Quota.{method} takes nodes, not a table; pass its index, or one column")
    members = tuple(as_list(nodes))
    if len(members) > 2 and all(isinstance(x, bool | np.bool_) for x in members):
        raise TypeError(
            f"Quota.{method} takes nodes, not a flag for each; pass those that are flagged"
        )
    if isinstance(nodes, Mapping):
        flags = [x for x in nodes.values() if isinstance(x, int | np.integer | np.bool_)]
        if len(flags) == len(members) and set(flags) == {0, 1}:
            warn(
                f"Quota.{method} takes all the keys of a mapping, also those flagged False or 0; "
                "pass a list of the nodes that are meant"
            )
    return members


def called(quota: Quota, place: int | None) -> str:
    """Words that can follow "7 pairs can be"."""
    where = quota.where
    if quota.name is not None or isinstance(where, str):
        return repr(where if quota.name is None else quota.name)
    number = "" if place is None else f" (quotas[{place}])"
    if isinstance(where, _Across):
        return (
            f"across {where.groups!r}"
            if isinstance(where.groups, str)
            else f"across groups{number}"
        )
    if isinstance(where, _Among):
        return f"among {a_few(where.nodes, 3) or 'no nodes'}"
    if isinstance(where, _Involving):
        return f"involving {a_few(where.nodes, 3) or 'no nodes'}"
    return "marked pairs" if place is None else f"in quotas[{place}]"
