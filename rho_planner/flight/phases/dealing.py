"""Dealing: choosing the share of the data that this battery is to fetch."""

from dataclasses import replace

import numpy as np

from ..answers import Failed, Solved
from ..jobs import Request
from ..learning.belief import Belief
from ..situation import IN_MID_LAP
from ..sortie_jobs import Deal
from .events import Event, HasQuota, NoPlan, TurnHome
from .phase import Phase


class Dealing(Phase):
    def step(self, review: bool) -> Request | Event:
        situation = self.situation
        belief, airfield = (
            situation.settled(Belief.of(situation.learner.world), IN_MID_LAP),
            situation.airfield,
        )
        assert airfield
        if not (owed := situation.data_left()[belief.live]).any():
            return TurnHome()
        if (spare := situation.spare_joules(dip=False)) < np.inf:
            share = situation.scenario.battery_reserve
            battery = (spare + airfield.takeoff.joules + airfield.landing.joules) / (1 - share)
            airfield = replace(airfield, battery=battery, reserve=share * battery)
        job = Deal(belief.for_planning, airfield, owed)
        return Request(job, belief, situation.now, situation.timing.SURVEY_BUDGET)

    def solved(self, request: Request, answer: Solved) -> Event:
        assert isinstance(request.job, Deal)
        situation, job = self.situation, request.job
        situation.problems.set("no_plan", None)
        quota = situation.learner.ledger.totals.bits
        quota[request.belief.live] += np.minimum(job.world.totals(answer.plan).bits, job.owed)
        # A node that this sortie all but empties is emptied.
        data = situation.learner.ledger.totals.bits + situation.data_left()
        return HasQuota(np.where(quota > 0.99 * data, data, quota), answer.plan)

    def failed(self, request: Request, answer: Failed) -> Event:
        waits = "; in a fleet, that includes the wait for a turn to land"
        is_why = bool(self.situation.berth) and "battery" in answer.reason
        return NoPlan(answer.reason + waits * is_why, request.belief)
