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

    def fit_smoothly(self, route: Trajectory) -> Array:
        """Return `fit`, but on a cubic spline through the route's knots where its slots are cut.

        In a turn, the velocity in a long slot goes along a chord, so the speed dips and rises
        again. Shorter slots that followed it exactly would keep that ripple.
        """
        h, means = route.durations[:, None], (route.velocities[1:] + route.velocities[:-1]) / 2
        is_cut = np.diff(self.knots.searchsorted(route.times - INSTANT)) > 1
        free = 1 + np.flatnonzero(is_cut[1:] & is_cut[:-1])  # knots whose velocity may change
        bands, sides = np.zeros((3, len(route.times))), route.velocities.copy()
        before, after, bands[1] = h[free - 1], h[free], 1
        bands[:, free] = np.hstack([after, 2 * (before + after), before]).T
        sides[free] = 3 * (after * means[free - 1] + before * means[free])
        changes = dgtsv(bands[0, 1:], bands[1], bands[2, :-1], sides)[3] - route.velocities
        middles = (self.knots[1:] + self.knots[:-1]) / 2
        n = route.slot_at(middles)
        h, first, last = h[n], changes[n], changes[n + 1]
        u = np.clip((middles - route.times[n])[:, None] / h, 0, 1)
        moved = h * u * (1 - u) * ((1 - u) * first - u * last)
        pulled = ((6 * u - 4) * first + (6 * u - 2) * last) / h
        return self.complete(
            self.fit(route)[1:-1] + moved - pulled * self.durations[:, None] ** 2 / 8
        )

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
