"""Where a plan circles or hovers, as the one mission item that can stand for it."""

from collections.abc import Iterator
from math import pi, radians, sqrt
from typing import NamedTuple

import numpy as np
import shapely

from ...model.plan import Plan
from ...model.values import Array, at_height, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..verify import is_clear_line

TURNING = 0.35  # of the hardest turn at cruising speed
STRAIGHT_FOR = 6.0  # s that end a loiter
TRIMS = (0, 4, 8, 16)  # s left to waypoints at each end, where the legs to a loiter are blocked
WIDEST = 4.5  # times the tightest radius at cruising speed: across the ground that one covers
STILL, SHORTEST_HOLD, TIGHTEST = 1.0, 4.0, 5.0  # m/s, s and m: a multirotor that hovers
COPTER_RATE = radians(20)  # ArduCopter's stock CIRCLE_RATE
COPTER_ACCELERATION = 2.5  # and its WPNAV_ACCEL


class Loiter(NamedTuple):
    """A circle or a hover that stands for a part of a plan."""

    centre: Array  # (D,) m
    radius: float  # m; negative to the right, and 0 for a hover
    speed: float  # m/s
    start: float  # s, in the plan
    end: float

    @property
    def turns(self) -> int:
        """The number of whole turns; the autopilot adds what it takes to face the next waypoint."""
        return max(1, round((self.end - self.start) * self.speed / (2 * pi * abs(self.radius))))

    def as_flown(self, plan: Plan) -> Plan:
        """Return the loiter as a plan, with the schedule of the part that it stands for."""
        part = plan.between(self.start, self.end)
        way = np.exp(1j * (part.times - self.start) * self.speed / (self.radius or 1))
        circle, velocity = (
            at_height(to_vectors(each), 0.0)[:, : len(self.centre)]
            for each in (self.radius * way, 1j * self.speed * way)
        )
        return Plan(part.times, self.centre + circle, velocity, part.shares)

    def is_clear(self, world: World, neighbours: Array) -> bool:
        """Return whether the circle, and its legs from and to (2, D) m, keep the limits."""
        around = to_vectors(1.1 * self.radius * np.exp(pi * 1j * np.arange(17) / 8))
        ring = self.centre + at_height(around, 0.0)[:, : len(self.centre)]
        swept = [
            shapely.MultiPoint(flat(np.vstack([ring, place]))).convex_hull for place in neighbours
        ]
        if world.airspace and not all(map(world.airspace.free.covers, swept)):
            return False
        spokes = [
            np.array([neighbours[0], touch, neighbours[1]]) for touch in (self.centre, *ring[:-1:4])
        ]
        return not world.height_limits or all(
            is_clear_line(world, line) for line in (ring, *spokes)
        )


def loiters(
    world: World, times: Array, points: Array, *, can_circle: bool
) -> Iterator[list[tuple[int, int, Loiter]]]:
    """Yield for each place ever shorter loiters, with their first and last samples of the plan.

    Without `can_circle`, all are hovers.
    """
    aircraft, steps = world.aircraft, np.diff(to_complex(points)) / np.diff(times)
    turned = np.pad(np.angle(steps[1:] * steps[:-1].conj()), 1) * np.pad(abs(steps[1:]) > STILL, 1)
    is_still = np.append(abs(steps) < STILL, False) & (not aircraft.min_speed)
    is_turning = (
        abs(turned) / np.gradient(times)
        > TURNING * aircraft.max_acceleration / aircraft.cruise_speed
    )
    busy = 1 + np.flatnonzero((is_turning | is_still)[1:-1])
    widest = WIDEST * aircraft.cruise_speed**2 / aircraft.max_acceleration

    def between(start: float, end: float) -> Iterator[tuple[int, int, Loiter]]:
        within = np.flatnonzero((start <= times) & (times <= end))
        hovers = np.gradient(times)[within] @ is_still[within] >= SHORTEST_HOLD
        if len(within) > 1 and (abs(turned[within]).sum() > 1.8 * pi or hovers):
            side = can_circle * (1.0 if turned[within].sum() > 0 else -1.0)
            first, last = within[[0, -1]].tolist()
            yield first, last, _fitted(world, points[within], side, times[first], times[last])

    for run in np.split(busy, 1 + np.flatnonzero(np.diff(times[busy]) > STRAIGHT_FOR)):
        while len(run) > 1:
            places = flat(points[run])
            spread = (np.maximum.accumulate(places) - np.minimum.accumulate(places)).max(1)
            count = max(int(np.searchsorted(spread, widest)), 1)
            start, end, run = times[run[0]], times[run[count - 1]], run[count + 1 :]
            yield [choice for trim in TRIMS for choice in between(start + trim, end - trim)]


def _fitted(world: World, points: Array, side: float, start: float, end: float) -> Loiter:
    aircraft, centre = world.aircraft, points.mean(0)
    radius = float(norm(flat(points - centre)).mean()) * abs(side)
    if aircraft.min_speed:
        speed = float(
            np.clip(
                norm(np.diff(flat(points), axis=0)).sum() / (end - start),
                aircraft.min_speed,
                aircraft.max_speed,
            )
        )
        radius = max(radius, (speed + float(norm(world.wind)) / 2) ** 2 / aircraft.max_acceleration)
    else:
        radius = radius if radius >= TIGHTEST else 0.0
        speed = min(
            COPTER_RATE * radius, sqrt(min(COPTER_ACCELERATION, aircraft.max_acceleration) * radius)
        )
    if world.height_limits:
        ring = flat(centre) + to_vectors(1.1 * radius * np.exp(pi * 1j * np.arange(32) / 16))
        centre[2] = max(
            centre[2], world.height_limits.lowest_open(np.vstack([ring, flat(centre)])).max() + 3
        )
    return Loiter(centre, side * round(radius), speed, float(start), float(end))
