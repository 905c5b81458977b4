"""Returning: flying home, with nothing more to fetch."""

from math import inf

import numpy as np

from ...model.plan import INSTANT
from ...model.values import Array
from ..active_plan import ActivePlan
from ..learning.belief import Belief
from ..situation import IN_MID_LAP, Situation
from ..tasks.laps import Request
from .ends_at_home import EndsAtHome
from .events import TurnHome


class Returning(EndsAtHome):
    def __init__(self, situation: Situation, event: TurnHome) -> None:
        """After a whole lap, the way home has been published already."""
        super().__init__(situation, inf if event.active_plan else situation.now)
        self.active_plan, self._lap_end = event.active_plan, event.lap_end
        if event.active_plan:
            self.belief = event.active_plan.belief

    def active_plan_at(self, time: float) -> ActivePlan | None:
        return self.active_plan if time < self._lap_end - INSTANT else None

    def step(self, review: bool) -> Request | None:
        self.active_plan = self.active_plan_at(self.situation.now)
        return None if self.active_plan else super().step(review)

    def demand(self, handover: float, belief: Belief) -> Array:
        return np.zeros(len(belief.live))

    def has_changed(self) -> bool:
        situation = self.situation
        return situation.belief.differs_in_air(
            self.belief, IN_MID_LAP[0] + situation.learner.wind.doubt
        )
