"""Mahalanobis distances where the covariance has no inverse, or none that floats can hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import warn

# Both are the spread of the points in a direction, over that in the widest. Below the first, the
# covariance has a condition above 1e12, and its inverse keeps under four digits.
_NARROW = 1e-6
_FLAT = 1e-11  # what rounding leaves of an exact dependence, with room for uncentred columns


def is_mahalanobis(metric: Any) -> bool:
    from scipy.spatial.distance import mahalanobis

    return metric is mahalanobis or metric in ("mahalanobis", "mahal", "mah")


def whitened_if_singular(rows: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """Points whose Euclidean distances are the Mahalanobis distances of these.

    Directions in which the points do not vary are left out, which is the same as dropping the
    redundant columns. None if the inverse serves, or if the points are too few for a covariance.
    """
    count, dimensions = rows.shape
    if count <= dimensions:
        return None
    varying = rows[:, np.ptp(rows, axis=0) > 0]
    if not varying.shape[1]:
        return np.zeros((count, 1))
    centred = varying - varying.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    centred /= np.linalg.norm(centred, axis=0)
    spreads = np.linalg.svd(centred, compute_uv=False)
    spreads /= spreads[0]
    if len(spreads) == dimensions and spreads[-1] >= _NARROW:
        return None
    kept = spreads > _FLAT
    if spreads[kept][-1] < _NARROW:
        warn(
            "a column of the points is nearly a combination of the others, and the Mahalanobis "
            "distance gives what little is left of it full weight. If that is only rounding, "
            "drop the redundant column"
        )
    _, lengths, directions = np.linalg.svd(centred, full_matrices=False)
    return np.asarray(centred @ (directions[kept].T / lengths[kept]) * np.sqrt(count - 1))
