"""The propulsion energy of a route, and its derivatives."""

from functools import lru_cache
from math import sqrt
from typing import NamedTuple

from ....model.aircraft import FixedWing, RotaryWing
from ....model.units import GRAVITY
from ....model.values import Array
from ...compiler import Plain, compiled, inner
from .slot import (
    acceleration_weights,
    add_curvature,
    add_radial,
    add_slope,
    blend,
    blend_up,
    dot,
    minus,
    toward,
    velocity_weights,
)
from .tables import NO_TABLE, Table, interpolate
from .user_tables import power_table

GAUSS_FRACTIONS = (0.5 - sqrt(1 / 12), 0.5 + sqrt(1 / 12))
AXES = ((1 + 0j, 0.0), (1j, 0.0), (0j, 1.0))
ROUNDED_CLIMB = 0.1  # m/s over which the change from sinking to climbing is spread
ROUNDED_POWER = 0.02  # the same for the power's floor at zero, as a share of the level power


class PowerCurve(NamedTuple):
    """Both airframes' power laws in one: the constants of the other kind are zero.

    Any other law is a table, which takes their place.
    """

    c1: float
    mass: float
    climb_efficiency: float
    descent_recovery: float
    c2: float = 0.0
    blade_power: float = 0.0
    induced_power: float = 0.0
    tip_speed: float = 1.0
    hover_induced_velocity: float = 1.0
    flat_below: float = 0.0  # m/s; slower flight is charged as this speed
    table: Table = NO_TABLE

    @classmethod
    @lru_cache(maxsize=16)
    def of(cls, aircraft: FixedWing | RotaryWing, flat_below: float, axes: int) -> "PowerCurve":
        """Return an aircraft's power law, which is taken as level below an airspeed in m/s."""
        keys = (key for key in cls._fields[:-2] if hasattr(aircraft, key))
        constants = {key: float(getattr(aircraft, key)) for key in keys}
        table = NO_TABLE if aircraft.has_formulas else power_table(aircraft, climbs=axes > 2)
        return cls(**constants, flat_below=float(flat_below), table=table)


@inner
def level_power(curve: PowerCurve, speed: float) -> tuple[float, float, float]:
    """The integrand of (6) in straight flight, and its first two derivatives by airspeed."""
    pace = 1 / speed
    power = curve.c1 * speed**3 + curve.c2 * pace
    slope = 3 * curve.c1 * speed**2 - curve.c2 * pace**2
    curvature = 6 * curve.c1 * speed + 2 * curve.c2 * pace**3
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


@inner
def _ramp(x: float, width: float) -> tuple[float, float, float, float]:
    """max(0, x) with its corner rounded: value, slope, curvature, and one that bounds it above."""
    root = sqrt(x**2 + width**2)
    return (x + root) / 2, (1 + x / root) / 2, width**2 / (2 * root**3), 1 / (2 * root)


@inner
def _with_climb(curve: PowerCurve, level: float, climb: float) -> tuple[float, ...]:
    """The whole power; its slope by the level power; and as `_ramp`, by the rate of climb."""
    per_climb = curve.mass * GRAVITY / curve.climb_efficiency
    regained = per_climb * curve.descent_recovery
    lost = per_climb - regained
    up, slope, curvature, bound = _ramp(climb, ROUNDED_CLIMB)
    signed = level + regained * climb + lost * (up - ROUNDED_CLIMB / 2)
    power, counted, floor_curvature, _ = _ramp(signed, ROUNDED_POWER * level)
    slope = regained + lost * slope
    at_floor, lost = floor_curvature * slope**2, counted * lost
    return power, counted, counted * slope, lost * curvature + at_floor, lost * bound + at_floor


@inner
def _by_formula(
    curve: PowerCurve, speed: float, squared: float, climb: float, climbs: bool
) -> tuple[float, ...]:
    """The power at an airspeed and an acceleration squared; and these derivatives of it:

    A factor on the next three. The slope by airspeed, the curvature by it in straight flight, and
    the slope by the acceleration squared. As `_ramp`, by the rate of climb.
    """
    level, slope, curvature = level_power(curve, speed)
    turn_cost = curve.c2 / GRAVITY**2 * (1 / speed)
    turning = turn_cost * squared
    power, counted, by_climb, exact, bound = level + turning, 1.0, 0.0, 0.0, 0.0
    if climbs:
        power, counted, by_climb, exact, bound = _with_climb(curve, power, climb)
    slope -= turning * (1 / speed)
    return power, counted, slope, curvature, turn_cost, by_climb, exact, bound


@inner
def _by_table(table: Table, speed: float, squared: float, climb: float) -> tuple[float, ...]:
    """As `_by_formula`. A corner at level flight is bounded by the secant across it."""
    power, (slope, turn_cost, by_climb), (curvature, _, exact) = interpolate(
        table, 0, speed, squared, climb
    )
    bound = exact
    if climb:
        mirrored = interpolate(table, 0, speed, squared, -climb)[1][2]
        bound = max(exact, (by_climb - mirrored) / (2 * climb))
    curvature -= 2 * turn_cost * squared / speed**2
    counted = 1.0 if power > 0 else 0.0
    return max(power, 1e-9), counted, slope, curvature, turn_cost, by_climb, exact, bound


@compiled
def energy(
    points: Array,
    durations: Array,
    gaps: Array,
    wind: complex,
    plain_curve: Plain,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> float:
    """Return joules, (14).

    Unless `scale` is zero, the derivatives of scale × joules are added too.
    """
    c1, mass, climbing, recovery, c2, blade, induced, tip, hover, flat_below, table = plain_curve
    rotor = blade, induced, tip, hover
    curve = PowerCurve(c1, mass, climbing, recovery, c2, *rotor, flat_below, Table(*table))
    joules, climbs = 0.0, points.shape[1] > 2
    for n in range(len(durations)):
        on_acceleration = acceleration_weights(durations, gaps, n)
        acceleration, pull = blend(points, n, on_acceleration), blend_up(points, n, on_acceleration)
        for fraction in GAUSS_FRACTIONS:
            on_velocity = velocity_weights(gaps, n, fraction)
            air = blend(points, n, on_velocity) - wind
            airspeed = sqrt(dot(air, air))
            speed = max(airspeed, curve.flat_below)
            squared = dot(acceleration, acceleration) + pull**2
            climb = blend_up(points, n, on_velocity)
            power, counted, slope, curvature, turn_cost, by_climb, exact, bound = (
                _by_table(curve.table, speed, squared, climb)
                if len(curve.table.samples)
                else _by_formula(curve, speed, squared, climb, climbs)
            )
            joules += power * durations[n] / 2
            if scale == 0:
                continue
            weight = scale * durations[n] / 2
            if climbs:
                up = toward(on_velocity, 0j, 1.0)
                add_slope(gradient, n, weight * by_climb, up)
                add_curvature(hessian, n, weight * bound, up)
                add_curvature(hessian, n, weight * (exact - bound), up)
                weight *= counted
            heading, stiffness = 0j, 2 * weight * turn_cost
            if airspeed > curve.flat_below:
                heading = air * (1 / speed)
                add_radial(
                    gradient, hessian, n, on_velocity, air, weight * slope, weight * curvature
                )
            add_slope(gradient, n, stiffness, toward(on_acceleration, acceleration, pull))
            # |a|² / V is convex in (a, V): its curvature is 2 |da − a dV / V|² / V.
            for k in range(points.shape[1] if turn_cost else 0):
                axis, axis_up = AXES[k]
                along = dot(acceleration, axis) + pull * axis_up
                dv = toward(on_velocity, heading * (along * (1 / speed)), 0.0)
                add_curvature(
                    hessian, n, stiffness, minus(toward(on_acceleration, axis, axis_up), dv)
                )
    return joules
