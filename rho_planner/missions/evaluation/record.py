"""A flight as a user gives it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...errors import BadInputError
from ...model.scenario import MAX_SPAN
from ...model.values import Array, flat, norm
from ...model.world import World

FASTEST = 3000.0  # m/s, beyond which the times must be in another unit
ON_THE_GROUND = 5.0  # m above it
LEVELLED = 2.0  # m under the flight's height, at which a take-off has ended


@dataclass(frozen=True, eq=False)
class Record:
    """N rows of a time and a position, and whatever else is known of them."""

    source: str  # as messages name it
    kind: Literal["plan", "flight", "track", "mission"]
    times: Array  # s
    positions: Array  # (N, 2) or, with z, (N, 3) m
    shares: Array | None = None  # (N, L), each until the next row
    velocities: Array | None = None  # m/s, if the acceleration is constant from row to row
    laps: Array | None = None  # of a flight.csv: each row's lap, or 0
    ends: Array | None = None  # (2, 2) m: where it takes off and lands, if that is left out

    def check(self, world: World, where: Callable[[int], str]) -> None:
        """Raise BadInputError if it cannot be scored. `where` names a row."""
        if len(self.times) < 2:
            raise BadInputError(f"{self.source}: has {len(self.times)} row(s), and 2 are needed")
        columns = (self.times[:, None], self.positions, self.shares, self.velocities)
        is_finite = np.all([np.isfinite(c).all(1) for c in columns if c is not None], axis=0)
        steps = np.diff(self.times, prepend=-np.inf)
        away = norm(flat(self.positions) - world.channel.sites.mean(0))
        for is_wrong, cause in (
            (~is_finite, "a value is not a finite number"),
            (steps < 0, "time runs backward"),
            (steps == 0, "time stands still"),
            (away > 2 * MAX_SPAN, f"is over {2 * MAX_SPAN / 1e3:.0f} km from the nodes"),
        ):
            if is_wrong.any():
                raise BadInputError(f"{self.source}: {where(int(np.argmax(is_wrong)))}: {cause}")
        speed = float(np.median(norm(np.diff(self.positions, axis=0)) / steps[1:]))
        if speed > FASTEST and speed > 10 * world.aircraft.max_speed:
            raise BadInputError(f"{self.source}: moves at {speed:.3g} m/s; give times in seconds")
        if world.height_limits and self.positions.shape[1] < 3:
            raise BadInputError(f"{self.source}: has no heights, and the scenario's is free")

    def rows(self, kept: slice) -> "Record":
        """Return a part of it."""
        arrays = {
            k: v[kept]
            for k, v in vars(self).items()
            if np.shape(v)[:1] == self.times.shape and k != "ends"
        }
        return replace(self, **arrays)

    def airborne(self, ground: Array, floor: Array | None) -> list["Record"]:
        """Return each flight of it, without the take-off and the landing.

        `ground` is the z under each row, and `floor` the lowest allowed where the height is free.
        """
        if self.kind == "plan" or self.positions.shape[1] < 3:
            return [self]
        z = self.positions[:, 2]
        is_up = z - ground > min(ON_THE_GROUND, (z - ground).max() / 3)
        flights = []
        for first, last in np.flatnonzero(np.diff(np.r_[False, is_up, False])).reshape(-1, 2):
            level = np.median(z[first:last]) - LEVELLED if floor is None else floor[first:last]
            if len(high := first + np.flatnonzero(z[first:last] >= level)):
                first, last = high[0] if first else 0, high[-1] + 1 if last < len(z) else last
            if last - first > 1 and (z - ground)[first:last].max() > min(
                2 * ON_THE_GROUND, (z - ground).max() / 2
            ):
                flights.append(self.rows(slice(first, last)))
        return flights or [self]
