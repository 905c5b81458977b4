"""One slot as the compiled terms see it.

A slot depends on three control points, and its position, velocity and acceleration are weighted
sums of them. A vector is a complex number, east + i·north, with its part up beside it.

Each term adds its derivatives to the slot's gradient and to its Hessian (the rows of the lower
triangle, end to end), whose convex and concave parts are kept apart. Their entries are x and y of
each of the three points and then, only where the height is free, the three z.
"""

from math import sqrt

from ....model.values import Array
from ...compiler import inner

Weights = tuple[float, float, float]
Direction = tuple[float, float, float, float, float, float, float, float, float]
LEVEL = 6  # entries


@inner
def dot(one: complex, other: complex) -> float:
    """Return the dot product of two plane vectors."""
    return one.real * other.real + one.imag * other.imag


@inner
def position_weights(durations: Array, gaps: Array, n: int, fraction: float) -> Weights:
    """Return the weights of slot n's three points in its position at a fraction of it."""
    before = durations[n] / gaps[n] * (1 - fraction) ** 2 / 2
    after = durations[n] / gaps[n + 1] * fraction**2 / 2
    return before, 1 - before - after, after


@inner
def velocity_weights(gaps: Array, n: int, fraction: float) -> Weights:
    """Return the weights of slot n's three points in its velocity at a fraction of it."""
    before, after = (1 - fraction) * (1 / gaps[n]), fraction * (1 / gaps[n + 1])
    return -before, before - after, after


@inner
def acceleration_weights(durations: Array, gaps: Array, n: int) -> Weights:
    """Return the weights of slot n's three points in its acceleration."""
    before, after = 1 / gaps[n] * (1 / durations[n]), 1 / gaps[n + 1] * (1 / durations[n])
    return before, -before - after, after


@inner
def blend(points: Array, n: int, weights: Weights) -> complex:
    """Return the level part of the weighted sum of slot n's three points."""
    a, b, c = weights
    east = a * points[n, 0] + b * points[n + 1, 0] + c * points[n + 2, 0]
    return complex(east, a * points[n, 1] + b * points[n + 1, 1] + c * points[n + 2, 1])


@inner
def blend_up(points: Array, n: int, weights: Weights) -> float:
    """Return the upward part of that sum; zero in level flight."""
    if points.shape[1] == 2:
        return 0.0
    a, b, c = weights
    return float(a * points[n, 2] + b * points[n + 1, 2] + c * points[n + 2, 2])


@inner
def toward(weights: Weights, vector: complex, up: float) -> Direction:
    """Return the gradient, over the three points, of a blend's component along a vector."""
    (a, b, c), x, y = weights, vector.real, vector.imag
    return a * x, a * y, b * x, b * y, c * x, c * y, a * up, b * up, c * up


@inner
def minus(p: Direction, q: Direction) -> Direction:
    """Return the difference of two directions."""
    level = p[0] - q[0], p[1] - q[1], p[2] - q[2], p[3] - q[3], p[4] - q[4], p[5] - q[5]
    return level + (p[6] - q[6], p[7] - q[7], p[8] - q[8])  # noqa: RUF005


@inner
def add_slope(gradient: Array, n: int, slope: float, direction: Direction) -> None:
    """Add slope × direction to slot n's gradient."""
    for i in range(LEVEL):
        gradient[n, i] += slope * direction[i]
    if gradient.shape[1] > LEVEL:
        for i in range(LEVEL, 9):
            gradient[n, i] += slope * direction[i]


@inner
def add_curvature(hessian: Array, n: int, curvature: float, direction: Direction) -> None:
    """Add curvature × direction × directionᵀ to the convex or concave part of its Hessian."""
    part = 0 if curvature > 0 else 1
    for i in range(LEVEL):
        for j in range(i + 1):
            hessian[n, part, i * (i + 1) // 2 + j] += curvature * direction[i] * direction[j]
    if hessian.shape[2] > LEVEL * (LEVEL + 1) // 2:
        for i in range(LEVEL, 9):
            for j in range(i + 1):
                hessian[n, part, i * (i + 1) // 2 + j] += curvature * direction[i] * direction[j]


@inner
def add_radial(
    gradient: Array,
    hessian: Array,
    n: int,
    weights: Weights,
    vector: complex,
    slope: float,
    curvature: float,
) -> None:
    """Add f(|vector|), given f′ and f″, where the vector is a level blend of the slot's points."""
    length = sqrt(dot(vector, vector))
    unit = vector * (1 / length) if length > 1e-9 else 1 + 0j
    add_slope(gradient, n, slope, toward(weights, unit, 0.0))
    add_curvature(hessian, n, curvature, toward(weights, unit, 0.0))
    across = slope / length if length > 1e-9 else curvature
    add_curvature(hessian, n, across, toward(weights, 1j * unit, 0.0))
