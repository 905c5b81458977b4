"""Waiting: there is a lap, but not yet a fix of the aircraft, or a leg from there onto the lap."""

from ..answers import Failed, Solved
from ..commitment import Commitment
from ..jobs import Join, Request
from ..situation import IN_MID_LAP, Situation
from .events import Event, HasLeg, HasPattern, NeedsPattern, NoPlan
from .phase import Phase


class Waiting(Phase):
    def __init__(self, situation: Situation, event: HasPattern) -> None:
        super().__init__(situation)
        self._pattern, self._hold = event.pattern, event.hold

    def ending(self) -> Event | None:
        is_stale = self.situation.has_moved(self._pattern.belief, IN_MID_LAP)
        return NeedsPattern(self._pattern, self._hold) if is_stale else None

    def step(self, review: bool) -> Request | None:
        situation, (belief, lap) = self.situation, self._pattern
        handover = situation.now + situation.timing.lead(Join)
        if not (start := situation.state_at(handover, belief)):
            return None
        return situation.request(
            Join(situation.world(belief), lap, start, situation.airfield, situation.berth),
            belief,
            handover,
        )

    def solved(self, request: Request, answer: Solved) -> Event:
        self.situation.problems.set("no_plan", None)
        leg = request.belief.evenly(answer.plan).starting_at(request.due)
        return HasLeg(
            Commitment(
                request.belief, answer.pattern, leg, leg.end_time, answer.way_home, answer.ending
            ),
            request.due,
        )

    def failed(self, request: Request, answer: Failed) -> Event:
        return NoPlan(answer.reason, request.belief, self._pattern, self._hold)
