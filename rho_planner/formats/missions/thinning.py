"""A lap as straight legs between few waypoints, for an autopilot's mission."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.plan import Plan, Trajectory
from ...model.values import Array, at_height, flat, norm
from ...model.world import World
from ...planning.verify import is_clear_line

SPEED_STEP = 0.5  # m/s of change that is worth a command


@dataclass(frozen=True, eq=False)
class Legs:
    times: Array  # s at each waypoint; the last waypoint is the first again
    positions: Array
    error: float  # m, the most by which the legs miss the plan at any time

    @property
    def velocities(self) -> Array:
        return np.asarray(np.diff(self.positions, axis=0) / np.diff(self.times)[:, None])

    def speed_changes(self, wind: Array) -> dict[int, float]:
        """The new speed, relative to the wind, on each leg that needs one."""
        changes, current = {}, np.inf
        for leg, speed in enumerate(norm(flat(self.velocities) - wind).tolist()):
            if abs(speed - current) > SPEED_STEP:
                changes[leg] = current = speed
        return changes

    def as_flown(self, plan: Plan) -> Plan:
        """With the plan's schedule, and each corner rounded over half of its shorter leg."""
        seconds, velocities = np.diff(self.times), self.velocities
        blend = 0.499 * np.minimum(seconds, np.roll(seconds, 1))
        blends = np.column_stack([blend, seconds - np.roll(blend, -1)]).ravel()
        leg = np.repeat(np.arange(len(seconds)), 2)
        times, positions = (
            self.times[leg] + blends,
            self.positions[leg] + blends[:, None] * velocities[leg],
        )
        around = np.r_[-1, : len(leg), 0]
        times = times[around] + np.r_[-self.times[-1], np.zeros(len(leg)), self.times[-1]]
        rounded = Trajectory(times, positions[around], velocities[leg][around])
        knots = np.unique(np.concatenate([plan.times, times[1:-1]]).round(5))
        return Plan(knots, *rounded.at(knots), plan.on(knots).shares)


def thin(world: World, plan: Plan, tolerance: float, fits: Callable[[Legs], bool]) -> Legs:
    """The fewest legs within the tolerance, in m, or within the least wider one that fits."""
    times = np.unique(np.concatenate([plan.times, (plan.times[1:] + plan.times[:-1]) / 2]))
    planned = plan.at(times).position
    for widened in tolerance * 1.2 ** np.arange(80):
        points = _with_room(world, planned, widened / 2)
        kept = _split(world, times, planned, points, widened)
        between = np.column_stack([np.interp(times, times[kept], axis) for axis in points[kept].T])
        if fits(legs := Legs(times[kept], points[kept], float(norm(between - planned).max()))):
            if not is_clear_line(world, legs.positions):
                break
            return legs
    raise NoFeasiblePlanError(
        "no mission of that size keeps to the lap, its heights and its airspace"
    )


def _with_room(world: World, points: Array, metres: float) -> Array:
    """A plan hugs its least height, and a straight leg needs room to cut across the ground."""
    if not (headroom := world.headroom):
        return points
    room = headroom.room_at(points)
    lacking = np.maximum(min(metres, (headroom.max_height - headroom.min_height) / 3) - room, 0)
    moved = np.array([at_height(points, points[:, 2] + side * lacking) for side in (0, 1, -1)])
    return np.asarray(
        moved[np.argmax([headroom.room_at(each) for each in moved], 0), np.arange(len(points))]
    )


def _split(
    world: World, times: Array, planned: Array, points: Array, tolerance: float
) -> list[int]:
    """Douglas and Peucker's method on the distance at equal times, which also sees speed."""
    kept = np.linspace(0, len(times) - 1, 4).astype(int).tolist()
    spans = list(itertools.pairwise(kept))
    while spans:
        a, b = spans.pop()
        if b - a < 2:
            continue
        fraction = (times[a + 1 : b] - times[a]) / (times[b] - times[a])
        line = points[a] + fraction[:, None] * (points[b] - points[a])
        miss = norm(line - planned[a + 1 : b])
        if miss.max() <= tolerance:
            if is_clear_line(world, points[[a, b]]):
                continue
            miss = norm(line - points[a + 1 : b])
        kept.append(worst := a + 1 + int(np.argmax(miss)))
        spans += [(a, worst), (worst, b)]
    return sorted(kept)
