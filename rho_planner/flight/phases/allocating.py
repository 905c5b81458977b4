"""Dealing: choosing the share of the data that this battery is to fetch."""

from dataclasses import replace

import numpy as np

from ..learning.belief import Belief
from ..situation import IN_MID_LAP
from ..tasks.answers import Failed, Solved
from ..tasks.laps import Request
from ..tasks.sorties import AllocateSorties
from .events import Event, HasQuota, NoPlan, TurnHome
from .phase import Phase


class Allocating(Phase):
    def step(self, review: bool) -> Request | Event:
        situation = self.situation
        belief, airfield = (
            situation.settled(Belief.of(situation.learner.world), IN_MID_LAP),
            situation.airfield,
        )
        assert airfield
        if not (demand := situation.data_left()[belief.live]).any():
            return TurnHome()
        if (spare := situation.spare_joules(dip=False)) < np.inf:
            share = situation.scenario.battery_reserve
            battery = (spare + airfield.takeoff.joules + airfield.landing.joules) / (1 - share)
            airfield = replace(airfield, battery=battery, reserve=share * battery)
        task = AllocateSorties(belief.for_planning, airfield, demand)
        return Request(task, belief, situation.now, situation.timing.SEARCH_BUDGET)

    def solved(self, request: Request, answer: Solved) -> Event:
        assert isinstance(request.task, AllocateSorties)
        situation, task = self.situation, request.task
        situation.diagnostics.set("no_plan", None)
        quota = situation.learner.running_totals.totals.bits
        quota[request.belief.live] += np.minimum(task.world.totals(answer.plan).bits, task.demand)
        # A node that this sortie all but empties is emptied.
        data = situation.learner.running_totals.totals.bits + situation.data_left()
        return HasQuota(np.where(quota > 0.99 * data, data, quota), answer.plan)

    def failed(self, request: Request, answer: Failed) -> Event:
        waits = "; in a fleet, that includes the wait for a turn to land"
        is_why = bool(self.situation.assigned) and "battery" in answer.reason
        return NoPlan(answer.reason + waits * is_why, request.belief)
