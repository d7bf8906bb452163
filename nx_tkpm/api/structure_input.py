"""The structure of a caller's graph, computed where that graph lives."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from ..core.arguments import check_method
from ..core.blossom import components
from ..core.errors import TimeLimitExceeded
from ..core.graph import Graph, Nodes
from ..core.run import Run
from ..read.graphs import hashes_stably
from ..read.instance import read_structure
from ..read.matrices import is_graphblas, square
from ..structure import graphblas
from ..structure.min_bandwidth import narrowest
from ..structure.ordering import degree_bound, improve, reverse_cuthill_mckee, simple, width
from ..structure.prototype import Prototype
from ..structure.twins import twin_labels


class Structure:
    def __init__(self, G: Any, time_limit: float | None = None) -> None:
        self._G, self._run = G, Run(time_limit)
        self.nodes: Sequence[Any]
        if is_graphblas(G):
            self.nodes = square(G)[1]
        else:
            source = read_structure(G, self._run)
            self.nodes, self.graph = source.nodes, source.graph

    @cached_property
    def graph(self) -> Graph:
        return read_structure(self._G, self._run).graph

    def twins(self) -> Nodes:
        if is_graphblas(self._G):
            return graphblas.twin_labels(square(self._G)[0])
        return twin_labels(self.graph, self._run)

    def prototype(self, labels: Nodes, count: int) -> Prototype:
        if is_graphblas(self._G):
            return graphblas.prototype(square(self._G)[0], labels, count)
        return Prototype.of(self.graph, labels, count)

    def ordering(self, method: str, enough: int = 0) -> Nodes:
        """The exact method stops early once the width is at most `enough`."""
        check_method(method, ("auto", "rcm", "exact"))
        order = reverse_cuthill_mckee(self.graph)
        if method == "rcm":
            return order
        native = isinstance(self._G, nx.Graph)
        graph = self.graph if native and not self._G.is_multigraph() else simple(self.graph)
        if method == "exact":
            return narrowest(graph, improve(graph, order, self._run), enough, self._run)
        try:
            order = improve(graph, order, self._run, 50_000 if graph.m < 5000 else 10_000)
            # networkx cannot be stopped, so it runs only where it surely ends in time.
            in_time = self._run.seconds_left() + 0.5 > 1e-4 * graph.n + 2e-5 * graph.m
            if native and in_time and width(graph, order) > degree_bound(graph):
                rival = self._networkx_ordering()
                if width(graph, rival) < width(graph, order):
                    order = improve(graph, rival, self._run)
        except TimeLimitExceeded:
            pass
        return order

    def _networkx_ordering(self) -> Nodes:
        """Its reverse Cuthill-McKee breaks ties by hash, so it only sees nodes that hash stably."""
        H, nodes = self._G, self.nodes
        if type(H) is not nx.Graph or not all(map(hashes_stably, nodes)):
            nodes = range(len(nodes))
            H = nx.empty_graph(nodes)
            H.add_edges_from(zip(self.graph.u.tolist(), self.graph.v.tolist(), strict=True))
        number = {node: i for i, node in enumerate(nodes)}
        # On a connected graph, the inner function gives the same order without a slow view.
        connected = not components(self.graph, self._run)[0].any()
        rcm = nx.utils.rcm
        ordering = rcm.connected_cuthill_mckee_ordering if connected else rcm.cuthill_mckee_ordering
        return np.array([number[node] for node in ordering(H)][::-1], np.int32)
