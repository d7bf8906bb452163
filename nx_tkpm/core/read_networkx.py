"""Reading a networkx graph or a view of one."""

from typing import Any

import networkx as nx
from networkx.classes.coreviews import FilterAdjacency

from .._kernel import read_rows
from .graph import Graph
from .run import Run
from .source import Request, Source


def read_networkx(G: nx.Graph, requests: list[Request], run: Run) -> Source:
    """Read each edge once, without loops. O(n + m), at about the cost of touching the data."""
    if G.is_directed() or G.is_multigraph():
        kind = "directed" if G.is_directed() else "multigraph"
        raise nx.NetworkXNotImplemented(f"not implemented for {kind} type")
    adjacency = G._adj if type(G).adj is nx.Graph.adj else G.adj

    # A view is read from the graph under it. That is faster, and unlike the view's own order, the
    # graph's does not depend on hashing.
    node_filters, edge_filters = [], []
    while type(adjacency) is FilterAdjacency:
        node_filters.append(adjacency.NODE_OK)
        if adjacency.EDGE_OK is not nx.filters.no_filter:
            edge_filters.append(adjacency.EDGE_OK)
        adjacency = adjacency._atlas
    nodes = list(adjacency)
    for shown in reversed(node_filters):
        nodes = list(filter(shown, nodes))
    rows = [adjacency[node] for node in nodes] if node_filters else list(adjacency.values())

    wanted: list[tuple[Any, Any, bool]] = list(requests)
    result = None if edge_filters else read_rows(nodes, rows, wanted, run.check)
    if result is None:
        result = read_rows(nodes, _plain_rows(nodes, rows, edge_filters, run), wanted, run.check)
    assert result is not None
    u, v, columns = result
    return Source(nodes, Graph(len(nodes), u, v), columns)


def _plain_rows(nodes: list[Any], rows: list[Any], filters: list[Any], run: Run) -> list[Any]:
    """Each node's later neighbours that pass the filters, as a dict in the order of the nodes."""
    number = {node: i for i, node in enumerate(nodes)}
    plain = []
    for i, (node, row) in enumerate(zip(nodes, rows, strict=True)):
        run.check()
        later = sorted((x for x in row if number.get(x, -1) > i), key=number.__getitem__)
        for shown in reversed(filters):
            later = [x for x in later if shown(node, x)]
        plain.append({x: row[x] for x in later})
    return plain
