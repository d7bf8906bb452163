"""Groups of nodes that are nearly interchangeable, for the search to branch on their bands."""

from typing import Any

import numpy as np

from ..core.graph import Nodes
from ..core.list_model import ListModel
from ..core.model import Model
from ..core.pair_model import PairModel
from ..core.run import Run
from ..structure.near_twins import blobs_of
from . import tuning
from .subproblem import Listed


def is_dense(model: ListModel) -> bool:
    return model.graph.m >= tuning.DENSE_DEGREE * model.graph.n


def _coarse_and_fine(model: Model[Any], run: Run) -> list[Any]:
    """Labels by node, or None: first without regard to the rows, and then with it."""
    if isinstance(model, PairModel):
        return [model.classes(by_rules) for by_rules in (False, True)]
    assert isinstance(model, ListModel)
    return [blobs_of(model.graph, rows, run) for rows in (model.rows[:0], model.rows)]


class Blobs:
    """`whole` is the model that all subproblems come from."""

    def __init__(self, whole: Model[Any]) -> None:
        self._whole, self._structural = whole, list[Any]()

    def of(self, sub: Listed, run: Run) -> list[Nodes]:
        """Labels by node of the whole, the coarser first.

        Its edges may show the groups, or only those that fixing has left of the subproblem.
        """
        assert sub.fixing is not None
        self._structural = self._structural or _coarse_and_fine(self._whole, run)
        left = sub.model.spanning(np.flatnonzero(sub.fixing >= 0))
        shown = _coarse_and_fine(left, run) if is_dense(left) else [None, None]
        found = []
        for outer, inner in zip(self._structural, shown, strict=True):
            blob = np.zeros(len(self._whole.most) + 1, np.int64)  # the last is for added nodes
            if inner is not None:
                blob[sub.origins(np.arange(left.graph.n))] = inner + 1
            if outer is not None:
                blob[:-1] = blob[:-1] * len(outer) + outer
            if inner is not None or outer is not None:
                found.append(np.unique(blob[:-1], return_inverse=True)[1].astype(np.int32))
        return found
