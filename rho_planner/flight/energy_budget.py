"""How much of the battery is left, and how much of that may still be planned for."""

from dataclasses import dataclass
from math import inf, nan

from ..model.airfield import AT_HOME
from ..model.values import flat, norm
from .learning.estimates import Estimates
from .orders import Orders
from .outbox import Outbox
from .progress import MissionProgress

OVER_HOME = 30.0  # m, for a multirotor
JUST_BEGUN = 60.0  # s of flight
FIRST_REPORT = 2.0  # s after the first fix, by which gn_link would have reported


@dataclass(frozen=True, eq=False)
class EnergyBudget:
    """The battery, set against the plans. All joules are as modelled, and not as drawn."""

    orders: Orders
    estimates: Estimates
    progress: MissionProgress
    outbox: Outbox

    def battery_left(self) -> float:
        """Return the share of the battery that is left; NaN if nothing is known of it."""
        battery, airfield = self.progress.battery, self.orders.airfield
        if not airfield or battery.is_known is False or (full := battery.capacity(airfield)) == inf:
            return nan
        return battery.left(airfield, self.progress.totals.energy, self._ratio) / full

    def spare(self, *, into_reserve: bool = True) -> float:
        """Return the joules that the flight may still take before it begins to land."""
        airfield, reserve = self.orders.airfield, self.orders.scenario.battery_reserve
        if not airfield:
            return inf
        drawn = self.progress.totals.energy
        return self.progress.battery.spare(airfield, drawn, self._ratio, reserve, into_reserve)

    def published(self) -> float:
        """Return the joules to the end of the last plan, in the wind as it is now."""
        now, last = self.estimates.now, self.outbox.last
        if not last or (plan := last.without_ending).end_time < now + 0.1:
            return 0.0
        rest = plan.between(max(now, plan.start_time), plan.end_time)
        return self.estimates.belief.world.energy(rest)

    def is_exceeded(self) -> bool:
        """Return whether the last plan takes more than can be spared. Never without a home."""
        return bool(self.orders.airfield) and self.published() > self.spare()

    def judge_start(self) -> None:
        """Decide, if it is time, whether the battery was full when the count began.

        It was not if the planner has been started in mid-flight: the aircraft was away from home,
        or many joules had been reported. A few joules are charged to it.
        """
        battery, airfield, fix = (
            self.progress.battery,
            self.orders.airfield,
            self.estimates.first_fix,
        )
        if battery.is_known is not None or not (airfield and fix) or airfield.battery == inf:
            return
        aircraft, earlier = self.orders.site.aircraft, self.progress.running.earlier_joules
        near = AT_HOME if aircraft.min_speed else OVER_HOME
        was_home = norm(flat(fix.position) - airfield.place) < near
        if earlier is None:
            if not was_home and self.estimates.now > fix.time + FIRST_REPORT:
                battery.is_known = False
        elif was_home and earlier > airfield.battery:  # a meter that is never set to zero
            battery.is_known = True
        else:
            power = float(aircraft.power(aircraft.cruise_speed, 0.0))
            battery.is_known = bool(earlier < JUST_BEGUN * power)
            battery.since -= earlier

    @property
    def _ratio(self) -> float:
        return self.estimates.learner.energy.ratio
