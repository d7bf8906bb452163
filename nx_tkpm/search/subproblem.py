"""A part of the search."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

from .._kernel import Solver
from ..core.graph import Edges, Nodes
from ..core.list_model import ListModel
from ..core.model import Column, Lift, Model, unchanged
from .costs import Fixing

M = TypeVar("M", bound=Model[Any])


@dataclass(frozen=True, eq=False)
class Subproblem(Generic[M]):
    """A solution of `model` lifts to one of the whole problem that is worth `base` more."""

    model: M
    prices: tuple[int, ...]  # where its relaxation starts
    bound: int  # on the whole problem's scale
    base: int = 0
    lift: Lift = unchanged
    fixing: Fixing | None = None
    solver: Solver | None = None  # for its graph and capacities; relatives take turns with it
    known: Sequence[Edges] = ()  # sets of edges that may be columns
    origin: Nodes | None = None  # by node: one that it stands for in the whole problem, or -1
    examine: bool = False  # it was split off for the sake of a congruence, which is worth testing

    def restated(self, model: ListModel, lift: Lift, base: int = 0) -> "Subproblem[ListModel]":
        """The same problem as another model, whose solutions `lift` turns into this one's."""
        outer = self.lift
        return Subproblem(
            model, self.prices, self.bound, self.base + base, lambda edges: outer(lift(edges))
        )

    def origins(self, nodes: Nodes | Edges, added: int = 0) -> Nodes:
        kept = nodes if self.origin is None else self.origin[nodes]
        return np.append(kept, np.full(added, -1)).astype(np.int32)

    def columns(self) -> list[Column]:
        """The known sets of edges that meet the capacities and the fixing."""
        known, fixing = self.known, self.fixing
        if fixing is not None:
            forced = np.count_nonzero(fixing > 0)
            known = [
                e for e in known if fixing[e].min(initial=0) >= 0 and fixing[e].sum() == forced
            ]
        return [self.model.column(edges) for edges in known]


Listed: TypeAlias = Subproblem[ListModel]
