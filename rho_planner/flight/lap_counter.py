"""Which lap is being flown, and what it has brought in so far."""

import numpy as np

from ..model.plan import INSTANT
from ..model.world import Totals
from .active_plan import ActivePlan


class LapCounter:
    """Counts the laps and the solves, and knows the totals at the present lap's start."""

    def __init__(self) -> None:
        self.solves, self.solve_seconds = 0, 0.0
        self.begun = 0  # laps
        self.start: float | None = None  # s, of the lap being flown
        self.changed_at = 0.0  # s at which the last lap began or ended
        self.window = 0
        self.progress = 0.0  # laps
        self.last_lap: Totals | None = None
        self._before: Totals | None = None
        self._last: tuple[float, Totals] | None = None

    @property
    def current(self) -> int:
        """The number of the present lap, from 1; 0 while loitering or joining."""
        return 0 if self.start is None else self.begun

    @property
    def ended(self) -> int:
        """How many laps are over."""
        return self.begun - (self.start is not None)

    def solved(self, seconds: float) -> None:
        """Count a solve that took so many seconds."""
        self.solves, self.solve_seconds = self.solves + 1, seconds

    def advance(self, now: float, active_plan: ActivePlan | None, totals: Totals) -> None:
        """Move on to a time, at which the running totals are these."""
        start = (
            active_plan.lap_start(now) if active_plan and active_plan.lap_index(now) >= 0 else None
        )
        if start != self.start:
            self.changed_at = now if start is None else start
            then = self._at(self.changed_at, now, totals)
            if self.start is not None and self._before:
                self.last_lap = _gained(then, self._before)
            self.begun, self._before = self.begun + (start is not None), then
        self.start, self._last = start, (now, totals)
        self.window, self.progress = 0, float(self.ended)
        if active_plan and start is not None:
            self.window = 1 + int(max(0.0, now - start) / active_plan.grid.execute)
            self.progress += max(0.0, now - start) / active_plan.period

    def abandon_lap(self, now: float) -> None:
        """Leave the present lap, if there is one, without counting it."""
        if self.start is not None:
            self.begun, self.start, self.changed_at = self.ended, None, now
        self.window, self.progress, self._last = 0, float(self.ended), None

    def so_far(self, totals: Totals, lap_start: float | None = None) -> Totals:
        """Return the present lap's totals; nothing if there is none, or a later one is meant."""
        if (
            self.start is None
            or self._before is None
            or (lap_start or self.start) > self.start + INSTANT
        ):
            return totals - totals
        return _gained(totals, self._before)

    def _at(self, time: float, now: float, totals: Totals) -> Totals:
        if self._last is None or self._last[0] >= now:
            return totals
        then, earlier = self._last
        share, gained = max(0.0, (time - then) / (now - then)), totals - earlier
        return earlier + Totals(share * gained.bits, share * gained.energy)


def _gained(totals: Totals, before: Totals) -> Totals:
    """After a long silence, a report may take back what the model had booked to earlier laps."""
    gained = totals - before
    return Totals(np.maximum(gained.bits, 0), max(gained.energy, 0.0))
