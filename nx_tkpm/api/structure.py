"""Public functions on twins, prototypes and bandwidth."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import Any, Literal

import networkx as nx
import numpy as np

from ..core.arguments import natural_number
from ..core.errors import a_few, warn
from ..core.graph import Nodes
from ..core.run import Run
from ..read.frames import as_list, is_series
from ..read.instance import read, read_structure
from ..read.labels import labels_beside, labels_of
from ..read.matrices import diagonal, is_matrix
from ..read.source import ATTRIBUTES
from ..structure.ordering import width
from ..structure.twins import partition_labels
from .dispatch import dispatchable
from .structure_input import Structure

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
    {G}
    {backend}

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
    """Count the classes of twins: nodes that have the same neighbours, each other aside.

    Parameters
    ----------
    {G}
    {backend}

    Returns
    -------
    int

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
    {G}
    partition : iterable of sets, optional
        Any partition into twins; it is checked. By default the coarsest.
    {backend}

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
    prototype: Any,
    sizes: Any = None,
    cliques: Any = None,
    *,
    edge_data: bool = False,
    backend: str | None = None,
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
        ``"clique"``, where there is one, or the diagonal of a matrix.
    edge_data : bool
        Give each edge a copy of its band's attributes, such as its weight and colour. The edges
        inside a clique get those of the blob's self-loop. A multigraph then gives a multigraph.
        Without it, the edges have no attributes.
    {backend}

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
    run = Run()
    source = (
        read(prototype, [ATTRIBUTES], run) if edge_data else read_structure(prototype, run)
    ).as_listed()
    blobs, graph = source.nodes, source.graph
    attributes = prototype.nodes(data=True) if isinstance(prototype, nx.Graph) else ()
    if sizes is None:
        sizes = {blob: data["size"] for blob, data in attributes if "size" in data}
    loops = _loops(prototype)
    if cliques is None and is_matrix(prototype):
        cliques = dict.fromkeys(loops, True)
    elif cliques is None:
        cliques = {blob: data.get("clique", False) for blob, data in attributes}
        if plain := [blob for blob in loops if "clique" not in prototype.nodes[blob]]:
            warn(f"the self-loops at {a_few(plain)} do not make cliques; pass `cliques` for that")
    members = [
        [(blob, i) for i in range(natural_number(f"the size of blob {blob!r}", size))]
        for blob, size in zip(blobs, _sizes(sizes, blobs), strict=True)
    ]
    G = nx.MultiGraph() if edge_data and source.keys is not None else nx.Graph()
    for blob, nodes, clique in zip(blobs, members, _clique_flags(cliques, blobs), strict=True):
        G.add_nodes_from(nodes)
        for data in loops.get(blob, [{}]) if edge_data else [{}]:
            G.add_edges_from((u, v, data) for u, v in (combinations(nodes, 2) if clique else ()))
    bands = source.columns[0][0] if edge_data else [{}] * graph.m
    for a, b, data in zip(graph.u.tolist(), graph.v.tolist(), bands, strict=True):
        G.add_edges_from((u, v, data) for u, v in product(members[a], members[b]))
    return G


def _loops(prototype: Any) -> dict[Any, list[Any]]:
    """The attributes of each blob's self-loops."""
    if is_matrix(prototype):
        return {blob: [{"weight": entry}] for blob, entry in diagonal(prototype).items()}
    loops: dict[Any, list[Any]] = {}
    for blob, _, data in (
        nx.selfloop_edges(prototype, data=True) if isinstance(prototype, nx.Graph) else ()
    ):
        loops.setdefault(blob, []).append(data)
    return loops


def _sizes(sizes: Any, blobs: Sequence[Any]) -> list[Any]:
    if is_series(sizes) and labels_beside(blobs, labels_of(sizes.index), "`sizes`"):
        sizes = sizes.to_dict()
    if isinstance(sizes, Mapping):
        if missing := [blob for blob in blobs if blob not in sizes]:
            raise ValueError(
                f"there is no size for {a_few(missing)}; pass `sizes`, or set the node "
                'attribute "size"'
            )
        return [sizes[blob] for blob in blobs]
    listed = as_list(sizes) if isinstance(sizes, Iterable) else [sizes] * len(blobs)
    if len(listed) != len(blobs):
        raise ValueError(f"there are {len(listed)} sizes for {len(blobs)} blobs")
    return listed


def _clique_flags(cliques: Any, blobs: Sequence[Any]) -> list[Any]:
    flags = is_series(cliques) and cliques.dtype.kind == "b"
    if flags and labels_beside(blobs, labels_of(cliques.index), "`cliques`"):
        cliques = cliques.to_dict()
    if not isinstance(cliques, Iterable):
        return [cliques] * len(blobs)
    listed = as_list(cliques)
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
    G: Any,
    *,
    method: Literal["auto", "rcm", "exact"] = "auto",
    time_limit: float | None = None,
    backend: str | None = None,
) -> list[Any]:
    """Order the nodes so that the ends of every edge stand close together.

    Parameters
    ----------
    {G}
    method : {"auto", "rcm", "exact"}
        ``"rcm"`` is scipy's reverse Cuthill-McKee. ``"auto"`` improves on that and on networkx's
        by a bounded, deterministic local search. ``"exact"`` proves the minimum, which is NP-hard
        and meant for small or narrow graphs.
    time_limit : float, optional
        In seconds. ``"auto"`` then returns the best ordering it has finished.
    {backend}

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
    {G}
    ordering : iterable of nodes, optional
        Each node once. By default that of ``bandwidth_ordering(G, method="exact")``.
    {backend}

    Returns
    -------
    int
        The greatest distance, in places of the ordering, between the two ends of an edge.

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
    for node in as_list(ordering):
        if node not in unused:
            raise ValueError(f"the ordering holds {node!r} twice, or it is not a node of the graph")
        order.append(unused.pop(node))
    if unused:
        raise ValueError(f"the ordering leaves out {a_few(list(unused))}")
    return width(structure.graph, np.array(order, np.int32))
