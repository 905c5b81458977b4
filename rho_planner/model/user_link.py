"""One node's link by a user's own rate function, and what samples of it show."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from .user_functions import UserRate
from .values import Array, at_height, to_vectors

SCALE = 5.0  # m: samples are evenly spaced in log(distance² + SCALE²)
STEP = 0.05  # of that logarithm, which is 2.5 % of the distance
BEARINGS = np.radians(np.arange(-190.0, 191, 5))  # left of east; they overlap at the seam
SHARP, CLOSER = 0.02, 200  # of the top rate: a fall between so many times closer samples is a step
OVERHEAD = 10  # samples, in which a bearing means little
FADED = 1e-5  # of the top rate


@dataclass(frozen=True, eq=False)
class UserLink:
    """The function, for one node and the places from which it may be heard."""

    rate: UserRate
    name: str
    lowest: float  # m from the antenna up to the lowest flight over it
    farthest: float  # m to which it is sampled

    def __getstate__(self) -> dict[str, Any]:
        """The samples are left out."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def log_squares(self) -> Array:
        """(R,): log(distance² + SCALE²) of each sample."""
        return np.arange(2 * np.log(SCALE), 2 * np.log(self.farthest) + STEP, STEP)

    @property
    def distances(self) -> Array:
        """(R,) m, horizontal."""
        return np.asarray(np.sqrt(np.maximum(np.exp(self.log_squares) - SCALE**2, 0)))

    def sampled(self, distances: Array, heights: Array | float, bearings: Array) -> Array:
        """Return (..., B) bit/s at horizontal distances and heights, (...) m, on B bearings."""
        places = to_vectors(distances[..., None] * np.exp(1j * bearings))
        return self.rate(at_height(places, np.asarray(heights)[..., None]), self.name)

    @cached_property
    def bearings(self) -> Array:
        """Those on which it must be sampled: one alone, if they are all alike."""
        rates = self.sampled(self.distances[1::7], self.lowest, BEARINGS)
        return BEARINGS if np.ptp(rates, axis=1).max() > 1e-6 * rates.max() else np.zeros(1)

    @cached_property
    def profile(self) -> Array:
        """(R, B) bit/s in the lowest flight."""
        return self.sampled(self.distances, self.lowest, self.bearings)

    def in_space(self, angles: Array, stride: int) -> Array:
        """Return (R, A, B) bit/s at angles of elevation, with every n-th distance and bearing.

        Where no angle is below the horizon, no sample is far below the lowest flight.
        """
        if (key := (len(angles), stride)) not in self._in_space:
            slant = np.exp(self.log_squares[::stride, None] / 2)
            lowest = min(self.lowest / 2, self.lowest) if angles[0] >= 0 else -np.inf
            up = np.maximum(slant * np.sin(angles), lowest)
            self._in_space[key] = self.sampled(slant * np.cos(angles), up, self.bearings[::stride])
        return self._in_space[key]

    @cached_property
    def _in_space(self) -> dict[tuple[int, int], Array]:
        return {}

    @cached_property
    def has_sharp_edges(self) -> bool:
        """Whether the rate falls in steps: its steepest fall stays as the samples close in."""
        rates, least = self.profile[OVERHEAD:], SHARP * self.profile.max()
        places = self.distances[OVERHEAD:, None] * np.exp(1j * self.bearings)
        for axis in range(1 + (len(self.bearings) > 1)):
            falls = abs(np.diff(rates, axis=axis))
            i, j = np.unravel_index(falls.argmax(), falls.shape)
            line = np.linspace(places[i, j], places[i + 1 - axis, j + axis], CLOSER)
            finer = self.rate(at_height(to_vectors(line), self.lowest), self.name)
            if abs(np.diff(finer)).max() > least:
                return True
        return False

    @cached_property
    def has_edges(self) -> bool:
        """Whether there are places, near the site, from which nothing is heard."""
        return self.has_sharp_edges or bool(self.profile.min() < FADED * self.profile.max())
