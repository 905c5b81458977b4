"""The online loop: it takes in observations, and runs the phase that the flight is in.

The caller feeds it observations, calls `step` often, runs each request that it hands out, and
brings the answer back to `deliver`. Nothing here waits. Times are in s, on the caller's clock.
"""

from math import inf

from ..model.scenario import Scenario
from ..model.values import Array
from .active_plan import ActivePlan
from .fleet.member import Member
from .fleet.messages import FleetState
from .messages import Fix, LinkReport
from .phases.events import Event, Started, TurnHome
from .phases.landed import Landed
from .phases.leaving import Leaving
from .phases.phase import Phase
from .phases.transitions import phase_after
from .situation import Situation
from .tasks.answers import Answer, Failed
from .tasks.laps import SEARCHES, JoinLap, Request

REVIEW = 0.5  # s between looks at the estimates
MOST_SORTIES = 100
JUMP = 0.5  # s by which the clock must go back to count as a restart


class FlightLoop(Situation):
    phase: Phase
    _request: Request | None  # the one that is out
    _next_review: float  # s

    def __init__(self, scenario: Scenario, *, open_loop: bool = False, aircraft: int = 0) -> None:
        """With `open_loop`, the first plan is flown over and over and nothing is learnt.

        In a fleet, `aircraft` is this one's number, from 1.
        """
        super().__init__(scenario, open_loop=open_loop, aircraft=aircraft)
        self._start()

    @property
    def active_plan(self) -> ActivePlan | None:
        """What the aircraft is to fly; None in a phase that has no lap."""
        return self.phase.active_plan

    @property
    def is_solving(self) -> bool:
        """Whether it waits for the answer to a request."""
        return self._request is not None

    @property
    def has_landed(self) -> bool:
        return isinstance(self.phase, Landed)

    @property
    def needs_another_sortie(self) -> bool:
        """Whether it has landed with data left that another battery could fetch."""
        if not self.has_landed or self.is_recalled or "no_plan" in self.diagnostics.at(self.now):
            return False
        return len(self.landings) < MOST_SORTIES and bool(
            self.data_left()[~self.learner.gains.silent].any()
        )

    def set_scenario(self, scenario: Scenario) -> None:
        """The lap ends here. The aircraft flies on until it is given a leg onto the new one."""
        self.laps.end_lap(self.now, self.learner.running_totals.totals)
        self.battery.rebase(self.learner.running_totals.totals.energy)
        wind = self.learner.wind
        if scenario.is_height_free != self.scenario.is_height_free:
            self._forget_the_aircraft()
        self._adopt(scenario)
        if wind.has_readings:
            self.learner.wind = wind
        self._start()

    def replan(self) -> None:
        """Plan the pattern afresh, as soon as may be."""
        self.replan_wanted = True
        self.phase.replan_now()

    def return_home(self) -> bool:
        """Turn back now. False if there is no home."""
        if self.airfield and not self.has_landed:
            self.is_recalled = True
            if not isinstance(self.phase, Leaving):  # which first goes where it can wait
                self._request = None
                self._change(TurnHome())
        return bool(self.airfield)

    def observe_battery(self, share: float, capacity: float | None) -> None:
        """`capacity` is its own word for the J when full; `battery_energy` goes before it."""
        if full := self.scenario.battery_energy or capacity:
            self.battery.observe(share, full, self.learner.running_totals.totals.energy)

    def observe_fix(self, fix: Fix, now: float) -> None:
        """A fix that cannot be believed is dropped, and named in `diagnostics`."""
        self._set_clock(now)
        self.state_estimator.observe(fix, now, self.timing.skew)

    def observe_wind(self, time: float, wind: Array, now: float) -> None:
        """`wind` is the air's velocity, (2,) m/s, at `time`."""
        self._set_clock(now)
        self.learner.wind.observe(min(time, now + self.timing.skew), wind)

    def observe_held_airspeed(self, airspeed: float) -> None:
        """The one airspeed, in m/s, at which the aircraft flies; 0 if it flies at any."""
        self.learner.held_airspeed = airspeed

    def observe_link(self, report: LinkReport, now: float) -> None:
        """A report that is late, repeated or partly unusable does no harm."""
        self._set_clock(now)
        if report.time > now + self.timing.skew:
            report = report._replace(time=now)
        self.learner.observe_link(report, now)

    def observe_fleet_state(self, fleet_state: FleetState) -> None:
        """One that is for another scenario is dropped, and named in `diagnostics`."""
        try:
            if self.member:
                self.member.observe(fleet_state)
        except ValueError as error:
            self.diagnostics.note("roster", str(error), self.now)

    def step(self, now: float) -> Request | None:
        """A job to run, if one is to begin now. There is only ever one at a time."""
        self._set_clock(now)
        self.learner.advance(now)
        self.laps.advance(now, self.phase.active_plan_at(now), self.learner.running_totals.totals)
        if self._request and self._is_overdue(self._request):
            self.timing.missed(self._request.task)
            self._conclude(self._request, Failed("the solver did not answer in time"))
        if review := now >= self._next_review:
            self._next_review = now + REVIEW
            self.state_estimator.check(now, self.belief.world, self.timing.skew)
            if not self.open_loop:
                self.belief = self.learner.belief(now)
        if self._request:
            return None
        if self.member:
            self._keep_up_with(self.member, review=review)
        while ending := self.phase.ending():
            self._change(ending)
        outcome = self.phase.step(review)
        if isinstance(outcome, Request):
            self._request = outcome
        elif outcome:
            self._change(outcome)
        return self._request

    def deliver(self, request: Request, answer: Answer, now: float) -> None:
        """The answer is checked again, and one that is late or no longer wanted is dropped."""
        self._set_clock(now)
        self.timing.answered(request.task, answer.seconds)
        if request is not self._request or self._is_overdue(request):
            return
        if not isinstance(request.task, JoinLap):
            self.laps.solved(answer.seconds)
        if not isinstance(answer, Failed) and (broken := request.task.faults(answer)):
            answer = Failed(f"the solver's answer is infeasible: {'; '.join(broken)}")
        self._conclude(request, answer)

    def _keep_up_with(self, member: Member, *, review: bool) -> None:
        if member.offer and (self.phase.may_move or member.is_offered_only_more_room):
            self.accept_offer()
        if review:
            fix = self.state_estimator.fix if self.state_estimator.is_current(self.now) else None
            member.review(self.now, fix, has_landed=self.has_landed)
            if self.has_landed:  # while the others fly on, its silence is no fault
                self.diagnostics.set("odom", None)
                self.diagnostics.set("gn_link", None)

    def _conclude(self, request: Request, answer: Answer) -> None:
        self._request = None
        if isinstance(answer, Failed):
            event = self.phase.failed(request, answer)
        else:
            event = self.phase.solved(request, answer)
        if event:
            self._change(event)

    def _change(self, event: Event) -> None:
        """The only place where the phase changes."""
        self.phase = phase_after(event, self)

    def _start(self) -> None:
        self._request, self._next_review = None, -inf
        self._change(Started())

    def _set_clock(self, now: float) -> None:
        if now < self.now - JUMP:
            self._forget_everything()
            self._start()
            self.laps.restart()
            self.diagnostics.note("clock", "the clock jumped back; starting again", now)
        self.now = max(self.now, now)

    def _is_overdue(self, request: Request) -> bool:
        return self.now >= request.due + self.timing.patience * isinstance(request.task, SEARCHES)
