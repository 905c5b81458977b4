"""A quadratic penalty on airspeed and acceleration beyond their limits, (15h) and (15i)."""

from math import sqrt
from typing import NamedTuple

from ...model.values import Array
from .compiler import compiled
from .slot import Weights, acceleration_weights, add_radial, blend, dot, velocity_weights


class Limits(NamedTuple):
    min_speed: float
    max_speed: float
    max_acceleration: float


@compiled
def limit_penalty(
    points: Array,
    durations: Array,
    gaps: Array,
    wind: complex,
    limits: Limits,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> float:
    """∫ (relative excess)² dt / 2. Unless `scale` is zero, its scaled derivatives are added too."""
    penalty = 0.0
    for n in range(len(durations)):
        first = blend(points, n, velocity_weights(gaps, n, 0.0)) - wind
        change = blend(points, n, velocity_weights(gaps, n, 1.0)) - wind - first
        # Speed is greatest on a knot, but may be least between two.
        slowest = min(1.0, max(0.0, -dot(first, change) / (dot(change, change) + 1e-30)))
        bounds: tuple[tuple[Weights, complex, float, float], ...] = (
            (velocity_weights(gaps, n, 0.0), wind, limits.max_speed, 1.0),
            (velocity_weights(gaps, n, 0.0), wind, limits.min_speed, -1.0),
            (velocity_weights(gaps, n, slowest), wind, limits.min_speed, -1.0),
            (acceleration_weights(durations, gaps, n), 0j, limits.max_acceleration, 1.0),
        )
        for weights, offset, limit, side in bounds:
            vector = blend(points, n, weights) - offset
            if side * (dot(vector, vector) - limit**2) <= 0:
                continue
            excess = sqrt(dot(vector, vector)) - limit
            stiffness = durations[n] / limit**2
            penalty += stiffness * excess**2 / 2
            if scale != 0:
                stiffness *= scale
                add_radial(gradient, hessian, n, weights, vector, stiffness * excess, stiffness)
    return penalty
