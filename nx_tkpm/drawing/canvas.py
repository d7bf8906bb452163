"""What the pictures share: axes, inks, lines and the legend."""

from typing import TYPE_CHECKING, Any

from ..core.errors import missing_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FAINT, MATCHED, TOP, RED = "#c4c9cf", "#2f6db3", "#e68a00", "#cf2f3a"
OUTLINE, SHADED = "#444444", "#ffe2b0"


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise missing_extra("Drawing", "matplotlib", "plot") from error


def axes(ax: "Axes | None", zoom: float = 1.0) -> "Axes":
    """The given or the current axes. A figure that has to be made is `zoom` times the usual."""
    if ax is None:
        from matplotlib import pyplot

        if not pyplot.get_fignums():
            width, height = pyplot.rcParams["figure.figsize"]
            pyplot.figure(figsize=(zoom * width, zoom * height))
        ax = pyplot.gca()
    ax.set_axis_off()
    return ax


def add_lines(ax: "Axes", lines: Any, color: str, width: Any, label: str, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    if len(lines):
        ax.add_collection(
            LineCollection(lines, colors=color, linewidths=width, label=label, **style)
        )


def add_legend(ax: "Axes") -> None:
    if ax.get_legend_handles_labels()[0]:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.0)}
        legend = ax.legend(ncols=4, frameon=False, fontsize="small", columnspacing=1, **below)
        for handle in filter(None, legend.legend_handles):
            marker = hasattr(handle, "set_sizes")
            handle.set(
                **({"sizes": [70], "linewidth": 1} if marker else {"linewidth": 2.5, "alpha": 1})
            )
