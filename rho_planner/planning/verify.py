"""The check that every plan passes before it leaves the planner.

It rests on the model alone and shares no code with either method. Limits are checked exactly,
between the knots as well as on them.
"""

import numpy as np
import shapely

from ..model.airspace import Airspace
from ..model.plan import Plan, State, Trajectory
from ..model.values import Array, norm
from ..model.world import World

POSITION_TOLERANCE = 1e-3  # m
VELOCITY_TOLERANCE = 1e-4  # m/s
ROUNDING = 1e-6  # relative
CHORD_TOLERANCE = 0.05  # m between the curve and the line that stands for it
RESERVE = 3 * CHORD_TOLERANCE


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
    aircraft, air = world.aircraft, plan.velocities - world.wind
    start, end = ends or (plan.end, plan.start)
    travelled = (plan.velocities[1:] + plan.velocities[:-1]) / 2 * plan.durations[:, None]
    broken = {
        "the route jumps": (
            norm(np.diff(plan.positions, axis=0) - travelled).max() > POSITION_TOLERANCE
        ),
        "it does not begin where it must": not _same(plan.start, start),
        "it does not end where it must": not _same(plan.end, end),
        "airspeed above max_speed": norm(air).max() > aircraft.max_speed * (1 + ROUNDING),
        "airspeed below min_speed": _least_speed(air) < aircraft.min_speed * (1 - ROUNDING),
        "acceleration above max_acceleration": (
            norm(plan.accelerations).max() > aircraft.max_acceleration * (1 + ROUNDING)
        ),
        "shares out of range": plan.shares.min() < 0 or plan.shares.sum(1).max() > 1 + ROUNDING,
    }
    found = [fault for fault, is_broken in broken.items() if is_broken]
    if not found and world.airspace and not _stays_within(world.airspace, plan, escaping, reserve):
        found.append("it enters a no-fly zone or leaves the geofence")
    return found


def _same(one: State, other: State) -> bool:
    return bool(
        norm(one.position - other.position) <= POSITION_TOLERANCE
        and norm(one.velocity - other.velocity) <= VELOCITY_TOLERANCE
    )


def _least_speed(velocities: Array) -> float:
    """Velocity moves along a segment in each slot; the least speed is its distance from zero."""
    first, change = velocities[:-1], np.diff(velocities, axis=0)
    fraction = -(first * change).sum(1) / np.maximum((change**2).sum(1), 1e-30)
    return float(norm(first + np.clip(fraction, 0, 1)[:, None] * change).min())


def _stays_within(airspace: Airspace, route: Trajectory, escaping: bool, reserve: float) -> bool:
    sag = (norm(route.accelerations) * route.durations**2 / 8).max()
    chords = int(np.sqrt(sag / CHORD_TOLERANCE)) + 1
    points = route.within_slots(np.arange(chords) / chords).position.reshape(-1, 2)
    points = np.vstack([points, route.positions[-1]])
    spare = CHORD_TOLERANCE + reserve
    if escaping:
        points = points[
            min(int(np.argmax(airspace.room_at(points) > 2 * spare)), len(points) - 2) :
        ]
    grazes = shapely.dwithin(airspace.edge, shapely.LineString(points), spare)
    return bool(airspace.contains(points[0]) and not grazes)
