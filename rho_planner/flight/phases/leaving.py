"""Leaving: an aircraft of a fleet waits for its airspace and its turn, and flies there."""

from math import ceil, inf

import numpy as np

from ...model.plan import State
from ...model.sector import TAKEOFF_WINDOW, Turn
from ...model.values import to_complex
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
PREPARING = 15.0  # s before its turn at which it plans its way out
PATIENCE = 40.0  # s for which it waits at its gate for a plan, at least
BREATHER = 2.0  # s between tries
STRAYED = 5.0  # m from its area at which an aircraft is still taken to be in it


class Leaving(Phase):
    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        assert situation.member
        self._member, self._calm_until = situation.member, -inf
        self._cleared_at, self._has_leg = -inf, False
        self._to_clear: Clearance | None = None  # once the request that is out has been solved

    def ending(self) -> Event | None:
        situation, berth = self.situation, self._member.berth
        self._forget_the_last_flight()
        fix = situation.state_estimator.fix
        is_done = situation.scenario.data is not None and not situation.data_left().any()
        if (situation.is_recalled or is_done) and not (fix or self._may_be_climbing):
            return self._over(AtHome())
        if not (berth and fix and situation.state_estimator.is_current(situation.now)):
            return None
        if self._has_leg:
            is_there = bool(berth.core.contains(fix.position))
        else:
            is_there = berth.distance_to(fix.position) < STRAYED
        if not is_there:
            return None
        # After a restart, only its having no nodes tells that it had been on its way home.
        is_idle = berth.home and self._member.assignment and not self._member.assignment.nodes
        return self._over(TurnHome() if situation.is_recalled or is_idle else InPlace())

    def step(self, review: bool) -> Request | None:
        situation, member, now = self.situation, self._member, self.situation.now
        if not (member.berth and member.assignment):
            situation.problems.set("fleet", "waiting for the coordinator")
            return None
        berth, fix = member.berth, situation.state_estimator.fix
        # With no nodes its gate may be another's, unless it has taken off since it last had some.
        if not (member.assignment.nodes or (fix and self._cleared_at > -inf)):
            situation.problems.set("fleet", "waiting for nodes to serve")
            return None
        if not fix:
            return self._on_the_ground(berth)
        member.clearance = self._to_clear = None
        if not (berth.turn and berth.lane.contains(fix.position)):
            situation.problems.set("fleet", "the aircraft is outside its own airspace")
            return None
        if now < self._calm_until or (self._has_leg and not situation.is_off_path()):
            return None
        # One that has just climbed must make way, even if it is late. Any other may be landing.
        if not (self._cleared_at > -inf or berth.turn.holds(now, now + berth.turn.transit)):
            self._tell_of(berth.turn)
            return None
        handover = now + situation.timing.lead(Leave)
        if not (start := situation.state_at(handover, situation.belief)):
            return None
        self._calm_until = handover + BREATHER
        return self._leave(berth, start, handover)

    def solved(self, request: Request, answer: Solved) -> None:
        situation, wait = self.situation, answer.ending and answer.ending.wait
        assert wait
        plan = answer.plan.then(*[wait] * ceil(PATIENCE / wait.duration))
        plan = request.belief.evenly(plan.starting_at(request.due))
        times = plan.times[: len(answer.plan.times)]
        bulletin = Bulletin(plan, request.belief.nominal.names, times, times[-1], times[-1])
        if self._to_clear:
            situation.send_ahead(bulletin, answer.ending)
            self._clear(self._to_clear)
        else:
            situation.publish(bulletin, answer.ending)
            situation.problems.set("fleet", None)
            self._has_leg = True

    def failed(self, request: Request, answer: Failed) -> None:
        self.situation.problems.note("solver", answer.reason, self.situation.now)

    def _forget_the_last_flight(self) -> None:
        """Its last fixes may come after its landing has been counted."""
        estimator, landings = self.situation.state_estimator, self.situation.landings
        if estimator.fix and landings and self._member.home and self._cleared_at == -inf:
            is_landing = estimator.fix.time < landings[-1] + self._member.home.landing.seconds
            estimator.fix = None if is_landing else estimator.fix

    def _on_the_ground(self, berth: Berth) -> Request | None:
        """From a home, it gets a way out first: if it were left over home, it would be hit."""
        situation, now = self.situation, self.situation.now
        if not (berth.home and berth.turn):
            if not self._member.clearance:
                self._clear(Clearance(now + NOTICE, berth.sector.gate))
            return None
        if self._may_be_climbing:
            return None
        self._tell_of(berth.turn)
        time = berth.turn.start_of(now + NOTICE) + berth.turn.cycle
        if time > now + PREPARING or now < self._calm_until:
            return None
        self._to_clear, self._calm_until = Clearance(time, berth.sector.gate), now + BREATHER
        course = np.angle(to_complex(berth.sector.gate - berth.home.place))
        start = berth.home.passing(situation.world(situation.belief), course[None])
        climbed = time + berth.home.takeoff.seconds
        return self._leave(berth, State(start.position[0], start.velocity[0]), climbed)

    def _leave(self, berth: Berth, start: State, handover: float) -> Request:
        situation, belief = self.situation, self.situation.belief
        assert situation.airfield
        job = Leave(situation.world(belief), situation.airfield, start, berth)
        return situation.request(job, belief, handover)

    def _clear(self, clearance: Clearance) -> None:
        self._member.clearance, self._cleared_at = clearance, clearance.time

    @property
    def _may_be_climbing(self) -> bool:
        climb = self._member.home.takeoff.seconds if self._member.home else 0.0
        return self.situation.now < self._cleared_at + TAKEOFF_WINDOW + 2 * climb

    def _tell_of(self, turn: Turn) -> None:
        now = self.situation.now
        text = f"its turn to leave home begins in {turn.start_of(now) + turn.cycle - now:.0f} s"
        self.situation.problems.set("fleet", text)

    def _over(self, event: Event) -> Event:
        self._member.clearance = None
        self.situation.problems.set("fleet", None)
        return event
