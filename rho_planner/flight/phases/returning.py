"""Returning: flying home, with nothing more to fetch."""

from math import inf

import numpy as np

from ...model.plan import INSTANT
from ...model.values import Array
from ..commitment import Commitment
from ..jobs import Request
from ..learning.belief import Belief
from ..situation import IN_MID_LAP, Situation
from .events import TurnHome
from .homebound import Homebound


class Returning(Homebound):
    def __init__(self, situation: Situation, event: TurnHome) -> None:
        """After a whole lap, the way home has been published already."""
        super().__init__(situation, inf if event.commitment else situation.now)
        self.commitment, self._lap_end = event.commitment, event.lap_end
        if event.commitment:
            self.belief = event.commitment.belief

    def commitment_at(self, time: float) -> Commitment | None:
        return self.commitment if time < self._lap_end - INSTANT else None

    def step(self, review: bool) -> Request | None:
        self.commitment = self.commitment_at(self.situation.now)
        return None if self.commitment else super().step(review)

    def owed(self, handover: float, belief: Belief) -> Array:
        return np.zeros(len(belief.live))

    def has_changed(self) -> bool:
        situation = self.situation
        return situation.belief.differs_in_air(
            self.belief, IN_MID_LAP[0] + situation.learner.wind.doubt
        )
