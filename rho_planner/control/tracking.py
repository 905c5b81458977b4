"""The tracking law, shared by the simulated aircraft and the autopilot bridge.

The velocity wanted is the plan's plus a pull toward where the plan is now. Vectors are complex
numbers, east + i·north.
"""

import cmath
from typing import NamedTuple

from ..model.aircraft import Airframe
from ..model.plan import Trajectory

LEEWAY = 1.2  # times the rates of climb and sink, to get back to a height


class Gains(NamedTuple):
    """The gains of the tracking law, and the lags that it allows for."""

    position: float = 0.2  # 1/s
    velocity: float = 0.9  # 1/s
    turn_lag: float = 0.4  # s from a command to the turn
    speed_lag: float = 1.0  # s from a command to the airspeed
    height: float = 0.3  # 1/s


class Height(NamedTuple):
    """A height to fly, with its rate and acceleration."""

    z: float  # m
    climb: float = 0.0  # m/s
    pull: float = 0.0  # m/s² upward, a turn lag ahead


class Target(NamedTuple):
    """Where the route wants the aircraft at a moment. Vectors are east + i·north."""

    position: complex
    velocity: complex
    acceleration: complex  # a turn lag ahead
    height: Height | None = None  # None in level flight


class Command(NamedTuple):
    """What a fixed wing is asked for: a sideways acceleration and an airspeed."""

    turn: float  # m/s² to the left of the motion through the air
    airspeed: float  # m/s


def target_at(route: Trajectory | None, time: float, gains: Gains) -> Target | None:
    """Return the target at a time; None where there is no route, or it has run out."""
    if route is None or time > route.end_time:
        return None
    position, velocity = route.at(time)
    ahead = route.accelerations[route.slot_at(time + gains.turn_lag)]
    height = Height(position[2], velocity[2], ahead[2]) if len(position) > 2 else None
    return Target(complex(*position[:2]), complex(*velocity[:2]), complex(*ahead[:2]), height)


def steer_height(target: Height, z: float, climb: float, aircraft: Airframe, gains: Gains) -> float:
    """Return the acceleration upward to ask for, in m/s²."""
    wanted = target.climb + gains.height * (target.z - z)
    wanted = min(max(wanted, -LEEWAY * aircraft.max_sink), LEEWAY * aircraft.max_climb)
    return target.pull + gains.velocity * (wanted - climb)


def _velocity_wanted(
    target: Target, position: complex, aircraft: Airframe, gains: Gains
) -> complex:
    error = target.position - position
    # No faster than can be braked from, and not so fast that it would turn the aircraft round.
    pull = min(
        gains.position * abs(error),
        (aircraft.max_acceleration * abs(error) / 2) ** 0.5,
        aircraft.cruise_speed * (0.6 + abs(error) / 1000),
    )
    return target.velocity + cmath.rect(pull, cmath.phase(error))


def steer_wing(
    target: Target,
    position: complex,
    velocity: complex,
    wind: complex,
    aircraft: Airframe,
    gains: Gains,
) -> Command:
    """Return the turn and the airspeed to ask of an aircraft that flies where its nose points."""
    air, planned = velocity - wind, target.velocity - wind
    wanted = _velocity_wanted(target, position, aircraft, gains) - wind
    forward = cmath.rect(1, cmath.phase(planned))
    nose_then = forward * cmath.exp(
        1j * (target.acceleration / forward).imag / max(abs(planned), 1) * gains.turn_lag
    )
    ahead = target.acceleration / nose_then
    turn = ahead.imag + gains.velocity * abs(air) * cmath.phase(wanted * air.conjugate())
    # To get back on time it gives away at most half of the plan's margin over the stall.
    slowest = max(aircraft.min_speed, (aircraft.min_speed + abs(planned)) / 2)
    airspeed = max(abs(wanted) + gains.speed_lag * ahead.real, slowest)
    return Command(turn, min(airspeed, aircraft.max_speed))


def steer_rotors(
    target: Target,
    position: complex,
    velocity: complex,
    wind: complex,
    aircraft: Airframe,
    gains: Gains,
) -> complex:
    """Return the acceleration to ask of an aircraft that can push in any direction."""
    air = _velocity_wanted(target, position, aircraft, gains) - wind
    wanted = wind + cmath.rect(min(abs(air), aircraft.max_speed), cmath.phase(air))
    return target.acceleration + gains.velocity * (wanted - velocity)
