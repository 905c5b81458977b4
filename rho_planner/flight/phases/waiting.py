"""Waiting: there is a lap, but not yet a fix of the aircraft, or a leg from there onto the lap."""

from ..active_plan import ActivePlan
from ..situation import IN_MID_LAP, Situation
from ..tasks.answers import Failed, Solved
from ..tasks.laps import JoinLap, Request
from .events import Event, HasLap, HasLeg, NeedsLap, NoPlan
from .phase import Phase


class Waiting(Phase):
    def __init__(self, situation: Situation, event: HasLap) -> None:
        super().__init__(situation)
        self._closed_lap, self._hold = event.closed_lap, event.hold

    def ending(self) -> Event | None:
        is_stale = self.situation.has_moved(self._closed_lap.belief, IN_MID_LAP)
        return NeedsLap(self._closed_lap, self._hold) if is_stale else None

    def step(self, review: bool) -> Request | None:
        situation, (belief, lap) = self.situation, self._closed_lap
        handover = situation.now + situation.timing.lead(JoinLap)
        if not (start := situation.state_at(handover, belief)):
            return None
        return situation.request(
            JoinLap(situation.world(belief), lap, start, situation.airfield, situation.assigned),
            belief,
            handover,
        )

    def solved(self, request: Request, answer: Solved) -> Event:
        self.situation.diagnostics.set("no_plan", None)
        leg = request.belief.evenly(answer.plan).starting_at(request.due)
        return HasLeg(
            ActivePlan(
                request.belief, answer.closed_lap, leg, leg.end_time, answer.way_home, answer.ending
            ),
            request.due,
        )

    def failed(self, request: Request, answer: Failed) -> Event:
        return NoPlan(answer.reason, request.belief, self._closed_lap, self._hold)
