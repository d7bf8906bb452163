"""Capacities and quotas, as callers give them."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from ..core.arguments import natural_number
from ..core.errors import a_few
from ..core.graph import Counts, Mask
from . import slips
from .aligned import is_aligned, is_missing, labels_of
from .instance import Reading
from .matrices import is_instance
from .source import Request, Source

UNLIMITED = 2**31 - 1  # a larger capacity is no different


@dataclass(frozen=True)
class _Across:
    groups: Any


@dataclass(frozen=True)
class _Among:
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
    Quota.across, Quota.among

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
            sequence in the order of the nodes.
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
        members = tuple(nodes)
        if len(members) > 2 and all(isinstance(x, bool | np.bool_) for x in members):
            raise TypeError(
                "Quota.among takes nodes, not a flag for each; pass those that are flagged"
            )
        return cls(_Among(members), at_least=at_least, at_most=at_most, name=name)

    def __repr__(self) -> str:
        return f"<Quota of {_called(self, None)}: at_least={self.at_least}, at_most={self.at_most}>"


def _called(quota: Quota, place: int | None) -> str:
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
    return "marked pairs" if place is None else f"in quotas[{place}]"


class Quotas:
    def __init__(self, quotas: Any) -> None:
        self.all = [quotas] if isinstance(quotas, Quota) else list(quotas or ())
        for quota in self.all:
            if not isinstance(quota, Quota):
                raise TypeError(f"quotas must hold nx_tkpm.Quota objects, not {quota!r}")
        self.names = [_called(quota, i) for i, quota in enumerate(self.all)]

    @property
    def requests(self) -> list[Request]:
        return [_request(q.where) for q in self.all if not isinstance(q.where, _Across | _Among)]

    def flags(self, reading: Reading) -> list[Mask]:
        return [
            _flags(q.where, name, reading) for q, name in zip(self.all, self.names, strict=True)
        ]


def _request(where: Any) -> Request:
    return Request(where, 0, numeric=True)


def _flags(where: Any, name: str, reading: Reading) -> Mask:
    source, graph = reading.source, reading.source.graph
    if isinstance(where, _Across):
        group = _groups(reading.G, source, where.groups, name)
        return np.asarray(group[graph.u] != group[graph.v])
    if isinstance(where, _Among):
        inside = graph.flags(_numbers(source, where.nodes, f"the quota {name}"))
        return inside[graph.u] & inside[graph.v]
    if not (is_aligned(where) or callable(where) or isinstance(where, Hashable)):
        raise TypeError(f"the quota {name} needs an attribute's name, a function or a matrix")
    values = reading.values(_request(where), "quota", "counts as false")
    if isinstance(values, np.ndarray) and values.dtype != object:
        values = np.ma.filled(values, 0)
        wrong = np.flatnonzero((values != 0) & (values != 1))[:1].tolist()
    else:
        values = [False if x is None else x for x in values]
        plain = set(map(type, values)) <= {bool, np.bool_}
        wrong = [] if plain else [e for e, x in enumerate(values) if not _is_flag(x)][:1]
    for e in wrong:
        value = values[e].item() if isinstance(values[e], np.generic) else values[e]
        raise (TypeError if isinstance(value, str | bytes) else ValueError)(
            f"the quota {name} has the value {value!r} on edge {source.name_edge(e)}, where True, "
            "False, 1 or 0 is needed; to count the edges with some value, pass a function "
            "(u, v, data)"
        )
    return np.asarray(values, bool)


def _is_flag(value: Any) -> bool:
    try:
        return bool(value == 0 or value == 1)
    except (TypeError, ValueError):  # pandas' NA, or an array
        return False


def _numbers(source: Source, nodes: Iterable[Hashable], what: str) -> list[int]:
    number = {node: x for x, node in enumerate(source.nodes)}
    if unknown := [node for node in nodes if node not in number]:
        raise ValueError(f"{what} names {a_few(unknown)}, which the graph has no node for")
    return [number[node] for node in nodes]


def _by_node(
    G: Any, source: Source, given: Any, what: str, gaps_mean: str
) -> Mapping[Any, Any] | None:
    """The values by node, if they come as a mapping, a Series or the name of an attribute."""
    if is_instance(given, "pandas", "Series"):
        if given.index.has_duplicates:
            raise ValueError(
                f"{what} has the label {given.index[given.index.duplicated()][0]!r} twice"
            )
        nodes = given.index
        if (
            labels_of(nodes) is None
            and len(given) == len(source.nodes)
            and set(nodes) != set(source.nodes)
        ):
            nodes = source.as_listed().nodes  # the default index labels nothing
        return dict(zip(nodes, given.tolist(), strict=True))
    if isinstance(given, Mapping):
        return given
    if not isinstance(given, str):
        return None
    data = [G.nodes[node] for node in source.nodes] if isinstance(G, nx.Graph) else []
    found = {
        node: own[given] for node, own in zip(source.nodes, data, strict=False) if given in own
    }
    if source.nodes and not found:
        have = slips.describe_attributes(data, "nodes")
        raise ValueError(f"no node has the attribute {given!r} for {what}; {have}")
    if len(found) < len(data) and gaps_mean:
        slips.warn_of_gaps(G, data, given, gaps_mean, "node")
    return found


def _in_order(source: Source, given: Any, what: str) -> list[Any]:
    """A sequence in the order of ``list(G)``, in that of the source."""
    listed = given.tolist() if isinstance(given, np.ndarray) else list(given)
    if len(listed) != len(source.nodes):
        raise ValueError(
            f"{what} has {len(listed):,} values, but there are {len(source.nodes):,} nodes"
        )
    return listed if source.places is None else [listed[i] for i in source.places.tolist()]


def _groups(G: Any, source: Source, groups: Any, name: str) -> Counts:
    what = f"the quota {name}"
    if (by_node := _by_node(G, source, groups, what, "")) is not None:
        labels = [by_node.get(node) for node in source.nodes]
    elif isinstance(groups, Iterable) and not isinstance(groups, set | frozenset):
        labels = _in_order(source, groups, what)
    else:
        raise TypeError(f"{what} needs groups by node, not {groups!r}")
    try:
        number = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    except TypeError:
        raise TypeError(f"{what} needs one hashable group for each node") from None
    distinct = np.fromiter(number, object, len(number))
    group = np.array([number[label] for label in labels], np.int32)
    if len(lost := np.flatnonzero(is_missing(distinct)[group])):
        raise ValueError(f"{what} has no group for {a_few(source.names(lost))}")
    return group.astype(np.int64)


def read_capacities(G: Any, source: Source, capacity: Any) -> tuple[Counts, Counts]:
    """The least and the most pairs of each node."""
    n = len(source.nodes)
    if (by_node := _by_node(G, source, capacity, "capacity", "counts as 1")) is not None:
        numbers, values = _numbers(source, by_node, "capacity"), list(by_node.values())
    elif isinstance(capacity, np.ndarray | list) and (len(capacity) != 2 or n == 2):
        if n == len(capacity) == 2:
            raise ValueError(
                "capacity is ambiguous: pass a tuple (least, most), or a mapping by node"
            )
        numbers, values = list(range(n)), _in_order(source, capacity, "capacity")
    else:
        least, most = _range(capacity, lambda: "capacity")
        return np.full(n, least), np.full(n, most)
    bounds = np.tile([0, 1], (n, 1))
    bounds[numbers] = np.reshape(
        [
            _range(value, lambda x=x: f"the capacity of {source.nodes[x]!r}")  # type: ignore[misc]
            for x, value in zip(numbers, values, strict=True)
        ],
        (-1, 2),
    )
    return bounds[:, 0], bounds[:, 1]


def within_degrees(least: Counts, most: Counts, degrees: Counts) -> tuple[Counts, Counts]:
    """Capacities that cost no more than the degrees. One place beyond keeps a demand unmet."""
    least = np.minimum(least, degrees + 1)
    return least, np.maximum(least, np.minimum(most, degrees))


def _range(value: Any, what: Callable[[], str]) -> tuple[int, int]:
    pair = isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)
    if pair and len(value) != 2:
        raise ValueError(f"{what()} must be a number or (least, most), not {value!r}")
    least, most = value if pair else (0, value)
    if not (type(least) is type(most) is int and 0 <= least <= most):
        least = _whole(least, what())
        most = UNLIMITED if pair and most is None else _whole(most, what())
        if least > most:
            raise ValueError(f"{what()} is {value!r}: its least is above its most")
    return min(least, UNLIMITED), min(most, UNLIMITED)


def _whole(value: Any, what: str) -> int:
    """A table's column of integers often comes as floats."""
    if isinstance(value, float | np.floating):
        if value != value:
            raise ValueError(f"{what} is NaN; fill it in, or leave the node out to give it 1")
        if value == np.inf:
            return UNLIMITED
        value = int(value) if float(value).is_integer() else value
    return natural_number(what, value)
