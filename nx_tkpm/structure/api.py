"""Public functions on twins, prototypes and bandwidth."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import Any

import networkx as nx
import numpy as np

from ..core.arguments import natural_number
from ..core.dispatch import dispatchable
from ..core.errors import a_few
from ..core.graph import Nodes
from .inputs import Structure
from .ordering import width
from .twins import partition_labels

__all__ = [
    "bandwidth",
    "bandwidth_ordering",
    "blowup_graph",
    "neighborhood_diversity",
    "neighborhood_diversity_partition",
    "prototype_graph",
]


@dispatchable
def neighborhood_diversity_partition(G: Any, *, backend: str | None = None) -> list[set[Any]]:
    """Partition the nodes into as few classes of twins as possible.

    Twins have the same neighbours, each other aside, so each class is a clique or an independent
    set. Takes O(n + m) time.

    Parameters
    ----------
    G : graph or sparse matrix
        An undirected graph. Weights and self-loops are ignored.
    backend : str, optional
        The networkx backend to run on.

    Returns
    -------
    list of sets
        The classes, in the order of their first nodes.

    Examples
    --------
    >>> nx_tkpm.neighborhood_diversity_partition(nx.complete_bipartite_graph(2, 3))
    [{0, 1}, {2, 3, 4}]
    """
    structure = Structure(G)
    return _classes(structure.nodes, *partition_labels(None, structure.twins(), structure.nodes))


def _classes(nodes: Sequence[Any], labels: Nodes, count: int) -> list[set[Any]]:
    classes: list[set[Any]] = [set() for _ in range(count)]
    for node, label in zip(nodes, labels.tolist(), strict=True):
        classes[label].add(node)
    return classes


@dispatchable
def neighborhood_diversity(G: Any, *, backend: str | None = None) -> int:
    """Count the classes of :func:`neighborhood_diversity_partition`.

    Examples
    --------
    >>> nx_tkpm.neighborhood_diversity(nx.complete_multipartite_graph(4, 5, 6))
    3
    """
    return int(Structure(G).twins().max(initial=-1)) + 1


@dispatchable
def prototype_graph(
    G: Any, partition: Iterable[Iterable[Hashable]] | None = None, *, backend: str | None = None
) -> nx.Graph:
    """Contract each class of twins to one node, a *blob*.

    Parameters
    ----------
    G : graph or sparse matrix
    partition : iterable of sets, optional
        Any partition into twins; it is checked. By default the coarsest.
    backend : str, optional
        The networkx backend to run on.

    Returns
    -------
    networkx.Graph
        Node i stands for class i, with the attributes ``"nodes"`` (a set), ``"size"`` and
        ``"clique"`` (whether the class has edges inside).

    Examples
    --------
    >>> P = nx_tkpm.prototype_graph(nx.star_graph(3))
    >>> list(P.edges), P.nodes[1]
    ([(0, 1)], {'nodes': {1, 2, 3}, 'size': 3, 'clique': False})
    """
    structure = Structure(G)
    labels, count = partition_labels(partition, structure.twins(), structure.nodes)
    prototype = structure.prototype(labels, count)
    P = nx.Graph()
    for blob, nodes in enumerate(_classes(structure.nodes, labels, count)):
        P.add_node(blob, nodes=nodes, size=len(nodes), clique=bool(prototype.clique[blob]))
    P.add_edges_from(zip(prototype.bands.u.tolist(), prototype.bands.v.tolist(), strict=True))
    return P


@dispatchable
def blowup_graph(
    prototype: Any, sizes: Any = None, cliques: Any = None, *, backend: str | None = None
) -> nx.Graph:
    """Replace each node by a blob of twins, and each edge by a complete bipartite *band*.

    Parameters
    ----------
    prototype : graph or sparse matrix
    sizes : int, sequence or mapping, optional
        The size of every blob, or of each in the order of the nodes, or by node. By default the
        node attribute ``"size"``.
    cliques : bool, sequence of bool, mapping or set of nodes, optional
        Which blobs are cliques; the others are independent sets. By default the node attribute
        ``"clique"``, where there is one.
    backend : str, optional
        The networkx backend to run on.

    Returns
    -------
    networkx.Graph
        Its nodes are the pairs ``(blob, i)``.

    Examples
    --------
    >>> G = nx_tkpm.blowup_graph(nx.path_graph("ab"), [2, 1], cliques={"a"})
    >>> sorted(G.edges)
    [(('a', 0), ('a', 1)), (('a', 0), ('b', 0)), (('a', 1), ('b', 0))]
    """
    structure = Structure(prototype)
    blobs, graph = structure.nodes, structure.graph
    attributes = prototype.nodes(data=True) if isinstance(prototype, nx.Graph) else ()
    if sizes is None:
        sizes = {blob: data["size"] for blob, data in attributes if "size" in data}
    if cliques is None:
        cliques = {blob: data.get("clique", False) for blob, data in attributes}
    members = [
        [(blob, i) for i in range(natural_number(f"the size of blob {blob!r}", size))]
        for blob, size in zip(blobs, _sizes(sizes, blobs), strict=True)
    ]
    G = nx.Graph()
    for nodes, clique in zip(members, _clique_flags(cliques, blobs), strict=True):
        G.add_nodes_from(nodes)
        G.add_edges_from(combinations(nodes, 2) if clique else ())
    for a, b in zip(graph.u.tolist(), graph.v.tolist(), strict=True):
        G.add_edges_from(product(members[a], members[b]))
    return G


def _sizes(sizes: Any, blobs: Sequence[Any]) -> list[Any]:
    if isinstance(sizes, Mapping):
        if missing := [blob for blob in blobs if blob not in sizes]:
            raise ValueError(
                f"there is no size for {a_few(missing)}; pass `sizes`, or set the node "
                'attribute "size"'
            )
        return [sizes[blob] for blob in blobs]
    listed = list(sizes) if isinstance(sizes, Iterable) else [sizes] * len(blobs)
    if len(listed) != len(blobs):
        raise ValueError(f"there are {len(listed)} sizes for {len(blobs)} blobs")
    return listed


def _clique_flags(cliques: Any, blobs: Sequence[Any]) -> list[Any]:
    if not isinstance(cliques, Iterable):
        return [cliques] * len(blobs)
    listed = list(cliques)
    if not isinstance(cliques, Mapping):
        # Zeros and ones are flags only where they cannot be a set of nodes.
        repeats = len(set(listed)) < len(listed) == len(blobs) and set(listed) <= {0, 1}
        if listed and (repeats or all(isinstance(x, bool | np.bool_) for x in listed)):
            if len(listed) != len(blobs):
                raise ValueError(f"there are {len(listed)} clique flags for {len(blobs)} blobs")
            return listed
        cliques = dict.fromkeys(listed, True)
    known = set(blobs)
    if unknown := [blob for blob in listed if blob not in known]:
        raise ValueError(f"`cliques` names {a_few(unknown)}, not in the prototype")
    return [cliques.get(blob, False) for blob in blobs]


@dispatchable
def bandwidth_ordering(
    G: Any, *, method: str = "auto", time_limit: float | None = None, backend: str | None = None
) -> list[Any]:
    """Order the nodes so that the ends of every edge stand close together.

    Parameters
    ----------
    G : graph or sparse matrix
    method : {"auto", "rcm", "exact"}
        ``"rcm"`` is scipy's reverse Cuthill-McKee. ``"auto"`` improves on that and on networkx's
        by a bounded, deterministic local search. ``"exact"`` proves the minimum, which is NP-hard
        and meant for small or narrow graphs.
    time_limit : float, optional
        In seconds. ``"auto"`` then returns the best ordering it has finished.
    backend : str, optional
        The networkx backend to run on.

    Returns
    -------
    list
        The nodes.

    Raises
    ------
    TimeLimitExceeded
        If ``"exact"`` has no proof in time.
    ValueError
        If ``"exact"`` passes its limit of work.

    Examples
    --------
    >>> G = nx.cycle_graph(8)
    >>> nx_tkpm.bandwidth(G, nx_tkpm.bandwidth_ordering(G))
    2
    """
    structure = Structure(G, time_limit)
    return [structure.nodes[x] for x in structure.ordering(method).tolist()]


@dispatchable
def bandwidth(
    G: Any, ordering: Iterable[Hashable] | None = None, *, backend: str | None = None
) -> int:
    """Measure the longest edge of an ordering; without one, of the best possible.

    Parameters
    ----------
    G : graph or sparse matrix
    ordering : iterable of nodes, optional
        Each node once. By default that of ``bandwidth_ordering(G, method="exact")``.
    backend : str, optional
        The networkx backend to run on.

    Examples
    --------
    >>> nx_tkpm.bandwidth(nx.cycle_graph(8), range(8))
    7
    >>> nx_tkpm.bandwidth(nx.petersen_graph())
    5
    """
    structure = Structure(G)
    if ordering is None:
        return width(structure.graph, structure.ordering("exact"))
    unused, order = {node: i for i, node in enumerate(structure.nodes)}, []
    for node in ordering:
        if node not in unused:
            raise ValueError(f"the ordering holds {node!r} twice, or it is not a node of the graph")
        order.append(unused.pop(node))
    if unused:
        raise ValueError(f"the ordering leaves out {a_few(list(unused))}")
    return width(structure.graph, np.array(order, np.int32))
