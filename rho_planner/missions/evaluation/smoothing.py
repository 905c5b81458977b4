"""A trajectory from a bare track, so that noise in the positions does not become acceleration.

It is the most likely route of an aircraft whose jerk is white noise: a penalised spline. The
track's own noise is estimated from its fourth differences, so a clean track is hardly smoothed.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from ...model.plan import State, Trajectory, subdivided
from ...model.values import Array
from ...planning.geometry.spline import Spline

SHORTEST_SLOT, LONGEST_SLOT = 0.45, 1.5  # s
MANOEUVRE = 9.0  # s in which the acceleration wanders by its limit
CALMER_HEIGHT = 0.1  # of that jerk, up and down
LEAST_NOISE = 1e-7  # m² s
OUTLIER, REWEIGHTINGS = 4.0, 3  # standard deviations, beyond which a fix counts less


class Smoothed(NamedTuple):
    """A route, and the standard deviation of its errors along one axis."""

    route: Trajectory
    position_error: float  # m
    velocity_error: float  # m/s
    acceleration_error: float  # m/s²


def knots_for(times: Array) -> Array:
    """Return most of the times, without any that crowd together, and with more in the gaps."""
    kept = [float(times[0])]
    for time in times[times < times[-1] - SHORTEST_SLOT].tolist():
        if time - kept[-1] >= SHORTEST_SLOT:
            kept.append(time)
    return subdivided(np.append(kept, times[-1]), LONGEST_SLOT)


def smoothed(times: Array, positions: Array, max_acceleration: float) -> Smoothed:
    """Return the route through a track, which is (N,) s and (N, D) m."""
    if len(times) == 2:  # they tell of no turn
        times, positions = (np.linspace(each[0], each[1], 3) for each in (times, positions))
    free = State(positions[0], np.full(positions.shape[1], np.nan))
    spline = Spline(knots_for(times), (free, free))
    design, jerks = _design(spline, times), _jerks(spline)
    step, jerk = float(np.median(np.diff(times))), max_acceleration**2 / MANOEUVRE
    columns, errors = [], np.zeros(3)
    for axes, intensity in ((slice(2), jerk), (slice(2, 3), CALMER_HEIGHT * jerk)):
        if (values := positions[:, axes] - positions[0, axes]).size:
            noise = _noise(times, values, intensity)
            penalty = jerks.T @ jerks * (noise / intensity / step)
            columns.append(positions[0, axes] + _fitted(design, penalty, values, noise / step))
            # The smoother passes the noise up to this frequency, in rad/s.
            cutoff = (intensity / noise) ** (1 / 6)
            errors = np.maximum(errors, np.sqrt(noise * cutoff ** np.array([1, 3, 5]) / [3, 6, 3]))
    return Smoothed(spline.trajectory(np.hstack(columns)), *errors.tolist())


def _design(spline: Spline, times: Array) -> sparse.csr_matrix:
    """The weights of the control points in the position at each time."""
    slot = spline.knots[1:-1].searchsorted(times, "right")
    durations = spline.durations[slot]
    fraction = (times - spline.knots[slot]) / durations
    before = durations / spline.gaps[slot] * (1 - fraction) ** 2 / 2
    after = durations / spline.gaps[slot + 1] * fraction**2 / 2
    weights = np.column_stack([before, 1 - before - after, after]).ravel()
    rows = (slot[:, None] + np.arange(3)).ravel(), 3 * np.arange(len(times) + 1)
    return sparse.csr_matrix((weights, *rows), (len(times), len(spline.knots) + 1))


def _jerks(spline: Spline) -> sparse.csr_matrix:
    """Their weights in each change of acceleration, so that the squares sum to ∫ jerk² dt."""
    matrix = sparse.identity(len(spline.knots) + 1, format="csr")
    for spans in (spline.gaps, spline.durations, np.sqrt(spline.gaps[1:-1])):
        matrix = sparse.diags(1 / spans) @ (matrix[1:] - matrix[:-1])
    return matrix


def _fitted(
    design: sparse.csr_matrix, penalty: sparse.csr_matrix, values: Array, variance: float
) -> Array:
    """The control points. A fix that jumps far away loses its weight."""
    weights, size = np.ones(len(values)), design.shape[1]
    for _ in range(1 + REWEIGHTINGS):
        weighted = design.T @ sparse.diags(weights)
        normal = weighted @ design + penalty
        band = np.array([np.pad(normal.diagonal(-k), (0, k)) for k in range(min(4, size))])
        points = solveh_banded(band, weighted @ values, lower=True)
        misses = ((design @ points - values) ** 2).sum(1)
        scale = OUTLIER**2 * max(variance, float(np.median(misses)), 0.05)
        weights = 1 / np.maximum(misses / scale, 1) ** 2
    return np.asarray(points)


def _noise(times: Array, values: Array, jerk: float) -> float:
    """Its spectral density in m² s. A receiver's errors drift, so fixes 1 s apart count too."""
    step, density = float(np.median(np.diff(times))), LEAST_NOISE
    for stride in {1, *(max(round(seconds / step), 1) for seconds in (0.4, 1.0))}:
        if len(times) < 4 * stride + 8:
            continue
        rows = np.arange(len(times) - 4 * stride)[:, None] + stride * np.arange(5)
        apart = times[rows][:, :, None] - times[rows][:, None] + np.eye(5)
        weights = 1 / apart.prod(2)
        weights /= np.sqrt((weights**2).sum(1, keepdims=True))
        differences = np.einsum("nk,nkd->nd", weights, values[rows] - values[rows[:, :1]])
        variance = (1.483 * float(np.median(abs(differences)))) ** 2
        of_manoeuvres = jerk * (stride * step) ** 5 / 105
        density = max(density, (variance - of_manoeuvres) * stride * step)
    return density
