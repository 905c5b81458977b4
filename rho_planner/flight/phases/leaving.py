"""The phase in which an aircraft of a fleet leaves home."""

from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from ...model.job import CollectData
from ...model.plan import State
from ...model.sector import TAKEOFF_WINDOW, Reservation
from ...model.values import to_complex
from ...planning.legs.assigned_airspace import AssignedAirspace
from ..fleet.member import Member
from ..fleet.messages import Clearance
from ..messages import PublishedPlan
from ..progress import Reason
from ..tasks.answers import BatteryTooSmall, Failed, Infeasible, RejectedAnswer, Solved
from ..tasks.departure import Depart
from ..tasks.request import Request
from .events import AtHome, Event, InPlace, TurnHome
from .phase import RETRYING, JobPhase

NOTICE = 3.0  # s before a take-off, in which the fix of an aircraft that already flies would come
PREPARING = 15.0  # s before its reservation at which it plans its way out
LEAST_WAIT = 40.0  # s for which it waits at its holding point for a plan, at least
COOLDOWN = 2.0  # s between tries
STRAYED = 5.0  # m from its area at which an aircraft is still taken to be in it


@dataclass(eq=False)
class Leaving(JobPhase):
    """Waits for the aircraft's own airspace and its reservation, and flies there."""

    name, may_stop = "Leaving", False
    member: Member

    def __post_init__(self) -> None:
        self.outbox.set_failure(None)
        self._cooldown_until, self._cleared_at, self._has_leg = -inf, -inf, False
        self._to_clear: Clearance | None = None  # once the request that is out has been solved

    def ending(self) -> Event | None:
        """End once the aircraft is in its own airspace, or if it is not to take off at all."""
        assigned = self.member.assigned
        self._forget_the_last_flight()
        fix = self.estimates.state.fix
        left = self.orders.data_left(self.progress.totals.bits)
        is_done = isinstance(self.orders.job, CollectData) and not left.any()
        is_done |= self.estimates.now > self.outbox.failing_since + RETRYING
        if (self.progress.is_recalled or is_done) and not (fix or self._may_be_climbing):
            return self._over(AtHome())
        if not (assigned and fix and self.estimates.state.is_current(self.estimates.now)):
            return None
        if self._has_leg:
            is_there = bool(assigned.holding_area.contains(fix.position))
        else:
            is_there = assigned.distance_to(fix.position) < STRAYED
        if not is_there:
            return None
        # After a restart, only its having no nodes tells that it had been on its way home.
        is_idle = assigned.home and self.member.assignment and not self.member.assignment.nodes
        waits = self.progress.is_paused or self.member.is_waiting_for_nodes(self.estimates.now)
        return self._over(TurnHome(Reason.NO_DATA) if is_idle and not waits else InPlace())

    def step(self, review: bool) -> Request | None:
        """Ask for the way through the corridor, when the reservation allows it."""
        member, now = self.member, self.estimates.now
        if not (member.assigned and member.assignment):
            self.diagnostics.set("fleet", "waiting for the coordinator")
            return None
        assigned, fix = member.assigned, self.estimates.state.fix
        # With no nodes its holding point may be another's, unless it is already in the air.
        if not (member.assignment.nodes or (fix and self._cleared_at > -inf)):
            self.diagnostics.set("fleet", "waiting for nodes to serve")
            return None
        if not fix:
            return self._on_the_ground(assigned)
        member.clearance = self._to_clear = None
        if not (assigned.reservation and assigned.corridor.contains(fix.position)):
            self.diagnostics.set("fleet", "the aircraft is outside its own airspace")
            return None
        if now < self._cooldown_until or (self._has_leg and not self.estimates.is_off_path()):
            return None
        # One that has just climbed must make way, even if it is late. Any other may be landing.
        if not (
            self._cleared_at > -inf
            or assigned.reservation.holds(now, now + assigned.reservation.transit)
        ):
            self._tell_of(assigned.reservation)
            return None
        handover = now + self.timing.lead(Depart)
        if not (start := self.estimates.state_at(handover, self.estimates.belief)):
            return None
        self._cooldown_until = handover + COOLDOWN
        return self._leave(assigned, start, handover)

    def solved(self, request: Request, answer: Solved) -> None:
        """Publish the way, or send it ahead with a clearance to take off."""
        self.outbox.set_failure(None)
        wait = answer.ending and answer.ending.wait
        assert wait
        plan = answer.plan.then(*[wait] * ceil(LEAST_WAIT / wait.duration))
        plan = request.belief.evenly(plan.starting_at(request.due))
        times = plan.times[: len(answer.plan.times)]
        published = PublishedPlan(plan, request.belief.nominal.names, times, times[-1], times[-1])
        if self._to_clear:
            self.outbox.send_ahead(published, answer.ending)
            self._clear(self._to_clear)
        else:
            self.outbox.publish(published, answer.ending)
            self.diagnostics.set("fleet", None)
            self._has_leg = True

    def failed(self, request: Request, failure: Failed) -> None:
        """Report the failure. The next step tries again."""
        if isinstance(failure, Infeasible | RejectedAnswer):
            self.outbox.set_failure(failure)
        self.diagnostics.note("solver", str(failure), self.estimates.now)

    def _forget_the_last_flight(self) -> None:
        """Its last fixes may come after its landing has been counted."""
        estimator, landings = self.estimates.state, self.progress.landings
        if estimator.fix and landings and self.member.home and self._cleared_at == -inf:
            is_landing = estimator.fix.time < landings[-1] + self.member.home.landing.seconds
            estimator.fix = None if is_landing else estimator.fix

    def _on_the_ground(self, assigned: AssignedAirspace) -> Request | None:
        """From a home, it gets a way out first: if it were left over home, it would be hit."""
        now = self.estimates.now
        if not (assigned.home and assigned.reservation):
            if not self.member.clearance:
                self._clear(Clearance(now + NOTICE, assigned.sector.holding_point))
            return None
        if self._may_be_climbing or not self._has_the_energy(assigned.reservation):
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
        start = assigned.home.passing(self.orders.world(self.estimates.belief), course[None])
        climbed = time + assigned.home.takeoff.seconds
        return self._leave(assigned, State(start.position[0], start.velocity[0]), climbed)

    def _has_the_energy(self, reservation: Reservation) -> bool:
        """It stays down unless it could leave, wait for its turn, and land with its reserve."""
        aircraft = self.orders.site.aircraft
        leaving = reservation.transit * float(aircraft.power(aircraft.cruise_speed, 0.0))
        if (lacking := leaving - self.budget.spare(into_reserve=False)) > 0:
            text = (
                f"the battery lacks {lacking / 3600:.2g} Wh to leave home and wait for a turn to "
                "land; use a larger one, or fewer aircraft"
            )
            self.outbox.set_failure(BatteryTooSmall(text))
        elif isinstance(self.outbox.failure, BatteryTooSmall):
            self.outbox.set_failure(None)
        return lacking <= 0

    def _leave(self, assigned: AssignedAirspace, start: State, handover: float) -> Request:
        belief = self.estimates.belief
        assert self.orders.airfield
        task = Depart(self.orders.world(belief), self.orders.airfield, start, assigned)
        return self.timing.request(task, belief, handover, self.estimates.now)

    def _clear(self, clearance: Clearance) -> None:
        self.member.clearance, self._cleared_at = clearance, clearance.time

    @property
    def _may_be_climbing(self) -> bool:
        climb = self.member.home.takeoff.seconds if self.member.home else 0.0
        return self.estimates.now < self._cleared_at + TAKEOFF_WINDOW + 2 * climb

    def _tell_of(self, reservation: Reservation) -> None:
        now = self.estimates.now
        wait = reservation.start_of(now) + reservation.cycle - now
        self.diagnostics.set("fleet", f"its turn to leave home begins in {wait:.0f} s")

    def _over(self, event: Event) -> Event:
        self.member.clearance = None
        self.diagnostics.set("fleet", None)
        return event
