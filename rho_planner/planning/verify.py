"""The check that every plan passes before it leaves the planner.

It rests on the model alone and shares no code with either method. Limits are checked exactly,
between the knots as well as on them.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..model.airspace import Airspace
from ..model.height_limits import HeightLimits
from ..model.plan import Plan, State, Trajectory
from ..model.values import Array, flat, norm, to_complex, upward
from ..model.world import World

CHORD_TOLERANCE = 0.05  # m between the curve and the line that stands for it
RESERVE = 3 * CHORD_TOLERANCE
HEIGHT_TOLERANCE = 0.03  # m by which the room between two samples may be less than at them
DEEPER = 10.0  # m by which an aircraft that begins at a wrong height may stray further
FURTHER = 2.0  # m; the same for one that begins beside its own airspace


class Slack(NamedTuple):
    """By how much a limit may seem to be broken. The defaults are a planner's rounding."""

    position: float = 1e-3  # m
    velocity: float = 1e-4  # m/s, at an end
    share: float = 1e-6  # of any limit
    speed: float = 0.0  # m/s more
    acceleration: float = 0.0  # m/s² more
    seconds: float = 0.0  # over which the velocity and the acceleration are averaged


class Breach(NamedTuple):
    """A broken limit, at its worst."""

    fault: str
    amount: float
    unit: str
    time: float  # s

    def __str__(self) -> str:
        amount = f"{self.amount:.0f}" if self.amount >= 100 else f"{self.amount:.3g}"
        return f"{self.fault}, by {f'{amount} {self.unit}'.strip()} at t = {self.time:.1f} s"


EXACT = Slack()


def faults(
    world: World,
    plan: Plan,
    ends: tuple[State, State] | None,
    *,
    escaping: bool = False,
    reserve: float = RESERVE,
) -> list[str]:
    """What is wrong with a plan that should join these ends or, without any, close on itself.

    An `escaping` plan may begin in forbidden airspace, but not return to it once it is out.
    `reserve` is metres to spare from that airspace, so that a part of the plan passes again later.
    """
    arrays = (plan.times, plan.positions, plan.velocities, plan.shares)
    if not all(np.isfinite(array).all() for array in arrays) or plan.durations.min() <= 0:
        return ["a value is not finite, or time does not increase"]
    if plan.shares.shape != (len(plan.durations), len(world.names)):
        return ["the schedule does not fit the slots and nodes"]
    if plan.positions.shape[1] != world.axes:
        return ["the route has a height where it should have none, or the reverse"]
    if plan.shares.min() < 0:
        return ["shares out of range"]
    found = [breach.fault for breach in breaches(world, plan, ends or (plan.end, plan.start))]
    return found or airspace_faults(world, plan, escaping=escaping, reserve=reserve)


def breaches(
    world: World, plan: Plan, ends: tuple[State, State] | None, slack: Slack = EXACT
) -> list[Breach]:
    """The part of `faults` that is about the motion, the shares and any ends that are given."""
    aircraft, times, shares = world.aircraft, plan.times, plan.shares
    travelled = (plan.velocities[1:] + plan.velocities[:-1]) / 2 * plan.durations[:, None]
    jumps = norm(np.diff(plan.positions, axis=0) - travelled)
    velocities, accelerations = plan.velocities, plan.accelerations
    if 0 < slack.seconds < plan.duration:
        begins = np.minimum(times, plan.end_time - slack.seconds)
        changes = np.subtract(plan.at(begins + slack.seconds), plan.at(begins))
        velocities, accelerations = changes / slack.seconds
    airspeeds, climb = world.airspeed(velocities), upward(velocities)
    slowest = _least_speeds(flat(plan.velocities) - world.wind)
    found = []

    def at_most(fault: str, values: Array, limit: float, unit: str, more: float) -> None:
        if values[worst := int(values.argmax())] > limit + slack.share * abs(limit) + more:
            found.append(Breach(fault, float(values[worst] - limit), unit, float(times[worst])))

    at_most("the route jumps", jumps, 0, "m", slack.position)
    for knot, verb, end in zip((0, -1), ("begin", "end"), ends or (), strict=False):
        for own, wanted, unit, more in (
            (plan.positions, end.position, "m", slack.position),
            (plan.velocities, end.velocity, "m/s", slack.velocity),
        ):
            if (off := float(norm(own[knot, : len(wanted)] - wanted))) > more:  # never, if free
                found.append(Breach(f"it does not {verb} where it must", off, unit, times[knot]))
                break
    at_most("airspeed above max_speed", airspeeds, aircraft.max_speed, "m/s", slack.speed)
    at_most("airspeed below min_speed", -slowest, -aircraft.min_speed, "m/s", slack.speed)
    limit, more = aircraft.max_acceleration, slack.acceleration
    at_most("acceleration above max_acceleration", norm(accelerations), limit, "m/s²", more)
    at_most("climb above max_climb", climb, aircraft.max_climb, "m/s", slack.speed)
    at_most("sink above max_sink", -climb, aircraft.max_sink, "m/s", slack.speed)
    at_most("shares out of range", np.maximum(shares.sum(1), 1 - shares.min(1)), 1, "", 0)
    return found


def airspace_faults(
    world: World, route: Trajectory, *, escaping: bool = False, reserve: float = RESERVE
) -> list[str]:
    """The part of `faults` that is about where the route goes: zones, the fence and heights."""
    if world.airspace and not _stays_within(world.airspace, route, escaping, reserve):
        return ["it enters a no-fly zone or leaves the geofence"]
    if escaping and world.airspace and not _keeps_to(world.airspace.own, route):
        return ["it leaves its own airspace"]
    if world.height_limits and not _keeps_height(world.height_limits, route, escaping, reserve):
        return ["it is too low or too high, or enters a zone from above or below"]
    return []


def separation_faults(routes: Sequence[Trajectory], separation: float) -> list[str]:
    """The pairs of routes that come nearer than so many m, seen from above, at any two times."""
    lines = enumerate((shapely.LineString(chords(route)) for route in routes), 1)
    return [
        f"the routes of aircraft {i} and {j} are only {one.distance(other):.1f} m apart"
        for (i, one), (j, other) in combinations(lines, 2)
        if shapely.dwithin(one, other, separation + 2 * CHORD_TOLERANCE)
    ]


def chords(route: Trajectory) -> Array:
    """Return (P, 2) m: a polyline that stands for the route, to within CHORD_TOLERANCE."""
    sag = (norm(route.accelerations) * route.durations**2 / 8).max()
    count = int(np.sqrt(sag / CHORD_TOLERANCE)) + 1
    points = flat(route.within_slots(np.arange(count) / count).position).reshape(-1, 2)
    return np.vstack([points, flat(route.positions[-1])])


def is_clear_line(world: World, corners: Array) -> bool:
    """Whether straight legs through these places, (P, D) m, keep the airspace and the heights."""
    if world.airspace and not world.airspace.free.covers(shapely.LineString(flat(corners))):
        return False
    legs = (
        Trajectory(np.arange(2.0), np.array(pair), np.array([pair[1] - pair[0]] * 2))
        for pair in pairwise(corners)
    )
    return not world.height_limits or all(
        _keeps_height(world.height_limits, leg, False, 0) for leg in legs
    )


def _least_speeds(velocities: Array) -> Array:
    """Velocity moves along a segment in each slot; the least speed is its distance from zero."""
    knots = to_complex(velocities)
    first, change = knots[:-1], knots[1:] - knots[:-1]
    fraction = -(first * change.conj()).real / np.maximum((change * change.conj()).real, 1e-30)
    return np.asarray(abs(first + np.minimum(np.maximum(fraction, 0), 1) * change))


def _stays_within(airspace: Airspace, route: Trajectory, escaping: bool, reserve: float) -> bool:
    points, spare = chords(route), CHORD_TOLERANCE + reserve
    if escaping:
        points = points[
            min(int(np.argmax(airspace.room_at(points) > 2 * spare)), len(points) - 2) :
        ]
    grazes = shapely.dwithin(airspace.edge, shapely.LineString(points), spare)
    return bool(airspace.contains(points[0]) and not grazes)


def _keeps_to(own: BaseGeometry | None, route: Trajectory) -> bool:
    """An escape from a zone must not lead toward another aircraft, nor begin near one."""
    if own is None:
        return True
    strayed = shapely.distance(own, shapely.points(chords(route)))
    return bool(strayed.max() <= min(strayed[0] + FURTHER * (strayed[0] > 0), DEEPER))


def _keeps_height(
    height_limits: HeightLimits, route: Trajectory, escaping: bool, reserve: float
) -> bool:
    """Between two samples the room cannot shrink faster than the speeds and the slope allow.

    Each stretch is halved until that proves it clear, or a sample has too little room.
    """
    speed, climb = (
        np.maximum(each[1:], each[:-1])
        for each in (norm(flat(route.velocities)), abs(upward(route.velocities)))
    )
    parts = 1 + int((speed * route.durations).max() / height_limits.ground.cell)
    times = (route.times[:-1, None] + route.durations[:, None] * np.arange(parts) / parts).ravel()
    times = np.append(times, route.end_time)
    points = route.at(times).position
    room, least = height_limits.room_at(points), HEIGHT_TOLERANCE + reserve / 3
    slope = np.maximum(height_limits.steepest(points[:-1]), bool(height_limits.layers))
    rate = np.repeat(climb, parts) + np.repeat(speed, parts) * slope
    stretches = np.array([times[:-1], times[1:], room[:-1], room[1:], rate])
    if escaping and room[0] < 2 * least:
        arrived = int(np.argmax(room > 2 * least))
        height = (points[:, 2] - height_limits.ground.at(points))[: arrived + 1]
        if (
            not arrived
            or room[:arrived].min() < room[0] - DEEPER
            or height.min() < min(height[0], 0)
        ):
            return False
        stretches = stretches[:, arrived:]
    while stretches.size:
        if stretches[2:4].min() < least:
            return False
        start, end, before, after, rate = stretches
        proved = (before + after - rate * (end - start)) / 2 >= least - HEIGHT_TOLERANCE
        start, end, before, after, rate = stretches[:, ~proved]
        middle = (start + end) / 2
        room = height_limits.room_at(route.at(middle).position)
        stretches = np.hstack(
            [[start, middle, before, room, rate], [middle, end, room, after, rate]]
        )
    return True
