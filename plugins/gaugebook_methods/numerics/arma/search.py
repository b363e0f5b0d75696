"""Climbing the exact ARMA likelihood from many starting points at once.

One likelihood costs less than the Python calls around it, so a general optimiser run on each model
in turn spends its time on those calls. Here every model takes each step in the same batch.
"""

import numpy as np
from numpy.typing import NDArray

from gaugebook.plugin import FloatArray
from gaugebook_methods.numerics.arma.model import innovations, stationary

_NUDGE = 1e-7
_MOST_STEPS = 150
_LONGEST_STEP = 0.5
_LEAST_GAIN = 1e-9
_VALUES_AT_ONCE = 2**18


def log_likelihoods(values: FloatArray, points: FloatArray) -> FloatArray:
    """At each row of ``points``: AR coefficients, then as many MA coefficients."""
    order = points.shape[1] // 2
    rows = max(1, _VALUES_AT_ONCE // values.size)
    batches = (points[start : start + rows] for start in range(0, len(points), rows))
    return np.concatenate(
        [innovations(values, part[:, :order], part[:, order:]).log_likelihood for part in batches]
    )


def ascend(
    values: FloatArray, starts: FloatArray, free: NDArray[np.bool_]
) -> tuple[FloatArray, FloatArray]:
    """The peak above each start and its log likelihood, moving only the ``free`` coefficients.

    Damped quasi-Newton (BFGS) steps. The MA part may leave the invertible region, where the
    likelihood mirrors itself, so that a maximum on the boundary is as smooth as any other.
    """
    points = starts.copy()
    height, slope = _height_and_slope(values, points, free)
    identity = np.eye(points.shape[1])
    curvature = np.tile(values.size * identity, (len(points), 1, 1))
    reach = np.full(len(points), _LONGEST_STEP)
    climbing = np.flatnonzero(np.isfinite(height) & free.any(axis=1))
    for _ in range(_MOST_STEPS):
        # Near a unit root the curvatures span so many powers of ten that the matrix is singular.
        floor = 1e-6 + 1e-12 * np.abs(curvature[climbing]).max(axis=(1, 2), keepdims=True)
        damped = curvature[climbing] + floor * identity
        step = np.linalg.solve(damped, slope[climbing, :, np.newaxis])[..., 0]
        length = np.maximum(np.linalg.norm(step, axis=1), 1e-300)
        step *= np.minimum(1, reach[climbing] / length)[:, np.newaxis]
        promising = np.vecdot(step, slope[climbing]) > _LEAST_GAIN
        climbing, step = climbing[promising], step[promising]
        if not climbing.size:
            break
        new_height, new_slope = _height_and_slope(values, points[climbing] + step, free[climbing])
        bend = np.where(np.isfinite(new_height)[:, np.newaxis], slope[climbing] - new_slope, 0)
        curvature[climbing] = _updated(curvature[climbing], step, bend)
        higher = new_height > height[climbing]
        reach[climbing] = np.where(
            higher, np.minimum(2 * reach[climbing], _LONGEST_STEP), np.linalg.norm(step, axis=1) / 3
        )
        moved = climbing[higher]
        points[moved] += step[higher]
        height[moved], slope[moved] = new_height[higher], new_slope[higher]
    return points, height


def _height_and_slope(
    values: FloatArray, points: FloatArray, free: NDArray[np.bool_]
) -> tuple[FloatArray, FloatArray]:
    """The log likelihood and its gradient. The first is minus infinity if either is undefined."""
    rows, columns = np.nonzero(free)
    nudged = points[rows]
    nudged[np.arange(rows.size), columns] += _NUDGE
    heights = log_likelihoods(values, np.vstack([points, nudged]))
    height, beside = heights[: len(points)], heights[len(points) :]
    height[rows[np.isinf(beside)]] = -np.inf
    # Mirroring would fill an MA lag that is held at zero, so such a model must stay invertible.
    order = points.shape[1] // 2
    gapped = (np.diff(free[:, order:].astype(int), axis=1) > 0).any(axis=1)
    if gapped.any():
        height[gapped & ~stationary(-points[:, order:])] = -np.inf
    defined = np.isfinite(height[rows])
    slope = np.zeros_like(points)
    slope[rows[defined], columns[defined]] = (beside[defined] - height[rows[defined]]) / _NUDGE
    return height, slope


def _updated(curvature: FloatArray, step: FloatArray, bend: FloatArray) -> FloatArray:
    """The BFGS update, with Powell's damping to keep each matrix positive definite."""
    expected = (curvature @ step[..., np.newaxis])[..., 0]
    stiffness, found = np.vecdot(step, expected), np.vecdot(step, bend)
    informed = bend.any(axis=1) & (stiffness > 0)
    stiffness = np.where(informed, stiffness, 1.0)
    share = (0.8 * stiffness / np.maximum(stiffness - found, 0.8 * stiffness))[:, np.newaxis]
    bend = share * bend + (1 - share) * expected
    gained = bend / np.sqrt(np.maximum(found, 0.2 * stiffness))[:, np.newaxis]
    lost = expected / np.sqrt(stiffness)[:, np.newaxis]
    change = np.einsum("mi,mj->mij", gained, gained) - np.einsum("mi,mj->mij", lost, lost)
    return np.asarray(curvature + change * informed[:, np.newaxis, np.newaxis])
