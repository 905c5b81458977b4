"""The phases in which the aircraft waits nearby until it is told to go on."""

from dataclasses import dataclass
from math import inf

from ...model.plan import Plan
from ..learning.estimates import IN_MID_LAP
from ..progress import Reason
from ..tasks.answers import Failed, Solved
from ..tasks.holds import FindHold
from ..tasks.request import Request
from .events import Event, Started, TurnHome
from .phase import QUICK_RETRY, RETRY
from .waits_nearby import WAIT, WaitsNearby

COOLDOWN = 5.0  # s after a handover in which no other hold is looked for


@dataclass(eq=False)
class Paused(WaitsNearby):
    """Finds a hold, and prolongs it for as long as the battery allows."""

    name = "Paused"

    def __post_init__(self) -> None:
        self._hold: Solved | None = None
        self._belief = self.estimates.belief  # in which the hold was found
        self._waits_until = self._cooldown_until = -inf  # s

    def ending(self) -> Event | None:
        """End with the pause. An aircraft of a fleet also waits here for nodes to serve."""
        member = self.orders.member
        waits_for_nodes = member and member.is_waiting_for_nodes(self.estimates.now)
        return None if self.progress.is_paused or waits_for_nodes else Started()

    def step(self, review: bool) -> Request | Event | None:
        """Ask for a hold if there is none or the air has changed, and else prolong it."""
        estimates, now = self.estimates, self.estimates.now
        if self.outbox.is_about_to_land():
            return TurnHome(Reason.BATTERY if self._hold else Reason.NO_PLAN)
        if review and self._hold and self.budget.is_exceeded():
            return TurnHome(Reason.BATTERY)
        if now > self._waits_until:  # a new hold is tried, if the battery allows one
            self._hold = None
        if now >= self._cooldown_until and (not self._hold or (review and self._is_outdated())):
            handover = now + self.timing.lead(FindHold)
            belief = estimates.settled(self._belief, IN_MID_LAP)
            assigned = self.orders.assigned
            airspace = assigned.held if assigned else belief.world.airspace
            start = estimates.state_at(handover, belief)
            return start and self.request_hold(start, handover, belief, airspace)
        last, handover = self.outbox.last, now + self.timing.lead(None)
        if review and self._hold and last and handover < self._waits_until < now + WAIT / 2:
            self._prolong(last.plan.between(handover, self._waits_until), self._hold)
        return None

    def solved(self, request: Request, answer: Solved) -> Event | None:
        """Publish the hold, unless the battery allows no wait."""
        self._hold, self._belief = answer, request.belief
        self._cooldown_until = request.due + COOLDOWN
        may_wait = self._prolong(self.leg_of(answer).starting_at(request.due), answer)
        return None if may_wait else TurnHome(Reason.BATTERY)

    def failed(self, request: Request, failure: Failed) -> None:
        """Keep the last plan, and try again."""
        self._cooldown_until = self.estimates.now + QUICK_RETRY
        text = f"no hold yet: {failure}; the last plan stays"
        self.diagnostics.note("solver", text, self.estimates.now, RETRY)

    def _prolong(self, leg: Plan, hold: Solved) -> bool:
        if waits := self.waits_after(leg, hold):
            self._waits_until = self.publish_hold(leg, hold, waits)
        return bool(waits)

    def _is_outdated(self) -> bool:
        estimates = self.estimates
        return (
            estimates.belief.nominal is not self._belief.nominal
            or estimates.air_has_moved(self._belief, IN_MID_LAP)
            or estimates.is_off_path()
        )


class Finished(Paused):
    """Waits at the finish of an open route, with no home to go to."""

    name = "Finished"

    def ending(self) -> Event | None:
        """End if the route is to be flown again."""
        return None if self.progress.has_flown_its_laps else Started()
