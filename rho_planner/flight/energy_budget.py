"""How much of the battery is left, and how much of that may still be planned for."""

from dataclasses import dataclass
from math import inf, nan

from .learning.estimates import Estimates
from .orders import Orders
from .outbox import Outbox
from .progress import MissionProgress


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
        if not airfield or (full := battery.capacity(airfield)) == inf:
            return nan
        return battery.left(airfield, self.progress.totals.energy, self._ratio) / full

    def spare(self, *, into_reserve: bool = True) -> float:
        """Return the joules that the flight may still take before it begins to land."""
        airfield, reserve = self.orders.airfield, self.orders.scenario.battery_reserve
        assert airfield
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

    @property
    def _ratio(self) -> float:
        return self.estimates.learner.energy.ratio
