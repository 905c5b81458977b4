"""A trajectory as a quadratic B-spline: one control point a slot, p_n = q_n + v_n δ_n / 2.

Then v_n = 2 (p_n − p_{n−1}) / (δ_{n−1} + δ_n), and the equations of motion, (15d) to (15g), hold
by construction. There is one more point at each end: on a closed lap a copy from the other end,
(8f), and otherwise the pinned end itself, (15j) and (15k), as a slot of no duration. Its
neighbour is pinned too, unless the velocity there is free.
Points are rows of D numbers, as in a trajectory.
"""

from copy import copy

import numpy as np

from ...model.plan import State, Trajectory
from ...model.values import Array, to_vectors


class Spline:
    """The knots and the ends of a trajectory, which turn control points into it and back."""

    def __init__(self, knots: Array, ends: tuple[State, State] | None) -> None:
        self.knots, self.ends = knots, ends
        self.durations = np.diff(knots)
        outer = (0.0, 0.0) if ends else (self.durations[-1], self.durations[0])
        padded = np.concatenate([[outer[0]], self.durations, [outer[1]]])
        self.gaps = (padded[1:] + padded[:-1]) / 2  # s between neighbouring points
        self.unknown = self._number_unknowns()  # of each point; −1 where it is pinned
        self.unknowns = int(self.unknown.max()) + 1

    def _number_unknowns(self) -> Array:
        slots = len(self.durations)
        if self.ends:
            first, last = (1 if end.has_free_velocity else 2 for end in self.ends)
            unknown = np.arange(slots + 2) - first
            unknown[:first] = unknown[-last:] = -1
            return unknown
        # Numbering a ring from both ends at once keeps its Hessian banded.
        slot = np.arange(-1, slots + 1) % slots
        return np.asarray(np.minimum(2 * slot, 2 * (slots - slot) - 1))

    def stretched(self, factor: float) -> "Spline":
        """Return the spline with every slot so many times as long."""
        other = copy(self)
        other.knots = self.knots[0] + factor * (self.knots - self.knots[0])
        other.durations, other.gaps = factor * self.durations, factor * self.gaps
        return other if factor != 1 else self

    def fit(self, route: Trajectory) -> Array:
        """Return control points near a route; exactly on it if its knots are among these."""
        position, velocity = route.at(self.knots)
        step = (velocity[:-1] - velocity[1:]) * self.durations[:, None] / 4
        return self.complete((position[:-1] + position[1:]) / 2 + step)

    def along(self, places: Array, seconds: Array) -> Array:
        """Return level control points on a complex polyline, given each leg's relative time."""
        knots, elapsed = self.knots, np.concatenate([[0], np.cumsum(seconds + 1e-9)])
        times = knots[0] + elapsed * (knots[-1] - knots[0]) / elapsed[-1]
        return self.complete(to_vectors(np.interp((knots[1:] + knots[:-1]) / 2, times, places)))

    def widened_in_bends(self, points: Array, share: float) -> Array:
        """Return the points moved out of their bends. At 1/8 the curve passes where they were."""
        return self.complete(points[1:-1] - share * (points[2:] - 2 * points[1:-1] + points[:-2]))

    def complete(self, inner: Array) -> Array:
        """Return all the control points, given one for each slot."""
        points = np.concatenate([inner[-1:], inner, inner[:1]])
        if self.ends:
            (first, leaving), (last, arriving) = np.array(self.ends)[..., : inner.shape[1]]
            points[0], points[-1] = first, last
            if self.unknown[-2] < 0:
                points[-2] = last - arriving * self.gaps[-1]
            if self.unknown[1] < 0:
                points[1] = first + leaving * self.gaps[0]
        return points

    def trajectory(self, points: Array) -> Trajectory:
        """Return the trajectory of control points, (N + 2, D) m."""
        velocities = np.diff(points, axis=0) / self.gaps[:, None]
        after = np.append(self.durations, 0.0 if self.ends else self.durations[0])
        positions = points[1:] - velocities * after[:, None] / 2
        return Trajectory(self.knots, positions, velocities)
