"""The networkx backend "tkpm"."""

from typing import Any

import networkx as nx

import nx_tkpm

from ._kernel import Goal
from .core.blossom import solve
from .core.read_networkx import read_networkx
from .core.run import Run, log
from .core.source import Request, pairs
from .core.weights import MAXIMISE, MINIMISE, NotANumber, scale


class _Interface:
    """What networkx calls: its two weighted matchings, and the package's own functions."""

    @staticmethod
    def convert_from_nx(G: nx.Graph, *args: Any, **kwargs: Any) -> nx.Graph:
        """Hand over the live graph, so that no copy can go stale."""
        # networkx has just made the dict in which it will cache the result. Taking it out of
        # the graph prevents a later hit, and the warning that comes with one.
        cache = getattr(G, "__networkx_cache__", None) or {}
        cache.get("backends", {}).pop("tkpm", None)
        return G

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result

    @staticmethod
    def max_weight_matching(
        G: nx.Graph, maxcardinality: bool = False, weight: Any = "weight"
    ) -> set[tuple[Any, Any]]:
        found = _match(G, weight, MAXIMISE, Goal.LARGEST if maxcardinality else Goal.HEAVIEST)
        if found is None:
            found = nx.max_weight_matching.orig_func(G, maxcardinality, weight)
        return found

    @staticmethod
    def min_weight_matching(G: nx.Graph, weight: Any = "weight") -> set[tuple[Any, Any]]:
        found = _match(G, weight, MINIMISE, Goal.LARGEST)
        if found is None:
            found = nx.min_weight_matching.orig_func(G, weight)
        return found

    def __getattr__(self, name: str) -> Any:
        if not any(name in names for names in nx_tkpm._DISPATCHED.values()):
            raise AttributeError(name)
        return getattr(nx_tkpm, name).orig_func


def _match(G: nx.Graph, weight: Any, sense: int, goal: Goal) -> set[tuple[Any, Any]] | None:
    """The matching, or None to leave the graph to networkx.

    As in networkx, `weight` is only ever a key: a function makes every edge weigh 1.
    """
    run = Run()
    source = read_networkx(G, [Request(weight, 1, numeric=True)], run)
    try:
        weights, allowed = scale(source.columns[0][0], sense, source.name_edge, run)
        # networkx has no forbidden pairs, and it does not round exact numbers.
        if allowed is not None or (weights.rounded and not _all_floats(weights.own)):
            raise ValueError("some are infinite, or too fine for a common scale")
        edges = solve(source.graph, weights.scaled, run, goal=goal).edges()
    except NotANumber:
        raise
    except (OverflowError, TypeError, ValueError) as reason:
        log.debug("leaving these weights to networkx: %s", reason)
        return None
    return set(pairs(source.nodes, source.graph, edges))


def _all_floats(column: Any) -> bool:
    return not isinstance(column, list) or all(isinstance(x, float) for x in column)


interface = _Interface()
