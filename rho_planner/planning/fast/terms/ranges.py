"""A quadratic penalty on being further from a node than its contact allows."""

from math import sqrt

from ....model.values import Array
from ...compiler import compiled
from .slot import add_curvature, add_slope, blend, blend_up, dot, position_weights, toward


@compiled
def range_penalty(
    points: Array,
    durations: Array,
    gaps: Array,
    slots: Array,
    antennas: Array,
    ranges: Array,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> float:
    """Return Σ (excess in m)² / 2, over samples that each have an antenna and a range.

    `slots` says when each is taken: the number of a slot, and a fraction. Unless `scale` is zero,
    the scaled derivatives are added too.
    """
    penalty = 0.0
    for k in range(len(slots)):
        n = min(int(slots[k]), len(durations) - 1)
        weights = position_weights(durations, gaps, n, slots[k] - n)
        offset = blend(points, n, weights) - complex(antennas[k, 0], antennas[k, 1])
        up = blend_up(points, n, weights) - antennas[k, 2]
        distance = sqrt(dot(offset, offset) + up**2)
        excess = distance - ranges[k]
        if excess <= 0:
            continue
        penalty += excess**2 / 2
        if scale != 0:
            outward = toward(weights, offset * (1 / distance), up / distance)
            add_slope(gradient, n, scale * excess, outward)
            add_curvature(hessian, n, scale * ranges[k] / distance, outward)
            for axis, axis_up in ((1 + 0j, 0.0), (1j, 0.0), (0j, 1.0)):
                add_curvature(hessian, n, scale * excess / distance, toward(weights, axis, axis_up))
    return penalty
