"""The phase in which the aircraft flies home, with nothing more to fetch."""

from dataclasses import dataclass
from math import inf

import numpy as np

from ...model.plan import INSTANT
from ...model.values import Array
from ..active_plan import ActivePlan
from ..learning.belief import Belief
from ..learning.estimates import IN_MID_LAP
from ..tasks.request import Request
from .ends_at_home import EndsAtHome
from .events import TurnHome


@dataclass(eq=False)
class Returning(EndsAtHome):
    """Finds the way home, and again if the wind changes. It may first let a lap end."""

    name = "Returning"
    event: TurnHome | None  # None if it had turned home earlier

    def __post_init__(self) -> None:
        super().__post_init__()
        if (
            active := self.event and self.event.active_plan
        ):  # its way home has been published already
            self.belief, self.due = active.belief, inf

    def active_plan_at(self, time: float) -> ActivePlan | None:
        """Return the active plan until its last lap ends."""
        event = self.event
        return event.active_plan if event and time < event.lap_end - INSTANT else None

    def step(self, review: bool) -> Request | None:
        """Ask for the way home, once the last lap has ended."""
        return None if self.active_plan_at(self.estimates.now) else super().step(review)

    def demand(self, handover: float, belief: Belief) -> Array:
        """Return zeros."""
        return np.zeros(len(belief.live))

    def has_changed(self) -> bool:
        """Return whether the air has changed."""
        return self.estimates.air_has_moved(self.belief, IN_MID_LAP)
