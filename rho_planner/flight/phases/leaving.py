"""Leaving: an aircraft of a fleet waits for its airspace and its turn, and flies there."""

from math import ceil, inf

from ...model.sector import TAKEOFF_WINDOW, Turn
from ...planning.legs.berth import Berth
from ..answers import Failed, Solved
from ..fleet.roster import Clearance
from ..gate_jobs import Leave
from ..jobs import Request
from ..messages import Bulletin
from ..situation import Situation
from .events import AtHome, Event, InPlace, TurnHome
from .phase import Phase

NOTICE = 3.0  # s before a take-off, in which the fix of an aircraft that already flies would come
PATIENCE = 40.0  # s for which it waits at its gate for a plan, at least
BREATHER = 2.0  # s between tries
STRAYED = 5.0  # m from its area at which an aircraft is still taken to be in it


class Leaving(Phase):
    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        assert situation.member
        self._member, self._calm_until = situation.member, -inf
        self._cleared_at, self._has_taken_off, self._has_leg = inf, False, False

    def ending(self) -> Event | None:
        situation, berth = self.situation, self._member.berth
        fix = situation.state_estimator.fix
        is_done = situation.scenario.data is not None and not situation.data_left().any()
        if (situation.is_recalled or is_done) and not fix and situation.now < self._cleared_at:
            return self._over(AtHome())
        if not (berth and fix and situation.state_estimator.is_current(situation.now)):
            return None
        if self._has_leg:
            is_there = bool(berth.core.contains(fix.position))
        else:
            is_there = berth.distance_to(fix.position) < STRAYED
        if not is_there:
            return None
        return self._over(TurnHome() if situation.is_recalled else InPlace())

    def step(self, review: bool) -> Request | None:
        situation, member, now = self.situation, self._member, self.situation.now
        if not (member.berth and member.assignment):
            situation.problems.set("fleet", "waiting for the coordinator")
            return None
        berth, fix = member.berth, situation.state_estimator.fix
        if not fix:
            self._clear_to_take_off(berth, has_nodes=bool(member.assignment.nodes))
            return None
        member.clearance = None
        if not (berth.turn and berth.lane.contains(fix.position)):
            situation.problems.set("fleet", "the aircraft is outside its own airspace")
            return None
        if now < self._calm_until or (self._has_leg and not situation.is_off_path()):
            return None
        # One that has just climbed must make way, even if it is late. Any other may be landing.
        if not (self._has_taken_off or berth.turn.holds(now, now + berth.turn.transit)):
            self._tell_of(berth.turn)
            return None
        belief, handover = situation.belief, now + situation.timing.lead(Leave)
        if not (situation.airfield and (start := situation.state_at(handover, belief))):
            return None
        self._calm_until = handover + BREATHER
        job = Leave(situation.world(belief), situation.airfield, start, berth)
        return situation.request(job, belief, handover)

    def solved(self, request: Request, answer: Solved) -> None:
        wait = answer.ending and answer.ending.wait
        assert wait
        plan = answer.plan.then(*[wait] * ceil(PATIENCE / wait.duration))
        plan = request.belief.evenly(plan.starting_at(request.due))
        times = plan.times[: len(answer.plan.times)]
        bulletin = Bulletin(plan, request.belief.nominal.names, times, times[-1], times[-1])
        self.situation.publish(bulletin, answer.ending)
        self.situation.problems.set("fleet", None)
        self._has_leg = True

    def failed(self, request: Request, answer: Failed) -> None:
        self.situation.problems.note("solver", answer.reason, self.situation.now)

    def _clear_to_take_off(self, berth: Berth, *, has_nodes: bool) -> None:
        member, now = self._member, self.situation.now
        self._has_taken_off = now >= self._cleared_at
        if not has_nodes:
            self.situation.problems.set("fleet", "waiting for nodes to serve")
        elif not member.clearance or (berth.turn and now > member.clearance.time + TAKEOFF_WINDOW):
            time = now + NOTICE
            if berth.turn:
                time = berth.turn.start_of(time) + berth.turn.cycle
                self._tell_of(berth.turn)
            member.clearance = Clearance(time, berth.sector.gate)
            self._cleared_at = min(self._cleared_at, time)

    def _tell_of(self, turn: Turn) -> None:
        now = self.situation.now
        text = f"its turn to leave home begins in {turn.start_of(now) + turn.cycle - now:.0f} s"
        self.situation.problems.set("fleet", text)

    def _over(self, event: Event) -> Event:
        self._member.clearance = None
        self.situation.problems.set("fleet", None)
        return event
