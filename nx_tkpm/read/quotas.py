"""From the quotas of a call to the pairs that each of them counts."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..core.errors import warn
from ..core.graph import Mask, first_true
from ..core.node_rules import Across, Among, Involving, NodeRule
from .aligned import is_aligned
from .by_node import group_numbers, member_flags
from .frames import is_vector
from .instance import Reading
from .pairs import Pairs
from .rules import Quota, _Across, _Among, _Involving, called
from .source import Request, Source


class Quotas:
    def __init__(self, quotas: Any) -> None:
        self.all = [quotas] if isinstance(quotas, Quota) else list(quotas or ())
        for quota in self.all:
            if not isinstance(quota, Quota):
                raise TypeError(f"quotas must hold nx_tkpm.Quota objects, not {quota!r}")
        self.names = [called(quota, i) for i, quota in enumerate(self.all)]

    @property
    def requests(self) -> list[Request]:
        by_node = _Across | _Among | _Involving
        return [_request(q.where) for q in self.all if not isinstance(q.where, by_node)]

    @property
    def are_by_node(self) -> bool:
        """Whether the two nodes of a pair alone say which quotas count it."""
        return not self.requests

    def node_rules(self, G: Pairs) -> list[NodeRule]:
        """Of quotas that are all by node."""
        named = zip(self.all, self.names, strict=True)
        rules = (node_rule(G, G.bare(), quota.where, f"the quota {name}") for quota, name in named)
        return [rule for rule in rules if rule is not None]

    def flags(self, reading: Reading) -> list[Mask]:
        """For each quota, the edges that it counts."""
        return [
            _flags(quota.where, f"the quota {name}", reading)
            for quota, name in zip(self.all, self.names, strict=True)
        ]


def node_rule(G: Any, source: Source, where: Any, what: str) -> NodeRule | None:
    """A quota's `where` by node, checked; None if it marks edges. A `bare` source will do."""
    rule: NodeRule
    if isinstance(where, _Across):
        rule = Across(group_numbers(G, source, where.groups, what))
    elif isinstance(where, _Among):
        rule = Among(member_flags(source, where.nodes, what))
    elif isinstance(where, _Involving):
        rule = Involving(member_flags(source, where.nodes, what))
    else:
        return None
    if isinstance(G, Pairs) and G.has_pairs and not rule.counts_some_pair(G.split):
        _warn_of_no_pair(rule, what)
    return rule


def _flags(where: Any, what: str, reading: Reading) -> Mask:
    graph = reading.source.graph
    rule = node_rule(reading.G, reading.source, where, what)
    flags = _marked(where, what, reading) if rule is None else rule.flags(graph)
    judged_by_nodes = rule is not None and isinstance(reading.G, Pairs)
    if graph.m and not judged_by_nodes and not flags.any():
        _warn_of_no_pair(rule, what)
    return flags


def _warn_of_no_pair(rule: NodeRule | None, what: str) -> None:
    reason = "none is marked"
    if isinstance(rule, Across):
        reason = "none has its nodes in two groups"
    elif isinstance(rule, Among):
        reason = (
            "none has both its nodes in the set. Quota.involving counts the pairs that have at "
            "least one node there"
        )
    elif isinstance(rule, Involving):
        reason = "none has a node in the set"
    warn(f"{what} can count no pair, since {reason}. Correct the quota, or leave it out")


def _request(where: Any) -> Request:
    return Request(where, 0, numeric=True)


def _marked(where: Any, what: str, reading: Reading) -> Mask:
    """The edges that an attribute, a function or a matrix marks."""
    source = reading.source
    if not (is_aligned(where) or callable(where) or isinstance(where, Hashable)):
        raise TypeError(f"{what} needs an attribute's name, a function or a matrix")
    n = len(source.nodes)
    one_each = is_vector(where) and len(where) == n
    if one_each and n != n * (n - 1) // 2:  # or it could be pdist's vector
        raise ValueError(
            f"{what} has a value for each node, but needs one for each pair; Quota.across takes "
            "the nodes' groups, and Quota.among and Quota.involving take a set of nodes"
        )
    values = reading.values(_request(where), "quota", "counts as false")
    if isinstance(values, np.ndarray) and values.dtype != object:
        values = np.ma.filled(values, 0)
        e = first_true((values != 0) & (values != 1))
    else:
        values = [False if x is None else x for x in values]
        plain = set(map(type, values)) <= {bool, np.bool_}
        e = None if plain else next((e for e, x in enumerate(values) if not _is_flag(x)), None)
    if e is not None:
        value = values[e].item() if isinstance(values[e], np.generic) else values[e]
        raise (TypeError if isinstance(value, str | bytes) else ValueError)(
            f"{what} has the value {value!r} on edge {source.name_edge(e)}, where True, "
            "False, 1 or 0 is needed; to count the edges with some value, pass a function "
            "(u, v, data)"
        )
    return np.asarray(values, bool)


def _is_flag(value: Any) -> bool:
    try:
        return bool(value == 0 or value == 1)
    except (TypeError, ValueError):  # pandas' NA, or an array
        return False
