"""Where a plan circles or hovers, as the one mission item that can stand for it."""

from collections.abc import Iterator
from math import pi
from typing import NamedTuple

import numpy as np
import shapely

from ...model.autopilot import ARDUPILOT, Autopilot
from ...model.plan import INSTANT, Plan
from ...model.values import Array, at_height, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..verify import is_clear_line
from .flying.arducopter import circle_speed
from .waypoint import Waypoint, positions_of

TURNING = 0.35  # of the hardest turn at cruising speed
STRAIGHT_FOR = 6.0  # s that end a loiter
TRIMS = (0, 4, 8, 16)  # s left to waypoints at each end, where the legs to a loiter are blocked
WIDEST = 4.5  # times the tightest radius at cruising speed: across the ground that one covers
STILL, SHORTEST_HOLD, TIGHTEST = 1.0, 4.0, 5.0  # m/s, s and m: a multirotor that hovers
WINDING, STRAY = 2.6, 1.7  # its length over its width; its ends' distance over the median
LEAST_BITS = 0.6  # of what the plan fetches there from any one node
AROUND = np.exp(pi * 1j * np.arange(33) / 16)


class Loiter(NamedTuple):
    """A circle or a hover, and the samples of a plan that it stands for."""

    first: int
    last: int
    waypoint: Waypoint


def loiters(
    world: World, autopilot: Autopilot, plan: Plan, times: Array, points: Array
) -> Iterator[list[Loiter]]:
    """Yield for each place ever shorter loiters. `points` are the plan's at these times."""
    aircraft, steps = world.aircraft, np.diff(to_complex(points)) / np.diff(times)
    turned = np.pad(np.angle(steps[1:] * steps[:-1].conj()), 1) * np.pad(abs(steps[1:]) > STILL, 1)
    is_still, seconds = np.append(abs(steps) < STILL, False), np.gradient(times)
    is_still &= not aircraft.min_speed
    is_turning = abs(turned) / seconds > TURNING * aircraft.max_acceleration / aircraft.cruise_speed
    busy = 1 + np.flatnonzero((is_turning | is_still)[1:-1])
    widest = WIDEST * aircraft.cruise_speed**2 / aircraft.max_acceleration

    def between(start: float, end: float) -> Iterator[Loiter]:
        within = np.flatnonzero((start - INSTANT <= times) & (times <= end + INSTANT))
        if len(within) < 2:
            return
        away = norm(flat(points[within] - np.median(points[within], axis=0)))
        near = np.flatnonzero(away <= STRAY * np.median(away) + TIGHTEST)
        within = within[near[0] : near[-1] + 1]
        hovers = seconds[within] @ is_still[within] >= SHORTEST_HOLD - INSTANT
        metres = norm(np.diff(flat(points[within]), axis=0)).sum()
        winds = metres > WINDING * np.ptp(flat(points[within]), axis=0).max()
        if len(within) > 1 and ((winds and abs(turned[within]).sum() > 1.7 * pi) or hovers):
            first, last = within[[0, -1]].tolist()
            side = 1 if turned[within].sum() > 0 else -1
            loiter = _fitted(world, autopilot, points[within], side, times[last] - times[first])
            airtime = seconds[within, None] * plan.shares[plan.slot_at(times[within])]
            if _hears_as_well(world, loiter, points[within], airtime):
                yield Loiter(first, last, loiter)

    for run in np.split(busy, 1 + np.flatnonzero(np.diff(times[busy]) > STRAIGHT_FOR + INSTANT)):
        while len(run) > 1:
            places = flat(points[run])
            spread = (np.maximum.accumulate(places) - np.minimum.accumulate(places)).max(1)
            count = max(int(np.searchsorted(spread, widest)), 1)
            start, end, run = times[run[0]], times[run[count - 1]], run[count + 1 :]
            yield [choice for trim in TRIMS for choice in between(start + trim, end - trim)]


def circle_at(world: World, centre: Waypoint, radius: float) -> Waypoint:
    """Return a circle, to the right if the radius is negative, that the aircraft can fly."""
    aircraft, size, z = world.aircraft, abs(radius), centre.z
    if aircraft.min_speed:
        downwind = centre.speed + float(norm(world.wind)) / 2
        size = max(size, downwind**2 / aircraft.max_acceleration)
    if world.height_limits:
        ring = to_vectors(centre.place + 1.1 * size * np.append(AROUND, 0))
        z = max(z, float(world.height_limits.lowest_open(ring).max()) + 3)
    return centre._replace(z=z, radius=float(np.copysign(round(size), radius)))


def is_clear_loiter(world: World, loiter: Waypoint, neighbours: Array) -> bool:
    """Return whether a loiter, and its legs from and to (2, 3) m, keep the limits."""
    ring = at_height(to_vectors(loiter.place + 1.1 * loiter.radius * AROUND[::2]), loiter.z)
    swept = [shapely.MultiPoint(flat(np.vstack([ring, each]))).convex_hull for each in neighbours]
    if world.airspace and not all(map(world.airspace.free.covers, swept)):
        return False
    touches = (*positions_of([loiter]), *ring[:-1:4])
    lines = ring, *(np.array([neighbours[0], touch, neighbours[1]]) for touch in touches)
    return not world.height_limits or all(is_clear_line(world, line) for line in lines)


def _fitted(
    world: World, autopilot: Autopilot, points: Array, side: int, seconds: float
) -> Waypoint:
    centre = points.mean(0)
    radius = float(norm(flat(points - centre)).mean())
    speed = float(norm(np.diff(flat(points), axis=0)).sum() / seconds)
    if autopilot.has_wings:
        speed = min(max(speed, world.aircraft.min_speed), world.aircraft.max_speed)
    elif autopilot.firmware == ARDUPILOT and radius >= TIGHTEST:
        speed = circle_speed(autopilot, radius)
        radius *= 2 * pi * radius / speed <= seconds
    else:
        radius = 0.0
    middle = Waypoint(complex(*centre[:2]), float(centre[2]), speed, float(seconds))
    return circle_at(world, middle, side * radius)


def _hears_as_well(world: World, loiter: Waypoint, points: Array, airtime: Array) -> bool:
    """A plan that drifts as it circles may serve nodes that no one place can."""
    talks = airtime.sum(0) > 0
    channel, airtime = world.channel.only(talks), airtime[:, talks]
    ring = at_height(to_vectors(loiter.place + loiter.radius * AROUND[1::2]), loiter.z)
    planned = (airtime * channel.rates(points)).sum(0)
    return bool((airtime.sum(0) * channel.rates(ring).mean(0) >= LEAST_BITS * planned).all())
