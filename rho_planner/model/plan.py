"""Trajectories with constant acceleration in each slot, and plans: a trajectory with a schedule."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .values import Array, flat, norm

INSTANT = 1e-6  # s; times closer than this are the same knot


def subdivided(knots: Array, longest: float) -> Array:
    """Return the knots, and evenly spaced ones wherever they are more than `longest` apart."""
    parts = np.maximum(np.ceil(np.diff(knots) / longest - 1e-9), 1)
    return np.asarray(np.interp(np.arange(parts.sum() + 1), np.append(0, parts.cumsum()), knots))


class State(NamedTuple):
    """A position and a velocity, or arrays of them."""

    position: Array  # m
    velocity: Array  # m/s over the ground; NaN at a route's end where any will do

    @property
    def has_free_velocity(self) -> bool:
        """Whether, as the end of a route, it fixes only the position."""
        return bool(np.isnan(self.velocity).any())


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A route in time, with constant acceleration between its knots.

    Its vectors have D parts: east and north and, where the height is free, up.
    """

    times: Array  # s; N slots have N + 1 knots
    positions: Array  # q[n]: (N + 1, D) m
    velocities: Array  # v[n]: (N + 1, D) m/s over the ground

    @cached_property
    def durations(self) -> Array:
        """δ of each slot: (N,) s."""
        return np.asarray(self.times[1:] - self.times[:-1])

    @cached_property
    def accelerations(self) -> Array:
        """a[n] of (12): (N, D) m/s²."""
        return np.asarray((self.velocities[1:] - self.velocities[:-1]) / self.durations[:, None])

    @property
    def start_time(self) -> float:
        """The time of the first knot, in s."""
        return float(self.times[0])

    @property
    def end_time(self) -> float:
        """The time of the last knot, in s."""
        return float(self.times[-1])

    @property
    def duration(self) -> float:
        """The time from the first knot to the last, in s."""
        return self.end_time - self.start_time

    @property
    def distance(self) -> float:
        """The length of the route over the ground, in m."""
        return float(norm(np.diff(flat(self.positions), axis=0)).sum())

    @property
    def start(self) -> State:
        """The state at the first knot."""
        return State(self.positions[0], self.velocities[0])

    @property
    def end(self) -> State:
        """The state at the last knot."""
        return State(self.positions[-1], self.velocities[-1])

    def slot_at(self, time: Array | float) -> Array:
        """Return the slot of each time in s; the first or the last beyond the ends."""
        return np.asarray(self.times[1:-1].searchsorted(time + INSTANT / 2, "right"))

    def at(self, time: Array | float) -> State:
        """Return the state by (12) and (13): (..., D) m and m/s at times (...) s."""
        slot = self.slot_at(time)
        since = np.asarray(time - self.times[slot])[..., None]
        velocity, gained = self.velocities.take(slot, 0), self.accelerations.take(slot, 0) * since
        return State(
            self.positions.take(slot, 0) + (velocity + gained / 2) * since, velocity + gained
        )

    def within_slots(self, fractions: Array) -> State:
        """Return (N, F, D) m and m/s, at F fractions of every slot."""
        since = (self.durations[:, None] * fractions)[..., None]
        velocity, gained = self.velocities[:-1, None], self.accelerations[:, None] * since
        return State(self.positions[:-1, None] + (velocity + gained / 2) * since, velocity + gained)

    def on_slots(self, longest: float) -> "Trajectory":
        """Return the same route, with its slots cut into parts of at most so many seconds."""
        knots = subdivided(self.times, longest)
        return Trajectory(knots, *self.at(knots))

    def backwards(self) -> "Trajectory":
        """Return the same route from its end to its start, over the same span of time."""
        times = self.start_time + self.end_time - self.times[::-1]
        return Trajectory(times, self.positions[::-1], -self.velocities[::-1])

    def scheduled(self, shares: Array) -> "Plan":
        """Return this route with these shares, (N, L)."""
        return Plan(self.times, self.positions, self.velocities, shares)

    def evenly_shared(self, nodes: int) -> "Plan":
        """Return this route with an equal share for each of so many nodes."""
        return self.scheduled(np.full((len(self.durations), nodes), 1 / nodes))


@dataclass(frozen=True, eq=False)
class Plan(Trajectory):
    """A trajectory with a schedule: each node's share of each slot."""

    shares: Array  # ρ_l[n] of (9) and (10): (N, L)

    def between(self, start: float, end: float) -> "Plan":
        """Return the part from one time to another, in s."""
        inner = self.times[(self.times > start + INSTANT) & (self.times < end - INSTANT)]
        return self.on(np.concatenate([[start], inner, [end]]))

    def on(self, knots: Array) -> "Plan":
        """Return the same plan on other knots, which must include its own over their span."""
        slots = self.slot_at((knots[1:] + knots[:-1]) / 2)
        return Plan(knots, *self.at(knots), self.shares.take(slots, 0))

    def starting_at(self, time: float) -> "Plan":
        """Return the same plan at another time."""
        return Plan(self.times - self.times[0] + time, self.positions, self.velocities, self.shares)

    def lasting(self, seconds: float) -> "Plan":
        """Return the same route and shares, flown from time 0 in so many seconds."""
        factor = seconds / self.duration
        times = factor * (self.times - self.start_time)
        return Plan(times, self.positions, self.velocities / factor, self.shares)

    def moved(self, offset: Array) -> "Plan":
        """Return the same plan, shifted by (2,) m."""
        shift = np.append(offset, 0)[: self.positions.shape[1]]
        return Plan(self.times, self.positions + shift, self.velocities, self.shares)

    def widened(self, own: Array) -> "Plan":
        """Return the plan of the nodes that a mask, (L,), keeps, with a share for every node."""
        shares = np.zeros((len(self.durations), len(own)))
        shares[:, own] = self.shares
        return self.scheduled(shares)

    def then(self, *others: "Plan") -> "Plan":
        """Return this plan followed by others, each taking over when the one before ends."""
        parts = [self]
        for other in others:
            parts.append(other.starting_at(parts[-1].end_time))
        knots = (
            np.concatenate([*(getattr(p, key)[:-1] for p in parts), getattr(parts[-1], key)[-1:]])
            for key in ("times", "positions", "velocities")
        )
        return Trajectory(*knots).scheduled(np.concatenate([part.shares for part in parts]))

    def entered_at(self, knot: int) -> "Plan":
        """Return the same closed lap, begun at another of its knots."""
        if knot == 0:
            return self
        time = float(self.times[knot])
        lap = self.between(time, self.end_time).then(self.between(self.start_time, time))
        return lap.starting_at(self.start_time)
