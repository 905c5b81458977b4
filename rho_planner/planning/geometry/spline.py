"""A trajectory as a quadratic B-spline: one control point a slot, p_n = q_n + v_n δ_n / 2.

Then v_n = 2 (p_n − p_{n−1}) / (δ_{n−1} + δ_n), and the equations of motion, (15d) to (15g), hold
by construction. There is one more point at each end: on a closed lap a copy from the other end,
(8f), and otherwise the pinned end itself, (15j) and (15k), as a slot of no duration. Its
neighbour is pinned too, unless the velocity there is free.
Points are rows of D numbers, as in a trajectory.
"""

from copy import copy

import numpy as np
from scipy.linalg.lapack import dgtsv

from ...model.plan import INSTANT, State, Trajectory
from ...model.values import Array, to_vectors


class Spline:
    """The knots and the ends of a trajectory, which turn control points into it and back."""

    def __init__(self, knots: Array, ends: tuple[State, State] | None) -> None:
        self.knots, self.ends = knots, ends
        self.durations = knots[1:] - knots[:-1]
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
        if factor == 1:
            return self
        other = copy(self)
        other.knots = self.knots[0] + factor * (self.knots - self.knots[0])
        other.durations, other.gaps = factor * self.durations, factor * self.gaps
        return other

    def fit(self, route: Trajectory) -> Array:
        """Return control points near a route; exactly on it if its knots are among these."""
        position, velocity = route.at(self.knots)
        step = (velocity[:-1] - velocity[1:]) * self.durations[:, None] / 4
        return self.complete((position[:-1] + position[1:]) / 2 + step)

    def fit_smoothly(self, route: Trajectory) -> Array:
        """Return `fit`, but on a cubic spline through the route's knots where its slots are cut.

        In a turn, the velocity in a long slot goes along a chord, so the speed dips and rises
        again. Shorter slots that followed it exactly would keep that ripple.
        """
        points = self.fit(route)
        cuts = self.knots.searchsorted(route.times - INSTANT)
        is_cut = cuts[1:] - cuts[:-1] > 1
        if not (is_free := is_cut[1:] & is_cut[:-1]).any():  # the knots whose velocity may change
            return points
        # These changes of velocity make the acceleration continuous, and move no knot.
        pace, jumps = 1 / route.durations, np.zeros(route.velocities.shape)
        before, after = pace[:-1] * is_free, pace[1:] * is_free
        jumps[1:-1] = (route.accelerations[1:] - route.accelerations[:-1]) * is_free[:, None]
        diagonal = np.concatenate([[1], 4 * (pace[:-1] + pace[1:]), [1]])
        changes = dgtsv(np.append(2 * before, 0), diagonal, np.append(0, 2 * after), jumps)[3]
        middles = (self.knots[1:] + self.knots[:-1]) / 2
        n = route.slot_at(middles)
        u = np.minimum(np.maximum((middles - route.times[n]) * pace[n], 0), 1)
        arc, lever = route.durations[n] * u * (1 - u), self.durations**2 * pace[n] / 4
        first, last = arc * (1 - u) - lever * (3 * u - 2), -arc * u - lever * (3 * u - 1)
        moved = first[:, None] * changes.take(n, 0) + last[:, None] * changes.take(n + 1, 0)
        return self.complete(points[1:-1] + moved)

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
            (start, end), axes = self.ends, inner.shape[1]
            first, leaving, last, arriving = (vector[:axes] for vector in (*start, *end))
            points[0], points[-1] = first, last
            if self.unknown[-2] < 0:
                points[-2] = last - arriving * self.gaps[-1]
            if self.unknown[1] < 0:
                points[1] = first + leaving * self.gaps[0]
        return points

    def trajectory(self, points: Array) -> Trajectory:
        """Return the trajectory of control points, (N + 2, D) m."""
        velocities = (points[1:] - points[:-1]) / self.gaps[:, None]
        after = np.append(self.durations, 0.0 if self.ends else self.durations[0])
        positions = points[1:] - velocities * after[:, None] / 2
        return Trajectory(self.knots, positions, velocities)
