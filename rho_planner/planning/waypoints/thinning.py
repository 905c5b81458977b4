"""A plan as straight legs between few waypoints, for an autopilot's mission."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.plan import Plan, Trajectory
from ...model.values import Array, at_height, flat, norm
from ...model.world import World
from ..verify import is_clear_line
from .loiters import Loiter, loiters

SPEED_STEP = 0.5  # m/s of change that is worth a command


@dataclass(frozen=True, eq=False)
class Legs:
    """Straight legs between waypoints, and the loiters among them."""

    times: Array  # s at each waypoint
    positions: Array
    error: float  # m, the most by which the straight legs miss the plan at any time
    loiters: dict[int, Loiter] = field(default_factory=dict)  # that stand for these legs

    @property
    def velocities(self) -> Array:
        """The velocity on each leg, in m/s."""
        return np.asarray(np.diff(self.positions, axis=0) / np.diff(self.times)[:, None])

    @property
    def waypoints(self) -> Array:
        """The positions, with a loiter's two moved to its centre."""
        places = self.positions.copy()
        for leg, loiter in self.loiters.items():
            places[leg : leg + 2] = loiter.centre
        return places

    def speed_changes(self, wind: Array) -> dict[int, float]:
        """Return the new speed, relative to the wind, on each leg that needs one."""
        changes, current = {}, np.inf
        for leg, speed in enumerate(norm(flat(self.velocities) - wind).tolist()):
            if leg not in self.loiters and abs(speed - current) > SPEED_STEP:
                changes[leg] = current = speed
        return changes

    def as_flown(self, plan: Plan) -> list[Plan]:
        """Return the legs as plans with this schedule.

        A corner is rounded over half its shorter leg.
        """
        pieces = [loiter.as_flown(plan) for loiter in self.loiters.values()]
        for first, last in itertools.pairwise([-1, *sorted(self.loiters), len(self.times) - 1]):
            corners = slice(first + 1, last + 1)
            straight = Legs(self.times[corners], self.positions[corners], self.error)
            seconds, velocities = np.diff(straight.times), straight.velocities
            blend = np.pad(0.499 * np.minimum(seconds[1:], seconds[:-1]), 1)
            blends = np.column_stack([blend[:-1], seconds - blend[1:]]).ravel()
            leg = np.repeat(np.arange(len(seconds)), 2)
            times = straight.times[leg] + blends
            rounded = Trajectory(
                times, straight.positions[leg] + blends[:, None] * velocities[leg], velocities[leg]
            )
            knots = np.unique(
                np.concatenate([plan.between(times[0], times[-1]).times, times]).round(5)
            )
            pieces.append(Plan(knots, *rounded.at(knots), plan.on(knots).shares))
        return pieces


def thin(world: World, plan: Plan, tolerance: float, can_circle: bool | None = None) -> Legs:
    """Return the fewest legs within the tolerance, in m.

    Raises NoFeasiblePlanError if none are clear.

    Unless `can_circle` is None, circles and hovers become loiters, wherever those are clear.
    """
    times = np.unique(np.concatenate([plan.times, (plan.times[1:] + plan.times[:-1]) / 2]))
    planned = plan.at(times).position
    points = _with_room(world, planned, tolerance / 2)
    choices = (
        [] if can_circle is None else list(loiters(world, times, points, can_circle=can_circle))
    )
    while True:
        choices = list(filter(None, choices))
        found = [each[0] for each in choices]
        spans = {(first, last) for first, last, _ in found}
        kept = _split(world, times, planned, points, tolerance, spans)
        miss = norm(
            np.column_stack([np.interp(times, times[kept], axis) for axis in points[kept].T])
            - planned
        )
        for first, last in spans:
            miss[first:last] = 0
        by_leg = {kept.index(first): loiter for first, _, loiter in found}
        legs = Legs(times[kept], points[kept], float(miss.max()), by_leg)
        places = legs.waypoints
        clear = [
            loiter.is_clear(world, places[[leg - 1, leg + 2]]) for leg, loiter in by_leg.items()
        ]
        if all(clear):
            break
        choices = [each if ok else each[1:] for each, ok in zip(choices, clear, strict=True)]
    if not is_clear_line(world, places):
        raise NoFeasiblePlanError("no straight legs keep to the plan, its heights and its airspace")
    return legs


def _with_room(world: World, points: Array, metres: float) -> Array:
    """A plan hugs its least height, and a straight leg needs room to cut across the ground."""
    if not (height_limits := world.height_limits):
        return points
    room = height_limits.room_at(points)
    lacking = np.maximum(
        min(metres, (height_limits.max_height - height_limits.min_height) / 3) - room, 0
    )
    moved = np.array([at_height(points, points[:, 2] + side * lacking) for side in (0, 1, -1)])
    return np.asarray(
        moved[np.argmax([height_limits.room_at(each) for each in moved], 0), np.arange(len(points))]
    )


def _split(
    world: World,
    times: Array,
    planned: Array,
    points: Array,
    tolerance: float,
    whole: set[tuple[int, int]],
) -> list[int]:
    """Douglas and Peucker's method on the distance at equal times, which also sees speed.

    The spans that are to stay `whole` are not split.
    """
    ends = (0, len(times) - 1, *itertools.chain(*whole))
    kept = sorted(ends) if whole else np.linspace(0, len(times) - 1, 4).astype(int).tolist()
    spans = [span for span in itertools.pairwise(kept) if span not in whole]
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
