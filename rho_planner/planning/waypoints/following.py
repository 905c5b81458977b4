"""How an aircraft flies a list of waypoints: straight legs, joined by turns within its limits.

A fixed wing keeps its airspeed, and goes wide where a turn does not fit. A multirotor slows down
for a corner. Places are east + i·north.
"""

import cmath
from collections.abc import Sequence
from math import acos, copysign, cos, inf, sqrt, tan
from typing import NamedTuple

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.aircraft import Airframe
from ...model.plan import Trajectory
from ...model.values import at_height, to_vectors

STEP = 1 / 3  # s
UPWARD_EFFORT, TURN_EFFORT = 0.5, 0.9  # of max_acceleration
CORNER = 2.0  # m by which a multirotor cuts a corner
SETTLING = 1.0  # s in which a small error is taken out
ARRIVED = 0.5  # m


class Waypoint(NamedTuple):
    """A place to fly to, and how."""

    place: complex  # m
    z: float
    speed: float  # m/s: a fixed wing's through the air, a multirotor's over the ground
    hold: float | None = None  # s for which a multirotor stops there


def follow(
    aircraft: Airframe, wind: complex, waypoints: Sequence[Waypoint], longest: float
) -> Trajectory:
    """Return the route from the first waypoint through the rest, for up to `longest` seconds."""
    follower = (_Wing if aircraft.min_speed else _Rotors)(aircraft, wind, waypoints)
    for leg in range(1, len(waypoints)):
        while not follower.has_flown(leg):
            if len(follower.states) * STEP > longest:
                raise NoFeasiblePlanError(f"it does not end within {longest / 3600:.3g} hours")
            follower.step(leg)
    places, velocities, z, climbs = map(np.array, zip(*follower.states, strict=True))
    return Trajectory(
        STEP * np.arange(len(z)),
        at_height(to_vectors(places), z),
        at_height(to_vectors(velocities), climbs),
    )


class _Follower:
    """The guidance that both kinds share. Leg k leads to waypoint k."""

    def __init__(self, aircraft: Airframe, wind: complex, waypoints: Sequence[Waypoint]) -> None:
        self.aircraft, self.wind, self.waypoints = aircraft, wind, waypoints
        legs = np.diff([each.place for each in waypoints], prepend=waypoints[0].place)
        self.lengths: list[float] = [*abs(legs).tolist(), 0.0]
        self.courses: list[complex] = np.exp(1j * np.angle(legs)).tolist()
        self.turns: list[float] = [*abs(np.angle(legs[1:] * legs[:-1].conj())).tolist(), 0.0]
        self.states = [(waypoints[0].place, 0j, waypoints[0].z, 0.0)]

    def has_flown(self, leg: int) -> bool:
        """Return whether it is time to turn onto the next leg."""
        speed, turn = abs(self.states[-1][1]), min(self.turns[leg], np.pi / 2)
        room = min(self.lengths[leg : leg + 2]) / 2
        return self.left(leg) <= min(self.radius(speed) * tan(turn / 2), room) + speed * STEP / 2

    def step(self, leg: int) -> None:
        """Fly on along a leg."""
        (place, velocity, z, climb), most = self.states[-1], self.aircraft.max_acceleration * STEP
        rate = self._climb(leg, UPWARD_EFFORT * most)
        # It aims along the circle that meets the leg without crossing it.
        course, speed = self.courses[leg], max(abs(velocity), 1.0)
        aside = ((place + velocity * STEP - self.waypoints[leg].place) / course).imag
        angle = min(
            acos(max(1 - abs(aside) / self.radius(speed), 0)), abs(aside) / speed / SETTLING
        )
        course *= cmath.rect(1, -copysign(angle, aside))
        after = self.steer(leg, velocity, course, sqrt(most**2 - (rate - climb) ** 2))
        moved = place + (velocity + after) / 2 * STEP, z + (climb + rate) / 2 * STEP
        self.states.append((moved[0], after, moved[1], rate))

    def steer(self, leg: int, velocity: complex, course: complex, most: float) -> complex:
        """Return the velocity after a step toward a course, which changes it by `most` m/s."""
        raise NotImplementedError

    def _climb(self, leg: int, most: float) -> float:
        """The next rate of climb: along the leg's slope, and back onto it."""
        (_, velocity, z, climb), (start, end) = self.states[-1], self.waypoints[leg - 1 : leg + 1]
        left = min(max(self.left(leg), 0), self.lengths[leg])
        slope = (end.z - start.z) / self.lengths[leg] if left else 0.0
        rise = end.z - slope * left - z
        back = copysign(min(abs(rise) / SETTLING, sqrt(most / STEP * abs(rise))), rise)
        wanted = slope * (velocity / self.courses[leg]).real + back
        wanted = min(max(wanted, -self.aircraft.max_sink), self.aircraft.max_climb)
        return climb + min(max(wanted - climb, -most), most)

    def left(self, leg: int) -> float:
        """Return the metres to the leg's end, along it."""
        return ((self.waypoints[leg].place - self.states[-1][0]) / self.courses[leg]).real

    def radius(self, speed: float) -> float:
        """Return that of a turn at a speed, in m."""
        return max(speed**2 / (TURN_EFFORT * self.aircraft.max_acceleration), 1e-3)


class _Wing(_Follower):
    def __init__(self, aircraft: Airframe, wind: complex, waypoints: Sequence[Waypoint]) -> None:
        super().__init__(aircraft, wind, waypoints)
        air = self._air(waypoints[1].speed, self.courses[1])
        self.states = [(waypoints[0].place, air + wind, waypoints[0].z, 0.0)]

    def steer(self, leg: int, velocity: complex, course: complex, most: float) -> complex:
        air, wanted = velocity - self.wind, self._air(self.waypoints[leg].speed, course)
        turn, gain = cmath.phase(wanted / air) * abs(air), abs(wanted) - abs(air)
        turn = min(max(turn, -0.98 * most), 0.98 * most)
        gain = copysign(min(abs(gain), sqrt(most**2 - turn**2)), gain)
        return self.wind + cmath.rect(
            abs(air) + gain, cmath.phase(air) + turn / (abs(air) + max(gain, 0))
        )

    def _air(self, airspeed: float, course: complex) -> complex:
        """The velocity through the air that makes a course good."""
        across = min(max(-(self.wind / course).imag, -airspeed), airspeed)
        return course * complex(sqrt(airspeed**2 - across**2), across)


class _Rotors(_Follower):
    def __init__(self, aircraft: Airframe, wind: complex, waypoints: Sequence[Waypoint]) -> None:
        super().__init__(aircraft, wind, waypoints)
        self._braking, self._waited = 0.8 * aircraft.max_acceleration, 0.0
        self._corner_speeds = [0.0] * len(waypoints)
        for k in range(len(waypoints) - 2, 0, -1):
            half, room = self.turns[k] / 2, min(self.lengths[k : k + 2]) / 2
            if waypoints[k].hold is None and room:
                radius = (
                    min(CORNER * cos(half) / (1 - cos(half)), room / tan(half))
                    if cos(half) < 1
                    else inf
                )
                onward = sqrt(
                    self._corner_speeds[k + 1] ** 2 + 2 * self._braking * self.lengths[k + 1]
                )
                turning = sqrt(TURN_EFFORT * aircraft.max_acceleration * radius)
                self._corner_speeds[k] = min(turning, onward, waypoints[k + 1].speed)

    def has_flown(self, leg: int) -> bool:
        if self._corner_speeds[leg] > ARRIVED:
            return super().has_flown(leg)
        (place, velocity, z, _), end = self.states[-1], self.waypoints[leg]
        is_there = max(abs(end.place - place), abs(end.z - z), abs(velocity)) < ARRIVED
        self._waited = self._waited + STEP if is_there else 0.0
        if is_done := self._waited > (end.hold or 0):
            self._waited = 0.0
        return is_done

    def steer(self, leg: int, velocity: complex, course: complex, most: float) -> complex:
        (start, end), aircraft = self.waypoints[leg - 1 : leg + 1], self.aircraft
        left, corner = self.left(leg) - abs(velocity) * STEP, self._corner_speeds[leg]
        speed = min(end.speed, sqrt(corner**2 + 2 * self._braking * max(left, 0)))
        if rise := end.z - start.z:
            rate = aircraft.max_climb if rise > 0 else aircraft.max_sink
            speed = min(speed, rate * self.lengths[leg] / abs(rise))
        wanted = speed * course
        if corner <= ARRIVED and left < self._braking * SETTLING**2 / 2:
            wanted = 2 * (end.place - self.states[-1][0]) / SETTLING
            wanted *= min(1, end.speed / max(abs(wanted), 1e-9))
        change = wanted - velocity
        return velocity + change * min(1, most / max(abs(change), 1e-9))
