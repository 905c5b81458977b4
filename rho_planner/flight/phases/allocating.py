"""The phase that chooses the data that this battery is to fetch."""

from dataclasses import dataclass, replace

import numpy as np

from ...missions.problem import MissionProblem
from ...model.job import CollectData
from ..energy_budget import EnergyBudget
from ..learning.estimates import IN_MID_LAP, Estimates
from ..orders import Orders
from ..progress import MissionProgress, Reason
from ..tasks.answers import BatteryTooSmall, Failed, Solved
from ..tasks.request import Request
from ..tasks.sorties import AllocateSorties
from ..tasks.timing import SEARCH_BUDGET
from .events import Event, HasQuota, NoPlan, TurnHome
from .phase import Phase


@dataclass(eq=False)
class Allocating(Phase):
    """Shares the data that is left among sorties, and takes the first."""

    name, is_searching = "Dealing", True
    orders: Orders
    estimates: Estimates
    progress: MissionProgress
    budget: EnergyBudget

    def step(self, review: bool) -> Request | Event:
        """Ask for the sorties, or turn home if no live node has data."""
        belief, airfield = self.estimates.settled(None, IN_MID_LAP), self.orders.airfield
        assert airfield
        if not (demand := self.orders.data_left(self.progress.totals.bits)[belief.live]).any():
            return TurnHome(Reason.NO_DATA)
        if (spare := self.budget.spare(into_reserve=False)) < np.inf:
            share = self.orders.scenario.battery_reserve
            battery = (spare + airfield.takeoff.joules + airfield.landing.joules) / (1 - share)
            airfield = replace(airfield, battery=battery, reserve=share * battery)
        batteries = self.orders.batteries_left(len(self.progress.landings))
        # A replan after the last battery says that there is one more.
        job = CollectData(demand, None if batteries is None else max(batteries, 1))
        problem = MissionProblem(self.orders.scenario, belief.for_planning, job, airfield)
        stated = replace(MissionProblem.of(self.orders.scenario), fleet_size=1)
        task = AllocateSorties(problem, None if self.progress.landings else stated)
        return Request(task, belief, self.estimates.now, SEARCH_BUDGET)

    def solved(self, request: Request, answer: Solved) -> Event:
        """Make what the first sortie fetches this flight's quota."""
        belief, bits = request.belief, self.progress.totals.bits
        later = self.orders.data_left(bits)
        data, planned = bits + later, belief.for_planning.totals(answer.plan).bits
        later[belief.live] -= np.minimum(planned, later[belief.live])
        # A node that this sortie all but empties is emptied.
        named = zip(self.orders.site.names, later.tolist(), later >= 0.01 * data, strict=True)
        self.progress.deferred = {name: bits for name, bits, waits in named if waits and bits}
        return HasQuota(answer.plan)

    def failed(self, request: Request, failure: Failed) -> Event:
        """Give the job up."""
        if self.orders.assigned and isinstance(failure, BatteryTooSmall):
            waits = "in a fleet, that includes the wait for a turn to land"
            failure = replace(failure, reason=f"{failure.reason}; {waits}")
        return NoPlan(failure, request.belief)
