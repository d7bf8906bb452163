"""What the readers of the various kinds of graph have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .graph import Edges, Graph
from .run import Run


class Request(NamedTuple):
    """An edge attribute to read. The key ``...`` asks for the attribute dicts themselves."""

    key: Any
    default: Any = None
    numeric: bool = False  # if so, an int64 or float64 array is welcome


ATTRIBUTES = Request(...)


@dataclass(frozen=True, eq=False)
class Source:
    """A graph as read: for each request, its values and the number of edges that had its key."""

    nodes: Sequence[Any]
    graph: Graph
    columns: list[tuple[Any, int]]

    def name_edge(self, edge: int) -> str:
        return repr((self.nodes[self.graph.u[edge]], self.nodes[self.graph.v[edge]]))

    def apply(self, function: Callable[..., Any], attributes: list[Any], run: Run) -> list[Any]:
        """``function(u, v, data)`` of each edge."""
        nodes, results = self.nodes, []
        for a, b, data in zip(
            self.graph.u.tolist(), self.graph.v.tolist(), attributes, strict=True
        ):
            results.append(function(nodes[a], nodes[b], data))
            if len(results) % 16 == 0:
                run.check()
        return results


def pairs(nodes: Sequence[Any], graph: Graph, edges: Edges) -> "zip[tuple[Any, Any]]":
    """These edges as pairs of the caller's nodes."""
    name = nodes.__getitem__
    return zip(map(name, graph.u[edges].tolist()), map(name, graph.v[edges].tolist()), strict=True)
