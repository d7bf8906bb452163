"""The paper's recursion for exact matching: Algorithm 3 with another threshold and base case."""

from ..core.graph import Edges, Graph, Mask, Nodes
from ..core.run import Run
from ..search.separator_cost import refuse_if_hopeless
from ..search.separators import Objective, Recursion
from ..search.tables import Table, edges_of
from ..structure.ordering import narrow_ordering, places
from ..structure.prototype import Prototype
from .coloring import Coloring

ALPHA = 12 / 13  # a band is tight from n ** ALPHA edges on


def find(
    graph: Graph, red: Mask, blob: Nodes, prototype: Prototype, k: int, run: Run
) -> Edges | None:
    """A witness, or None as a proof that there is none."""

    def edge(e: int) -> Table:
        return {int(red[e]): (0, e)}

    def base(nodes: list[int]) -> Table:
        """Local search finds the witnesses, and a complete search refutes the other counts."""
        part, names = graph.induced(graph.flags(nodes))
        coloring = Coloring(part, red[names], run)
        if coloring.stuck:
            return {}
        counts = (
            [k]
            if part.n == graph.n
            else range(coloring.fewest.count, min(coloring.most.count, k) + 1)
        )
        found = {count: coloring.find(count) for count in counts}
        return {count: (0, names[edges]) for count, edges in found.items() if edges is not None}

    place = places(narrow_ordering(prototype.bands, run))[blob]
    recursion = Recursion(
        graph, place, Objective(k, edge, base), max(graph.n // 2, 1) ** ALPHA, run
    )
    if not run.limited:
        refuse_if_hopeless(recursion, lambda sizes: 100.0 * sum(sizes))
    return next((edges_of(table[k][1]) for table in recursion.tables() if k in table), None)
