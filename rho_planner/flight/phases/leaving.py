"""Leaving: an aircraft of a fleet waits for its airspace and its turn, and flies there."""

from math import ceil, inf

import numpy as np

from ...model.plan import State
from ...model.sector import TAKEOFF_WINDOW, Reservation
from ...model.values import to_complex
from ...planning.legs.assigned_airspace import AssignedAirspace
from ..fleet.messages import Clearance
from ..messages import PublishedPlan
from ..situation import Situation
from ..tasks.answers import Failed, Solved
from ..tasks.departure import Depart
from ..tasks.laps import Request
from .events import AtHome, Event, InPlace, TurnHome
from .phase import Phase

NOTICE = 3.0  # s before a take-off, in which the fix of an aircraft that already flies would come
PREPARING = 15.0  # s before its turn at which it plans its way out
PATIENCE = 40.0  # s for which it waits at its gate for a plan, at least
COOLDOWN = 2.0  # s between tries
STRAYED = 5.0  # m from its area at which an aircraft is still taken to be in it


class Leaving(Phase):
    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        assert situation.member
        self._member, self._cooldown_until = situation.member, -inf
        self._cleared_at, self._has_leg = -inf, False
        self._to_clear: Clearance | None = None  # once the request that is out has been solved

    def ending(self) -> Event | None:
        situation, assigned = self.situation, self._member.assigned
        self._forget_the_last_flight()
        fix = situation.state_estimator.fix
        is_done = situation.scenario.data is not None and not situation.data_left().any()
        if (situation.is_recalled or is_done) and not (fix or self._may_be_climbing):
            return self._over(AtHome())
        if not (assigned and fix and situation.state_estimator.is_current(situation.now)):
            return None
        if self._has_leg:
            is_there = bool(assigned.holding_area.contains(fix.position))
        else:
            is_there = assigned.distance_to(fix.position) < STRAYED
        if not is_there:
            return None
        # After a restart, only its having no nodes tells that it had been on its way home.
        is_idle = assigned.home and self._member.assignment and not self._member.assignment.nodes
        return self._over(TurnHome() if situation.is_recalled or is_idle else InPlace())

    def step(self, review: bool) -> Request | None:
        situation, member, now = self.situation, self._member, self.situation.now
        if not (member.assigned and member.assignment):
            situation.diagnostics.set("fleet", "waiting for the coordinator")
            return None
        assigned, fix = member.assigned, situation.state_estimator.fix
        # With no nodes its gate may be another's, unless it has taken off since it last had some.
        if not (member.assignment.nodes or (fix and self._cleared_at > -inf)):
            situation.diagnostics.set("fleet", "waiting for nodes to serve")
            return None
        if not fix:
            return self._on_the_ground(assigned)
        member.clearance = self._to_clear = None
        if not (assigned.reservation and assigned.corridor.contains(fix.position)):
            situation.diagnostics.set("fleet", "the aircraft is outside its own airspace")
            return None
        if now < self._cooldown_until or (self._has_leg and not situation.is_off_path()):
            return None
        # One that has just climbed must make way, even if it is late. Any other may be landing.
        if not (
            self._cleared_at > -inf
            or assigned.reservation.holds(now, now + assigned.reservation.transit)
        ):
            self._tell_of(assigned.reservation)
            return None
        handover = now + situation.timing.lead(Depart)
        if not (start := situation.state_at(handover, situation.belief)):
            return None
        self._cooldown_until = handover + COOLDOWN
        return self._leave(assigned, start, handover)

    def solved(self, request: Request, answer: Solved) -> None:
        situation, wait = self.situation, answer.ending and answer.ending.wait
        assert wait
        plan = answer.plan.then(*[wait] * ceil(PATIENCE / wait.duration))
        plan = request.belief.evenly(plan.starting_at(request.due))
        times = plan.times[: len(answer.plan.times)]
        published = PublishedPlan(plan, request.belief.nominal.names, times, times[-1], times[-1])
        if self._to_clear:
            situation.send_ahead(published, answer.ending)
            self._clear(self._to_clear)
        else:
            situation.publish(published, answer.ending)
            situation.diagnostics.set("fleet", None)
            self._has_leg = True

    def failed(self, request: Request, answer: Failed) -> None:
        self.situation.diagnostics.note("solver", answer.reason, self.situation.now)

    def _forget_the_last_flight(self) -> None:
        """Its last fixes may come after its landing has been counted."""
        estimator, landings = self.situation.state_estimator, self.situation.landings
        if estimator.fix and landings and self._member.home and self._cleared_at == -inf:
            is_landing = estimator.fix.time < landings[-1] + self._member.home.landing.seconds
            estimator.fix = None if is_landing else estimator.fix

    def _on_the_ground(self, assigned: AssignedAirspace) -> Request | None:
        """From a home, it gets a way out first: if it were left over home, it would be hit."""
        situation, now = self.situation, self.situation.now
        if not (assigned.home and assigned.reservation):
            if not self._member.clearance:
                self._clear(Clearance(now + NOTICE, assigned.sector.holding_point))
            return None
        if self._may_be_climbing:
            return None
        self._tell_of(assigned.reservation)
        time = assigned.reservation.start_of(now + NOTICE) + assigned.reservation.cycle
        if time > now + PREPARING or now < self._cooldown_until:
            return None
        self._to_clear, self._cooldown_until = (
            Clearance(time, assigned.sector.holding_point),
            now + COOLDOWN,
        )
        course = np.angle(to_complex(assigned.sector.holding_point - assigned.home.place))
        start = assigned.home.passing(situation.world(situation.belief), course[None])
        climbed = time + assigned.home.takeoff.seconds
        return self._leave(assigned, State(start.position[0], start.velocity[0]), climbed)

    def _leave(self, assigned: AssignedAirspace, start: State, handover: float) -> Request:
        situation, belief = self.situation, self.situation.belief
        assert situation.airfield
        task = Depart(situation.world(belief), situation.airfield, start, assigned)
        return situation.request(task, belief, handover)

    def _clear(self, clearance: Clearance) -> None:
        self._member.clearance, self._cleared_at = clearance, clearance.time

    @property
    def _may_be_climbing(self) -> bool:
        climb = self._member.home.takeoff.seconds if self._member.home else 0.0
        return self.situation.now < self._cleared_at + TAKEOFF_WINDOW + 2 * climb

    def _tell_of(self, reservation: Reservation) -> None:
        now = self.situation.now
        text = f"its turn to leave home begins in {reservation.start_of(now) + reservation.cycle - now:.0f} s"
        self.situation.diagnostics.set("fleet", text)

    def _over(self, event: Event) -> Event:
        self._member.clearance = None
        self.situation.diagnostics.set("fleet", None)
        return event
