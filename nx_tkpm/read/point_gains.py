"""The distances of points as the kernel's gains, for the metrics that it can screen in place."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._kernel import Gains, Metric
from ..core.curve import Curve
from ..core.graph import all_pairs
from ..core.run import Run
from ..core.threads import thread_count

TREE_METRICS = ("euclidean", "sqeuclidean", "cityblock", "chebyshev")
ANGLE_METRICS = ("cosine", "correlation")

# From here on, matrix products beat a tree on points that fill their space.
_MANY_DIMENSIONS = 20
_FARTHEST, _NEAREST = 1e150, 1e-140  # lengths whose squares, and their rounding errors, are floats
_DIGITS, _FINEST_SHIFT = 52, 1074  # of a float after its first digit, and of the smallest float
_PROBED_ROWS, _PROBED_RANK = 16, 5  # so many points are tried, each at its neighbour of this rank
_NEAR_TIES = 20  # for each; measuring more takes longer than products in double precision


def distance_curve(
    rows: NDArray[np.float64], split: int | None, metric: Any, minimise: bool, run: Run
) -> Curve | None:
    """None if the metric, or these points under it, need a table."""
    if metric in ANGLE_METRICS:
        return _angles(rows, split, metric, minimise, run) if _cosine_is_scipy_s() else None
    if metric not in TREE_METRICS or not rows.shape[1]:
        return None
    with np.errstate(over="ignore"):
        extent = float(np.ptp(rows, axis=0).sum())
    if not extent < _FARTHEST:
        raise ValueError(
            f"the points lie {extent:.3g} apart, and the squares of that overflow; rescale them"
        )
    run.check()
    if rows.shape[1] >= _MANY_DIMENSIONS and metric.endswith("euclidean") and extent > _NEAREST:
        gains = _by_products(rows, rows, 0, split, Metric[metric], minimise, run)
    else:
        gains = Gains.of_points(
            rows, split or -1, Metric[metric], minimise, thread_count(), run.check
        )
    largest = 2 * extent ** (2 if metric == "sqeuclidean" else 1)
    return _curve(gains, _shift(rows, metric, run), largest, minimise)


def _curve(gains: Gains, shift: int, largest: float, minimise: bool) -> Curve:
    gains.declare(shift, largest)
    return Curve.of(gains, -largest, 0) if minimise else Curve.of(gains, 0, largest)


def _shift(rows: NDArray[np.float64], metric: str, run: Run) -> int:
    """Each distance times 2**this is an integer, since none is far below an axis' least gap."""
    gap = math.inf
    for axis in rows.T:
        run.check()
        gaps = np.diff(np.sort(axis))
        if gaps.all():  # any two points differ here, so the other axes do not matter
            gap = float(gaps.min())
            break
        gap = min(gap, float(gaps.min(initial=math.inf, where=gaps > 0)))
    if gap == math.inf:
        return 0
    power = 2 if metric == "sqeuclidean" else 1
    shift = _DIGITS + 2 - power * (math.frexp(gap)[1] - 1)
    if metric != "euclidean":  # without a root, whole coordinates give whole distances
        finest = Gains.of_table(True, len(rows), rows.shape[1], rows, None, False, 1).survey(
            run.check
        )[1]
        shift = min(shift, power * (1 - math.frexp(finest)[1]))
    return min(shift, _FINEST_SHIFT)


@cache
def _cosine_is_scipy_s() -> bool:
    """The last digit depends on the order of the sums, which scipy's build chooses."""
    from scipy.spatial.distance import pdist

    rows = np.random.default_rng(0).normal(size=(12, 45))  # most pairs tell two orders apart
    curve = _angles(rows, None, "cosine", False, Run())
    assert curve
    return np.array_equal(curve.gains.at(all_pairs(len(rows), None).keys()), pdist(rows, "cosine"))


def _angles(
    rows: NDArray[np.float64], split: int | None, metric: str, minimise: bool, run: Run
) -> Curve | None:
    if not rows.shape[1]:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        if metric == "correlation":
            rows = rows - rows.mean(axis=1, keepdims=True)
        lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    if not ((lengths > _NEAREST) & (lengths < _FARTHEST)).all():
        return None
    run.check()
    points = rows / (lengths[:, None] * math.sqrt(2))
    error = 2 * _rounding(rows.shape[1], np.float64)  # of scaling, and of the cosine itself
    gains = _by_products(rows, points, error, split, Metric.cosine, minimise, run)
    return _curve(gains, _DIGITS + 1, 2.0, minimise)  # 1 - x has no finer digit, if |x| <= 1


def _rounding(dimensions: int, dtype: Any) -> float:
    """Bounds the error of |a|^2 + |b|^2 - 2 a.b, as a part of the first two terms.

    A sum of d products errs by at most d half-epsilons in any order. There are three such sums,
    that of the true distance, and a few single roundings.
    """
    return (2 * dimensions + 16) * float(np.finfo(dtype).eps)


class _Centred(NamedTuple):
    points: NDArray[np.float64]  # divided by `scale`, so that no coordinate is above 1
    norms: NDArray[np.float64]  # their squared lengths
    scale: float


def _by_products(
    rows: NDArray[np.float64],
    points: NDArray[np.float64],
    error: float,
    split: int | None,
    metric: Metric,
    minimise: bool,
    run: Run,
) -> Gains:
    """The unfinished distances of `rows` are the squared ones of `points`, within 2 `error`."""
    points = points - points.mean(axis=0)
    scale = 2.0 ** math.frexp(max(float(points.max()), -float(points.min()), _NEAREST))[1]
    points /= scale
    centred = _Centred(points, np.einsum("ij,ij->i", points, points), scale)
    run.check()
    single = _is_single_enough(centred, split, minimise)
    dtype, dimensions = np.float32 if single else np.float64, rows.shape[1]
    factors = points.astype(dtype, copy=False)
    underflow = 4 * dimensions * float(np.finfo(dtype).tiny)
    errors = (_rounding(dimensions, dtype) * centred.norms + underflow) * scale**2
    errors += error + dimensions * float(np.finfo(np.float64).tiny)

    def multiply(row: int, column: int, out: NDArray[Any]) -> None:
        height, width = out.shape
        np.matmul(factors[row : row + height], factors[column : column + width].T, out=out)

    norms = centred.norms * scale**2
    return Gains.of_vectors(
        rows, split or -1, metric, minimise, norms, errors, 2 * scale**2, single, multiply
    )


def _is_single_enough(centred: _Centred, split: int | None, minimise: bool) -> bool:
    """Whether single precision tells the best pairs of a few points from the rest."""
    points, norms, _ = centred
    probed = np.linspace(0, (split or len(points)) - 1, _PROBED_ROWS).astype(int)
    others = slice(split or 0, None)
    sums = norms[probed, None] + norms[others]
    costs = (sums - 2 * points[probed] @ points[others].T) * (1 if minimise else -1)
    rank = min(_PROBED_RANK, costs.shape[1] - 1)
    decisive = np.partition(costs, rank, axis=1)[:, rank, None]
    doubtful = np.abs(costs - decisive) < 2 * _rounding(points.shape[1], np.float32) * sums
    return bool(doubtful.sum() <= _NEAR_TIES * _PROBED_ROWS)
