"""A mission's progress at one moment, from which a new planner can go on."""

from dataclasses import dataclass, replace
from math import inf

from ..model.values import NonNegative
from .learning.battery import Battery
from .learning.learner import Learnt
from .learning.running_totals import Total
from .loop import JUMP, FlightLoop
from .progress import Reason


@dataclass(frozen=True)
class Checkpoint:
    """All that the loop must not forget. Times are in s on its clock."""

    time: float
    totals: dict[str, Total]  # each node's bits by its name, and the joules under ""
    battery: Battery
    learnt: Learnt
    laps: int  # that have ended
    landings: tuple[float, ...]
    has_landed: bool
    is_paused: bool
    turned_home: Reason | None
    deferred: dict[str, NonNegative] | None  # bits
    plan_ends_at: float | None  # the last that was published

    @classmethod
    def of(cls, loop: FlightLoop) -> "Checkpoint":
        """Return the loop's present progress. It shares nothing that the loop may change."""
        progress, outbox = loop.progress, loop.outbox
        return cls(
            time=max(loop.now, 0.0),
            totals=progress.running.by_name(),
            battery=replace(progress.battery),
            learnt=loop.estimates.learner.learnt(),
            laps=progress.laps.ended,
            landings=tuple(progress.landings),
            has_landed=progress.has_landed,
            is_paused=progress.is_paused,
            turned_home=progress.turned_home,
            deferred=progress.deferred,
            plan_ends_at=outbox.ends_at if outbox.ends_at < inf else None,
        )

    def restore(self, loop: FlightLoop, now: float, downtime: float) -> None:
        """Have a new loop go on from here. `downtime` is the s since, by the wall's clock.

        It is only needed if the loop's own clock has gone back.
        """
        progress, estimates = loop.progress, loop.estimates
        progress.running.restore(loop.orders.site.names, self.totals)
        progress.battery, progress.landings = replace(self.battery), list(self.landings)
        progress.laps.begun, progress.has_landed = self.laps, self.has_landed
        progress.is_paused, progress.turned_home = self.is_paused, self.turned_home
        progress.deferred = self.deferred
        estimates.learner.restore(self.learnt)
        estimates.now = estimates.leapt_at = now
        if is_same_clock := now > self.time - JUMP:
            loop.outbox.ends_at = self.plan_ends_at or inf
        if self.battery.is_known is None and loop.progress.totals.energy:
            progress.battery.is_known = True  # the earlier planner saw the flight begin
        if not self.has_landed and loop.progress.totals.energy:
            unseen = max(now - self.time, 0.0) if is_same_clock else downtime
            self._charge(loop, min(unseen, max((self.plan_ends_at or inf) - self.time, 0.0)))
        loop.restart()

    def _charge(self, loop: FlightLoop, seconds: float) -> None:
        """The flight went on unseen. A high power stands in, until gn_link tells the truth."""
        aircraft, battery = loop.orders.site.aircraft, loop.progress.battery
        speeds = aircraft.min_speed and aircraft.cruise_speed, aircraft.range_speed()
        power = max(float(aircraft.power(speed, aircraft.max_acceleration)) for speed in speeds)
        if seconds >= 0:
            loop.progress.running.model(0.0, seconds * power * loop.estimates.learner.energy.ratio)
        elif loop.orders.airfield and battery.capacity(loop.orders.airfield) < inf:
            battery.is_known = False
