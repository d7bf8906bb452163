"""The kinds of pair that the two nodes alone decide, so that a quota on them needs no list."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .graph import Counts, Graph, Mask


@dataclass(frozen=True, eq=False)
class Across:
    label: Counts  # by node: its group, from 0 on

    def flags(self, graph: Graph) -> Mask:
        return np.asarray(self.label[graph.u] != self.label[graph.v])

    def counts_some_pair(self, split: int | None) -> bool:
        """Of a table that has pairs, with `split` rows if it has two sides."""
        return bool((self.label != self.label[0]).any())


@dataclass(frozen=True, eq=False)
class Among:
    label: Mask  # by node: it is in the set

    def flags(self, graph: Graph) -> Mask:
        return self.label[graph.u] & self.label[graph.v]

    def counts_some_pair(self, split: int | None) -> bool:
        if split is None:
            return int(self.label.sum()) > 1
        return bool(self.label[:split].any() and self.label[split:].any())


@dataclass(frozen=True, eq=False)
class Involving:
    label: Mask  # by node: it is in the set

    def flags(self, graph: Graph) -> Mask:
        return self.label[graph.u] | self.label[graph.v]

    def counts_some_pair(self, split: int | None) -> bool:
        return bool(self.label.any())


NodeRule: TypeAlias = Across | Among | Involving
