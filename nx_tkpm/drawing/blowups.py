"""The blobs of a graph on a grid, with the bands between them. Lengths are in points."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.graph import Graph, Nodes
from ..core.run import Run
from ..read.instance import read_instance
from ..structure.ordering import narrow_ordering, places, width
from ..structure.prototype import Prototype
from ..structure.twins import partition_labels, twin_labels
from .canvas import FAINT, MATCHED, OUTLINE, SHADED, add_legend, add_lines, axes, require_matplotlib
from .edges import edge_numbers, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROOMY, _WIDEST = 46.0, 64.0  # from blob to blob: enough for all labels, and the most that is used
_ROW = 1.25  # rows stand so much further apart, to leave room for arcs
_SMALLEST_FONT = 4.5  # below that, digits are noise


class _Grid:
    """Where the places of an ordering stand, as complex numbers.

    A narrow ordering winds from row to row. A wide one would tangle there, so it runs down columns
    as tall as its `bandwidth`, and each band ends in the same column or the next.
    """

    def __init__(self, count: int, bandwidth: int, width: float, height: float) -> None:
        choices = np.arange(1, max(count, 1) + 1)
        needed = -(-max(count, 1) // choices)
        units = np.minimum(width / choices, height / needed / _ROW).clip(max=_WIDEST)
        self.rows = int(needed[units >= min(units.max(), _ROOMY)].min())
        best = np.argmax(np.where(needed == self.rows, units, 0))
        self.columns, self.unit, self.winding = int(choices[best]), float(units[best]), True
        if bandwidth > 2 and self.rows > 1:
            columns = -(-count // bandwidth)
            unit = min(width / columns, height / bandwidth, _WIDEST)
            if unit >= 0.6 * self.unit:  # straight bands are worth somewhat smaller blobs
                self.rows, self.columns, self.unit, self.winding = bandwidth, columns, unit, False
        self.step = complex(width / self.columns, height / self.rows)

    def points(self, place: Nodes) -> Any:
        if self.winding:
            row, column = np.divmod(place, self.columns)
            column = np.where(row % 2, self.columns - 1 - column, column)
        else:
            column, row = np.divmod(place, self.rows)
        return (column + 0.5) * self.step.real - 1j * (row + 0.5) * self.step.imag

    def arcs(self, first: Nodes, second: Nodes) -> Any:
        """Straight, unless a blob is in the way; then they bow to either side in turn."""
        first, second = np.minimum(first, second), np.maximum(first, second)
        start = self.points(first)
        chord = self.points(second) - start
        across, down = np.rint(chord.real / self.step.real), np.rint(chord.imag / self.step.imag)
        steps = np.gcd(across.astype(int), down.astype(int))
        most = min(0.47 * (self.step.imag if self.winding else self.step.real), self.unit)
        bow = np.where(steps > 1, most * (1 - 0.8 / steps), 0) * (-1.0) ** first
        t = np.linspace(0, 1, 25)
        aside = np.outer(1j * bow * chord / np.abs(chord), 4 * t * (1 - t))
        return start[:, None] + np.outer(chord, t) + aside


class _Labels:
    """Writes numbers where they cover no blob and no other number."""

    def __init__(self, ax: "Axes", font: float, centres: Any, radii: Any) -> None:
        self.ax, self.font = ax, font
        self.centres, self.reach = centres, (1 + 1j) * radii

    def write(self, number: int, at: complex, **style: Any) -> None:
        style |= {"ha": "center", "va": "center_baseline", "fontsize": self.font, "zorder": 4}
        self.ax.annotate(str(number), (at.real, at.imag), **style)

    def fit(self, number: int, spots: Iterable[complex], color: str) -> None:
        # Half the extent: a digit is 0.64 of the font size wide, and the box adds a margin.
        reach = self.font * complex(0.32 * len(str(number)) + 0.1, 0.6)
        for spot in spots:
            gap, least = self.centres - spot, self.reach + reach
            if not ((abs(gap.real) < least.real) & (abs(gap.imag) < least.imag)).any():
                box = {"boxstyle": "round,pad=0.08", "facecolor": "white", "edgecolor": "none"}
                self.write(number, spot, color=color, bbox=box)
                self.centres = np.append(self.centres, spot)
                self.reach = np.append(self.reach, reach)
                return


def draw_blowup(
    G: Any,
    M: Iterable[tuple[Any, Any]] | None = None,
    *,
    partition: Iterable[Iterable[Hashable]] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a graph blob by blob, in a bandwidth ordering: by rows, or if wide by columns.

    A blob is a set of nodes with the same neighbours; it shows its size, and is shaded if it is a
    clique. A band is all the edges between two blobs. Its thickness tells how many of them are in
    the matching, and so does a number where there is room. Matched edges inside a blob are
    counted below it.

    Parameters
    ----------
    G : graph, sparse matrix, table or points
    M : iterable of pairs, optional
        A matching of `G`.
    partition : iterable of sets, optional
        The blobs; by default the fewest possible.
    ax : matplotlib.axes.Axes, optional
        By default the current axes. Larger axes have room for more numbers.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> G = nx_tkpm.blowup_graph(nx.cycle_graph(5), 4)
    >>> ax = nx_tkpm.draw_blowup(G, nx_tkpm.max_weight_perfect_matching(G))
    """
    require_matplotlib()
    run = Run()
    source = read_instance(G, run).source
    graph = source.graph
    blob, count = partition_labels(partition, twin_labels(graph, run), source.nodes)
    prototype = Prototype.of(graph, blob, count)
    bands, sizes = prototype.bands, prototype.sizes
    order = narrow_ordering(bands, run)
    place = places(order)
    if count and place[0] > place[-1]:  # its mirror image starts nearer the graph's first node
        place = count - 1 - place
    matched = graph.spanning(edge_numbers(listed(() if M is None else M), source))
    held = Counter(Graph(count, blob[matched.u], blob[matched.v]).keys().tolist())
    loads = np.array([held[key] for key in bands.keys().tolist()], int)

    ax = axes(ax, zoom=float(np.clip(np.sqrt(count / 50), 1, 2)))  # 50 blobs fill the usual figure
    across, down = (72 * pixels / ax.figure.dpi for pixels in (ax.bbox.width, ax.bbox.height))
    grid = _Grid(count, width(bands, order), across, down)
    points, arcs = grid.points(place), grid.arcs(place[bands.u], place[bands.v])
    ax.set(xlim=(0, across), ylim=(-down, 0))

    scale, curves = grid.unit / _WIDEST, np.stack([arcs.real, arcs.imag], axis=-1)
    thickness = (1.5 + 6 * loads / loads.max(initial=1)) * max(scale, 0.15)
    add_lines(ax, curves[loads == 0], FAINT, 0.4 + scale, "band")
    add_lines(ax, curves[loads > 0], MATCHED, thickness[loads > 0], "band with matched edges")
    radii = grid.unit * (0.22 + 0.05 * np.sqrt(sizes / sizes.max(initial=1)))
    for which, fill, label in (
        (~prototype.clique, "white", "independent"),
        (prototype.clique, SHADED, "clique"),
    ):
        if which.any():
            style: dict[str, Any] = {"edgecolors": OUTLINE, "linewidths": 0.3 + scale, "zorder": 3}
            at = points[which]
            ax.scatter(at.real, at.imag, 4 * radii[which] ** 2, fill, label=label, **style)

    digits = len(str(sizes.max(initial=1)))
    font = min(10.0, grid.unit * min(0.3, 0.62 / digits))
    if font >= _SMALLEST_FONT:
        labels = _Labels(ax, font, points, radii)
        for i, size in enumerate(sizes.tolist()):
            labels.write(size, points[i])
            if inside := held[i * count + i]:
                labels.fit(inside, [points[i] - 1j * (radii[i] + 0.65 * font)], MATCHED)
        for band in np.argsort(-loads, kind="stable").tolist():
            if load := int(loads[band]):
                arc = arcs[band]
                beside = arc[12] + font * np.array([1j, -1j, 1, -1])
                labels.fit(load, [*arc[[12, 10, 14, 8, 16]], *beside], MATCHED)
    add_legend(ax)
    return ax
