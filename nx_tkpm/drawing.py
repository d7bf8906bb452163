"""Pictures of matchings and blow-ups, with matplotlib."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .core.arguments import natural_number
from .core.errors import missing_extra
from .core.graph import Edges, Graph, Nodes
from .core.run import Run
from .read.instance import read_instance
from .structure.layout import positions
from .structure.ordering import narrow_ordering, places
from .structure.prototype import Prototype
from .structure.twins import partition_labels, twin_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["draw_blowup", "draw_matching"]

_FAINT, _MATCHED, _TOP, _RED = "#c4c9cf", "#2f6db3", "#e68a00", "#cf2f3a"
_BACKGROUND_EDGES = 6000
_LABELLED = 60  # nodes or blobs


def _axes(ax: "Axes | None") -> "Axes":
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise missing_extra("Drawing", "matplotlib", "plot") from error
    ax = pyplot.gca() if ax is None else ax
    ax.set_axis_off()
    return ax


def _lines(ax: "Axes", lines: Any, color: str, width: Any, label: str, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    if len(lines):
        ax.add_collection(
            LineCollection(lines, colors=color, linewidths=width, label=label, **style)
        )


def _legend(ax: "Axes") -> None:
    ax.autoscale_view()
    if ax.get_legend_handles_labels()[0]:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.02)}
        legend = ax.legend(ncols=4, frameon=False, fontsize="small", **below)
        for handle in filter(None, legend.legend_handles):
            marker = hasattr(handle, "set_sizes")
            handle.set(
                **({"sizes": [70], "linewidth": 1} if marker else {"linewidth": 2.5, "alpha": 1})
            )


def _edge_numbers(M: Iterable[tuple[Any, Any]], nodes: Sequence[Any], graph: Graph) -> Edges:
    listed, number = list(M), {node: i for i, node in enumerate(nodes)}
    ends = [[number.get(pair[side], -1) for pair in listed] for side in (0, 1)]
    wanted, keys = Graph.from_ends(graph.n, *ends).keys(), graph.keys()
    for missing in np.flatnonzero(~np.isin(wanted, keys))[:1]:
        raise ValueError(
            f"the matching holds {listed[missing]!r}, which is not an edge of the graph"
        )
    return np.flatnonzero(np.isin(keys, wanted))


def draw_matching(
    G: Any,
    M: Iterable[tuple[Any, Any]],
    k: int | None = None,
    weight: Any = "weight",
    *,
    color: Any = None,
    red: Any = "red",
    pos: Mapping[Any, Any] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a graph and a matching, with its k heaviest or its red edges marked.

    Parameters
    ----------
    G : graph or sparse matrix
        Of a dense graph, a sample of 6,000 unmatched edges is shown.
    M : iterable of pairs
    k : int, optional
        Mark the k heaviest matched edges. Without it, the red ones are marked.
    weight : str, callable or None
        As in :func:`top_k_perfect_matching`.
    color, red
        As in :func:`exact_matching_blowup`; by default the attribute ``"color"``, if there is one.
    pos : mapping, optional
        A point for each node.
    ax : matplotlib.axes.Axes, optional
        By default the current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> G = nx.ladder_graph(5)
    >>> ax = nx_tkpm.draw_matching(G, nx_tkpm.top_k_perfect_matching(G, 2), k=2)
    """
    ax, run = _axes(ax), Run()
    if k is not None:
        k = natural_number("k", k)
        instance = read_instance(G, run, weight)
    else:
        if color is None and isinstance(G, nx.Graph):
            color = "color" if any("color" in data for *_, data in G.edges(data=True)) else None
        instance = read_instance(G, run, coloring=None if color is None else (color, red))
    graph, nodes = instance.graph, instance.nodes
    matched = _edge_numbers(M, nodes, graph)
    if k is not None:
        marked = matched[instance.weights.scaled.take(matched).descending()[:k]]
        ink, label = _TOP, f"the {len(marked)} heaviest"
    else:
        marked = matched[:0] if color is None else matched[instance.red[matched]]
        ink, label = _RED, f"{len(marked)} red"

    points = (
        positions(graph, run)
        if pos is None
        else np.array([pos[x] for x in nodes], float).reshape(-1, 2)
    )
    scale = min(1.0, 8 / np.sqrt(graph.n + 1))
    others = np.random.default_rng(0).permutation(np.delete(np.arange(graph.m), matched))
    faintness = min(1.0, max(0.12, 400 / (len(others) + 1)))
    for edges, tint, width, name, alpha in (
        (others[:_BACKGROUND_EDGES], _FAINT, 0.4 + 0.4 * scale, "unmatched", faintness),
        (np.setdiff1d(matched, marked), _MATCHED, 0.2 + 2 * scale, "matched", 0.4 + 0.6 * scale),
        (marked, ink, 0.5 + 3.5 * scale, label, 1.0),
    ):
        lines = np.stack([points[graph.u[edges]], points[graph.v[edges]]], axis=1)
        _lines(ax, lines, tint, width, name, alpha=alpha)
    if graph.n <= _LABELLED:
        ax.scatter(points[:, 0], points[:, 1], s=230, c="white", edgecolors="#444444", zorder=3)
        for node, point in zip(nodes, points.tolist(), strict=True):
            ax.annotate(str(node), point, ha="center", va="center", fontsize=7, zorder=4)
    else:
        ax.scatter(
            points[:, 0], points[:, 1], s=1 + 30 * scale**2, c="#333333", linewidths=0, zorder=3
        )
    _legend(ax)
    return ax


def _arc_diagram(bands: Graph, place: Nodes) -> tuple[Any, Any]:
    """A point for each blob and a curve for each band. A long ordering winds from row to row."""
    columns = _LABELLED if bands.n <= _LABELLED else math.isqrt(4 * bands.n)
    row, column = np.divmod(place, columns)
    points = np.where(row % 2, columns - 1 - column, column) - 4j * row
    # Neighbours are joined along the line, and other arcs alternate between above and below.
    start, stop = points[bands.u], points[bands.v]
    first = np.minimum(place[bands.u], place[bands.v])
    height = np.sqrt(np.abs(stop.real - start.real).clip(1) - 1) * (-1.0) ** first
    t = np.linspace(0, 1, 25)
    arcs = start[:, None] + np.outer(stop - start, t) + 1j * np.outer(height, 4 * t * (1 - t))
    return np.stack([points.real, points.imag], axis=-1), np.stack([arcs.real, arcs.imag], axis=-1)


def draw_blowup(
    G: Any,
    M: Iterable[tuple[Any, Any]] | None = None,
    *,
    partition: Iterable[Iterable[Hashable]] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the blobs in a bandwidth ordering, and the bands as arcs between them.

    A blob shows its size, and is shaded if it is a clique. A band shows how many edges of the
    matching it holds; those inside a blob stand below it. Past 60 blobs the ordering winds
    from row to row, and only the thickness of a band tells its number.

    Parameters
    ----------
    G : graph or sparse matrix
    M : iterable of pairs, optional
    partition : iterable of sets, optional
        Any partition into twins; by default the coarsest.
    ax : matplotlib.axes.Axes, optional
        By default the current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> G = nx_tkpm.blowup_graph(nx.cycle_graph(5), 4)
    >>> ax = nx_tkpm.draw_blowup(G, nx_tkpm.max_weight_perfect_matching(G))
    """
    ax, run = _axes(ax), Run()
    instance = read_instance(G, run)
    graph = instance.graph
    blob, count = partition_labels(partition, twin_labels(graph, run), instance.nodes)
    prototype = Prototype.of(graph, blob, count)
    place = places(narrow_ordering(prototype.bands, run))
    matched = graph.spanning(_edge_numbers(() if M is None else M, instance.nodes, graph))
    held = Counter(Graph(count, blob[matched.u], blob[matched.v]).keys().tolist())
    loads = np.array([held[key] for key in prototype.bands.keys().tolist()], int)

    points, arcs = _arc_diagram(prototype.bands, place)
    scale = min(1.0, 8 / (np.ptp(points[:, 0]) + 2)) if count else 1.0
    thickness = (0.8 + 7 * loads / loads.max(initial=1)) * max(scale, 0.1)
    _lines(ax, arcs[loads == 0], _FAINT, 0.4 + scale, "band")
    _lines(ax, arcs[loads > 0], _MATCHED, thickness[loads > 0], "band with matched edges")
    area = (500 + 700 * prototype.sizes / prototype.sizes.max(initial=1)) * scale**1.7
    for which, fill, label in (
        (~prototype.clique, "white", "independent"),
        (prototype.clique, "#ffe2b0", "clique"),
    ):
        if which.any():
            style: dict[str, Any] = {
                "edgecolors": "#444444",
                "linewidths": scale,
                "zorder": 3,
                "label": label,
            }
            ax.scatter(points[which, 0], points[which, 1], area[which], fill, **style)
    if count <= _LABELLED:
        text: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "fontsize": 5 + 5 * scale,
            "zorder": 4,
        }
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
        for i, size in enumerate(prototype.sizes.tolist()):
            ax.annotate(str(size), points[i], **text)
            if inside := held[i * count + i]:
                offset: dict[str, Any] = {
                    "xytext": (0, -8 - 20 * scale),
                    "textcoords": "offset points",
                }
                ax.annotate(str(inside), points[i], color=_MATCHED, bbox=box, **offset, **text)
        for arc, load in zip(arcs, loads.tolist(), strict=True) if M is not None else ():
            ax.annotate(str(load), arc[12], color=_MATCHED if load else "grey", bbox=box, **text)
    ax.update_datalim([(-0.4, -1.2), (points[:, 0].max(initial=0) + 0.4, 1.2)])
    _legend(ax)
    return ax
