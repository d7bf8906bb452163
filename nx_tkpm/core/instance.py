"""The one way in from a caller's graph, and the way back out to a Matching."""

import inspect
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from .._kernel import Solution
from .colors import red_edges, red_entries
from .errors import NoPerfectMatching, a_few, plural
from .graph import Edges, Graph, Mask
from .matching import Matching
from .numbers import exact
from .read_matrix import is_matrix, read_matrix, read_pattern
from .read_networkx import read_networkx
from .run import Run
from .source import ATTRIBUTES, Request, Source, pairs
from .weights import MAXIMISE, Weights, scale


@dataclass(frozen=True, eq=False)
class Instance:
    """A graph without its loops, hidden edges and forbidden pairs."""

    nodes: Sequence[Any]
    graph: Graph
    weights: Weights
    red: Mask  # empty if no colours were read
    colors: list[Any]  # the colours that occur, for messages

    def result(
        self, edges: Edges, bound: int, method: str, run: Run, k: int | None = None
    ) -> Matching:
        """The matching, valued by its k heaviest edges. `bound` is on the scaled weights."""
        value, limit, optimal = self.weights.verdict(edges, bound, k)
        chosen = pairs(self.nodes, self.graph, edges)
        stats = {"matchings": 0, **run.stats}
        return Matching(
            chosen, value=value, bound=limit, optimal=optimal, method=method, stats=stats
        )

    def perfect(self, solution: Solution) -> Edges:
        """The edges of the solution, or NoPerfectMatching with its proof."""
        if not solution.stuck:
            return solution.edges()
        labels = solution.labels()
        barrier = [self.nodes[x] for x in np.flatnonzero(labels > 0).tolist()]
        cut_off = np.flatnonzero(labels < 0)
        _, first, sizes = np.unique(
            solution.parts()[cut_off], return_index=True, return_counts=True
        )
        stranded = [self.nodes[x] for x in cut_off[first[np.lexsort((first, sizes))]].tolist()]
        parts = f"{plural(len(stranded), 'component')} with an odd number of nodes"
        left = f"so at least {plural(len(stranded) - len(barrier), 'node')} must stay unmatched"
        if barrier:
            reason = (
                f"removing {plural(len(barrier), 'node')} ({a_few(barrier)}) leaves {parts} (those "
                f"of {a_few(stranded)}). Each needs a partner among the removed, {left}"
            )
        elif len(stranded) == 1 and len(cut_off) == self.graph.n:
            reason = (
                f"it has an odd number of nodes ({self.graph.n}), {left}, such as {stranded[0]!r}"
            )
        else:
            reason = f"it has {parts} (those of {a_few(stranded)}), {left}"
        raise NoPerfectMatching(f"the graph has no perfect matching: {reason}", barrier)


def read(G: Any, requests: list[Request], run: Run) -> Source:
    if isinstance(G, nx.Graph):
        return read_networkx(G, requests, run)
    if is_matrix(G):
        return read_matrix(G, requests)
    raise TypeError(
        "expected a networkx graph, a scipy sparse array, or a GraphBLAS matrix or graph, "
        f"not {type(G).__name__}"
    )


def read_structure(G: Any, run: Run) -> Source:
    """The edges alone; those of a matrix may be repeated."""
    return read_pattern(G) if is_matrix(G) else read(G, [], run)


def read_instance(
    G: Any,
    run: Run,
    weight: Any = None,
    sense: int = MAXIMISE,
    coloring: tuple[Any, Any] | None = None,
) -> Instance:
    """Read and check the weights, and the colours if `coloring` is the pair (color, red)."""
    requests = []
    if coloring and not is_matrix(coloring[0]):
        requests.append(ATTRIBUTES if callable(coloring[0]) else Request(coloring[0]))
    if weight is not None:
        requests.append(ATTRIBUTES if callable(weight) else Request(weight, 1, numeric=True))
    source = read(G, requests, run)
    red, colors = _colors(G, source, *coloring, run) if coloring else (np.zeros(0, bool), [])

    column: Any
    if weight is None:
        column = np.ones(source.graph.m, np.int64)
    elif callable(weight):
        column = source.apply(weight, source.columns[-1][0], run)
        column = _packed([-sense * np.inf if x is None else x for x in column])
    else:
        column, found = source.columns[-1]
        if source.graph.m and not found:
            _warn_of_other_weights(G, weight, coloring[0] if coloring else None, run)
    weights, allowed = scale(column, sense, source.name_edge, run)
    run.unscale = weights.unscale
    if allowed is None:
        return Instance(source.nodes, source.graph, weights, red, colors)
    red = red[allowed] if coloring else red
    return Instance(source.nodes, source.graph.spanning(allowed), weights, red, colors)


def _packed(column: list[Any]) -> Any:
    """An array if the values are plain floats or plain ints, since those scale much faster."""
    kinds = set(map(type, column))
    if kinds <= {float, np.float64}:
        return np.array(column, np.float64)
    if kinds <= {int, np.int64} and min(column) >= -(2**63) and max(column) < 2**63:
        return np.array(column, np.int64)
    return column


def _colors(G: Any, source: Source, color: Any, red: Any, run: Run) -> tuple[Mask, list[Any]]:
    if is_matrix(color):
        return red_entries(source.graph, color, red)
    column, found = source.columns[0]
    if callable(color):
        column = source.apply(color, column, run)
    elif source.graph.m and not found:
        names = _attributes(G, run)
        have = f"the edges have {a_few(names)}" if names else "the edges have no attributes"
        hint = "pass a second matrix or a function as `color`" if is_matrix(G) else have
        raise ValueError(f"no edge has the colour attribute {color!r}; {hint}")
    return red_edges(column, red)


def _attributes(G: Any, run: Run) -> list[Any]:
    """The names of the edge attributes."""
    return list(dict.fromkeys(chain.from_iterable(read(G, [ATTRIBUTES], run).columns[0][0])))


def _is_number(value: Any) -> bool:
    try:
        exact(value)
    except TypeError:
        return False
    return True


def _warn_of_other_weights(G: Any, weight: Any, color: Any, run: Run) -> None:
    names = []
    for name in _attributes(G, run)[:20]:
        if is_matrix(color) or name != color:
            values = read(G, [Request(name)], run).columns[0][0]
            if any(map(_is_number, dict(zip(map(type, values), values, strict=True)).values())):
                names.append(name)
    if not names:
        return
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("nx_tkpm", "networkx")):
        level, frame = level + 1, frame.f_back
    warnings.warn(
        f"no edge has the attribute {weight!r}, so every edge weighs 1, but there are numbers "
        f"under {a_few(names)}; pass one of these as `weight`, or None for equal weights",
        stacklevel=level,
    )
