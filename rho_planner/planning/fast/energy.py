"""The propulsion energy of a route, and its derivatives."""

from math import sqrt
from typing import NamedTuple

from ...model.aircraft import FixedWing, RotaryWing
from ...model.values import GRAVITY, Array
from .compiler import compiled
from .slot import (
    acceleration_weights,
    add_curvature,
    add_radial,
    add_slope,
    blend,
    dot,
    toward,
    velocity_weights,
)

GAUSS_FRACTIONS = (0.5 - sqrt(1 / 12), 0.5 + sqrt(1 / 12))


class PowerCurve(NamedTuple):
    """Both airframes' power laws in one: the constants of the other kind are zero."""

    c1: float
    c2: float = 0.0
    blade_power: float = 0.0
    induced_power: float = 0.0
    tip_speed: float = 1.0
    hover_induced_velocity: float = 1.0
    flat_below: float = 0.0  # m/s; slower flight is charged as this speed

    @classmethod
    def of(cls, aircraft: FixedWing | RotaryWing, flat_below: float) -> "PowerCurve":
        constants = {
            key: float(getattr(aircraft, key)) for key in cls._fields if hasattr(aircraft, key)
        }
        return cls(**constants, flat_below=float(flat_below))


@compiled
def level_power(curve: PowerCurve, speed: float) -> tuple[float, float, float]:
    """The integrand of (6) in straight flight, and its first two derivatives by airspeed."""
    power = curve.c1 * speed**3 + curve.c2 / speed
    slope = 3 * curve.c1 * speed**2 - curve.c2 / speed**2
    curvature = 6 * curve.c1 * speed + 2 * curve.c2 / speed**3
    if curve.induced_power > 0:
        blade, hover = 3 * curve.blade_power / curve.tip_speed**2, curve.hover_induced_velocity**2
        ratio = speed**2 / (2 * hover)
        root = sqrt(1 + ratio**2)
        induced = curve.induced_power / sqrt(root + ratio)
        decay = speed / (2 * hover * root)
        power += curve.blade_power + blade * speed**2 + induced
        slope += 2 * blade * speed - induced * decay
        curvature += 2 * blade + induced * (decay**2 - (1 - ratio**2) / (2 * hover * root**3))
    return power, slope, curvature


@compiled
def energy(
    points: Array,
    durations: Array,
    gaps: Array,
    wind: complex,
    curve: PowerCurve,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> float:
    """Joules, (14). Unless `scale` is zero, the derivatives of scale × joules are added too."""
    joules = 0.0
    for n in range(len(durations)):
        on_acceleration = acceleration_weights(durations, gaps, n)
        acceleration = blend(points, n, on_acceleration)
        for fraction in GAUSS_FRACTIONS:
            on_velocity = velocity_weights(gaps, n, fraction)
            air = blend(points, n, on_velocity) - wind
            airspeed = sqrt(dot(air, air))
            speed = max(airspeed, curve.flat_below)
            power, slope, curvature = level_power(curve, speed)
            turn_cost = curve.c2 / (GRAVITY**2 * speed)
            turning = turn_cost * dot(acceleration, acceleration)
            joules += (power + turning) * durations[n] / 2
            if scale == 0:
                continue
            weight, heading = scale * durations[n] / 2, 0j
            if airspeed > curve.flat_below:
                heading = air * (1 / speed)
                slope -= turning / speed
                add_radial(
                    gradient, hessian, n, on_velocity, air, weight * slope, weight * curvature
                )
            add_slope(gradient, n, 2 * weight * turn_cost, toward(on_acceleration, acceleration))
            # |a|² / V is convex in (a, V): its curvature is 2 |da − a dV / V|² / V.
            for axis in (1 + 0j, 1j):
                da = toward(on_acceleration, axis)
                dv = toward(on_velocity, heading * (dot(acceleration, axis) / speed))
                direction = (da[0] - dv[0], da[1] - dv[1], da[2] - dv[2])
                add_curvature(hessian, n, 2 * weight * turn_cost, direction)
    return joules
