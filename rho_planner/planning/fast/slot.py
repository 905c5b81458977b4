"""One slot as the compiled terms see it.

A slot depends on three control points, and its position, velocity and acceleration are weighted
sums of them. Each term adds its derivatives to the slot's gradient (three complex numbers) and to
its Hessian (6 × 6, lower triangle), whose convex and concave parts are kept apart.
"""

from ...model.values import Array
from .compiler import compiled

Weights = tuple[float, float, float]
Direction = tuple[complex, complex, complex]


@compiled
def dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


@compiled
def position_weights(durations: Array, gaps: Array, n: int, fraction: float) -> Weights:
    before = durations[n] / gaps[n] * (1 - fraction) ** 2 / 2
    after = durations[n] / gaps[n + 1] * fraction**2 / 2
    return before, 1 - before - after, after


@compiled
def velocity_weights(gaps: Array, n: int, fraction: float) -> Weights:
    before, after = (1 - fraction) / gaps[n], fraction / gaps[n + 1]
    return -before, before - after, after


@compiled
def acceleration_weights(durations: Array, gaps: Array, n: int) -> Weights:
    before, after = 1 / (gaps[n] * durations[n]), 1 / (gaps[n + 1] * durations[n])
    return before, -before - after, after


@compiled
def blend(points: Array, n: int, weights: Weights) -> complex:
    east = weights[0] * points[n].real + weights[1] * points[n + 1].real
    north = weights[0] * points[n].imag + weights[1] * points[n + 1].imag
    last = points[n + 2]
    return complex(east + weights[2] * last.real, north + weights[2] * last.imag)


@compiled
def toward(weights: Weights, vector: complex) -> Direction:
    """The gradient, over the three points, of a blend's component along a vector."""
    return weights[0] * vector, weights[1] * vector, weights[2] * vector


@compiled
def add_slope(gradient: Array, n: int, slope: float, direction: Direction) -> None:
    for k in range(3):
        gradient[n, k] += slope * direction[k]


@compiled
def add_curvature(hessian: Array, n: int, curvature: float, direction: Direction) -> None:
    a, b, c = direction
    row = (a.real, a.imag, b.real, b.imag, c.real, c.imag)
    part = 0 if curvature > 0 else 1
    for i in range(6):
        for j in range(i + 1):
            hessian[part, n, i, j] += curvature * row[i] * row[j]


@compiled
def add_radial(
    gradient: Array,
    hessian: Array,
    n: int,
    weights: Weights,
    vector: complex,
    slope: float,
    curvature: float,
) -> None:
    """Add f(|vector|), given f′ and f″, where the vector is a blend of the slot's points."""
    length = dot(vector, vector) ** 0.5
    unit = vector * (1 / length) if length > 1e-9 else 1 + 0j
    add_slope(gradient, n, slope, toward(weights, unit))
    add_curvature(hessian, n, curvature, toward(weights, unit))
    across = slope / length if length > 1e-9 else curvature
    add_curvature(hessian, n, across, toward(weights, 1j * unit))
