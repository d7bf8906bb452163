"""What the paper's algorithms are given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._kernel import Integers
from ..core.graph import Graph, Nodes
from ..core.run import Run, log
from ..search.incumbent import Incumbent
from ..structure.ordering import narrow_ordering, places, width
from ..structure.prototype import Prototype


@dataclass(frozen=True, eq=False)
class Blowup:
    """A graph with a partition into twins, and perhaps the caller's ordering of its blobs."""

    graph: Graph
    blob: Nodes  # by node
    count: int
    order: Nodes | None = None

    @cached_property
    def prototype(self) -> Prototype:
        return Prototype.of(self.graph, self.blob, self.count)

    def places(self, run: Run) -> Nodes:
        """By node: the place of its blob in a bandwidth ordering."""
        bands = self.prototype.bands
        order = narrow_ordering(bands, run) if self.order is None else self.order
        run.stats["width"] = width(bands, order)
        log.debug("ordering of width %d, by blob: %s", run.stats["width"], order.tolist())
        return np.asarray(places(order)[self.blob])


@dataclass(frozen=True, eq=False)
class TopK:
    """The graph has a perfect matching and no parallel edges. Results are offered to `best`."""

    blowup: Blowup
    weights: Integers
    k: int
    epsilon: float
    best: Incumbent
    run: Run
