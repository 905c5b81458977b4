"""A quadratic penalty on speeds and acceleration beyond their limits, (15h) and (15i)."""

from math import sqrt
from typing import NamedTuple

from ....model.values import Array
from ...compiler import Plain, compiled, inner
from .shifts import note_excess, shift_of
from .slot import (
    Weights,
    acceleration_weights,
    add_curvature,
    add_slope,
    blend,
    blend_up,
    dot,
    toward,
    velocity_weights,
)

NEAR = 0.8  # of a limit: beyond this a step in level flight feels it


class Limits(NamedTuple):
    """The speeds and the acceleration at which the penalty begins."""

    min_speed: float
    max_speed: float
    max_acceleration: float
    max_climb: float
    max_sink: float
    barrier_width: float  # see `barrier_share`
    has_free_end: bool = False  # whose velocity no slot begins with, and which so gets a row more


@inner
def barrier_share(barrier_width: float, slack: float) -> float:
    """The share of a limit's stiffness that a step should feel before the limit is reached.

    Height costs so little that a step would otherwise run into its limits, and be cut short. This
    is curvature alone, as of a barrier, so it moves no optimum.
    """
    return barrier_width / (barrier_width + slack)


@inner
def _is_easy(limits: Limits, air: complex, change: complex, seconds: float, near: float) -> bool:
    """Whether a level slot plainly stays within a share of each limit, as most do."""
    squared, swing = dot(air, air), dot(change, change)
    least = squared + 2 * dot(air, change) if dot(air, change) < 0 else squared
    return (
        squared <= (near * limits.max_speed) ** 2
        and (near**2 * least >= limits.min_speed**2 or not limits.min_speed)
        and swing <= (near * limits.max_acceleration * seconds) ** 2
    )


@compiled
def limit_penalty(
    points: Array,
    durations: Array,
    gaps: Array,
    wind: complex,
    plain_limits: Plain,
    shifts: Array,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> float:
    """Return ∫ (relative excess)² dt / 2.

    Unless `scale` is zero, its scaled derivatives are added too.
    """
    limits, penalty = Limits(*plain_limits), 0.0
    may_skip = points.shape[1] == 2 and not len(shifts)
    near = NEAR if scale != 0 and limits.barrier_width else 1.0
    for row in range(len(durations) + limits.has_free_end):
        n = min(row, len(durations) - 1)
        on_knot = velocity_weights(gaps, n, float(row - n))
        first, climb = blend(points, n, on_knot) - wind, blend_up(points, n, on_knot)
        change = blend(points, n, velocity_weights(gaps, n, 1.0)) - wind - first
        if may_skip and _is_easy(limits, first, change, durations[n], near):
            continue
        # Speed is greatest on a knot, but may be least between two.
        slowest = min(1.0, max(0.0, -dot(first, change) / (dot(change, change) + 1e-30)))
        between, turning = (
            velocity_weights(gaps, n, slowest),
            acceleration_weights(durations, gaps, n),
        )
        acceleration, pull = blend(points, n, turning), blend_up(points, n, turning)
        bounds: tuple[tuple[Weights, complex, float, float, float], ...] = (
            (on_knot, first, 0.0, limits.max_speed, 1.0),
            (on_knot, first, 0.0, limits.min_speed, -1.0),
            (between, blend(points, n, between) - wind, 0.0, limits.min_speed, -1.0),
            (turning, acceleration, pull, limits.max_acceleration, 1.0),
            (on_knot, 0j, climb, limits.max_climb if climb > 0 else limits.max_sink, 1.0),
        )
        for k, (weights, vector, up, unshifted, side) in enumerate(bounds):
            limit = unshifted * (1 - side * shift_of(shifts, row, k))
            is_broken = side * (dot(vector, vector) + up**2 - limit**2) > 0
            if not (is_broken or (scale != 0 and limits.barrier_width and limit)):
                continue
            level, length = sqrt(dot(vector, vector)), sqrt(dot(vector, vector) + up**2)
            excess, stiffness = length - limit, durations[n] / limit**2
            if is_broken:
                penalty += stiffness * excess**2 / 2
                note_excess(shifts, row, k, abs(excess) / unshifted)
            else:
                excess, stiffness = (
                    0.0,
                    stiffness * barrier_share(limits.barrier_width, abs(excess) / limit),
                )
            if scale == 0 or (not is_broken and length < limit / 2):
                continue
            stiffness *= scale
            unit = vector * (1 / level) if level > 1e-9 else 1 + 0j
            cosine, sine = (level / length, up / length) if up else (1.0, 0.0)
            add_slope(gradient, n, stiffness * excess, toward(weights, unit * cosine, sine))
            add_curvature(hessian, n, stiffness, toward(weights, unit * cosine, sine))
            if level > 1e-9 and is_broken:
                across = stiffness * excess / length
                add_curvature(hessian, n, across, toward(weights, 1j * unit, 0.0))
                if up:
                    add_curvature(hessian, n, across, toward(weights, -unit * sine, cosine))
    return penalty
