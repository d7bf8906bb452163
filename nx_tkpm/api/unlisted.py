"""The route for a sum of weights on a table or on points, which never lists their pairs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import NoFeasibleMatching, plural
from ..core.graph import Counts, Edges, Graph
from ..core.matching import Matching
from ..core.run import Run
from ..read.aligned import is_aligned
from ..read.capacities import within_degrees
from ..read.instance import Instance, no_perfect_matching
from ..read.tables import InPlace, Pairs
from ..read.weights import Scaling, from_array
from ..search.diagnosis import short_nodes
from ..search.unlisted import Unlisted


@dataclass(frozen=True, eq=False)
class UnlistedProblem:
    pairs: Pairs
    in_place: InPlace
    sense: int
    run: Run

    @classmethod
    def of(cls, G: Any, weight: Any, sense: int, run: Run) -> "UnlistedProblem | None":
        """None if the input is of another kind, or if the weights are not its own entries."""
        if not isinstance(G, Pairs) or weight is None or is_aligned(weight) or callable(weight):
            return None
        in_place = G.in_place(sense, run)
        return None if in_place is None else cls(G, in_place, sense, run)

    def solve(self, size: str | int, least: Counts, most: Counts, method: str) -> Matching:
        n, split = len(self.pairs), self.pairs.split
        degrees = (
            np.full(n, n - 1) if split is None else np.where(np.arange(n) < split, n - split, split)
        )
        perfect = size == "perfect" and bool((most == 1).all())
        if perfect and (n % 2 if split is None else 2 * split != n):
            raise self._unbalanced()
        least, most = within_degrees(most if size == "perfect" else least, most, degrees)
        if size == "largest" and (full := self._saturated(least, most)) is not None:
            search = self._search(full, most)
            if (edges := search.at()) is not None:
                return self._result(search, edges, method)
        search = self._search(least, most)
        if isinstance(size, int):
            edges = search.of_size(size) if 2 * size <= most.sum() else None
        else:
            edges = search.extreme(1) if size == "largest" else search.at()
        if edges is not None:
            return self._result(search, edges, method)
        if search.at() is None:
            labels, parts = search.solver.barrier()
            if perfect:
                raise no_perfect_matching(self.pairs.nodes, labels, parts)
            raise NoFeasibleMatching(short_nodes(self.pairs.nodes, labels, least))
        raise self._wrong_size(search, int(size))

    def _search(self, least: Counts, most: Counts) -> Unlisted:
        bounds = least.astype(np.int32), most.astype(np.int32)
        return Unlisted(self.in_place.source, self.in_place.largest, *bounds, self.run)

    def _saturated(self, least: Counts, most: Counts) -> Counts | None:
        """The least that leaves no room for another pair, if the numbers allow that."""
        split = self.pairs.split
        if split is None:
            return None if most.sum() % 2 else most
        first, second = most[:split].sum(), most[split:].sum()
        return np.where(
            np.where(np.arange(len(most)) < split, first <= second, second <= first), most, least
        )

    def _unbalanced(self) -> Exception:
        n, split = len(self.pairs), self.pairs.split
        if split is None:
            return no_perfect_matching(self.pairs.nodes, np.full(n, -1), np.zeros(n, int))
        smaller = (np.arange(n) < split) == (2 * split < n)
        return no_perfect_matching(self.pairs.nodes, np.where(smaller, 1, -1), np.arange(n))

    def _wrong_size(self, search: Unlisted, size: int) -> Exception:
        asked = f"{size:,} {'is' if size == 1 else 'are'}"
        largest = search.extreme(1)
        if largest is not None and len(largest) < size:
            return NoFeasibleMatching(
                f"at most {plural(len(largest), 'pair')} can be formed, "
                f"but {asked} required by `size`"
            )
        smallest = search.extreme(-1)
        assert smallest is not None
        return NoFeasibleMatching(
            f"`capacity` requires at least {plural(len(smallest), 'pair')}, "
            f"but {asked} allowed by `size`"
        )

    def _result(self, search: Unlisted, edges: Edges, method: str) -> Matching:
        u, v, gains = search.solver.pairs(edges)
        source = self.pairs.bare(Graph(len(self.pairs), u, v))
        scaling = Scaling(self.sense, source.name_edge, len(edges), self.run)
        weights, _ = scaling.apply(from_array(self.in_place.weights(u, v, gains)))
        self.run.stats["scans"] = search.solver.scans
        return Instance(source, weights).result(
            np.arange(len(edges)), weights.scaled.sum(), method, self.run
        )
