"""The online loop: it takes in observations, and runs the phase that the flight is in.

The caller feeds it observations, calls `step` often, runs each request that it hands out, and
brings the answer back to `deliver`. `commands` steers it. Nothing here waits.
Times are in s, on the caller's clock.
"""

from math import inf

from ..model.scenario import MAX_SORTIES, Scenario
from ..model.values import Array
from .active_plan import ActivePlan
from .diagnostics import Diagnostics
from .energy_budget import EnergyBudget
from .fleet.member import Member
from .fleet.messages import FleetState
from .learning.estimates import Estimates
from .learning.state_estimator import LOST
from .messages import Fix, LinkReport, PublishedPlan
from .orders import Orders
from .outbox import Outbox
from .phases.events import Event, Started, TurnHome
from .phases.transitions import Parts, phase_after
from .progress import MissionProgress, Reason
from .tasks.answers import Answer, Failed, RejectedAnswer, SolverTimeout
from .tasks.laps import JoinLap
from .tasks.request import Request
from .tasks.timing import SolveTiming

REVIEW = 0.5  # s between looks at the estimates
FUTILE = 0.005  # of the data that is left
JUMP = 0.5  # s by which the clock must go back to count as a restart
UNKNOWN_BATTERY = (
    "what is left in the battery is unknown, since the planner began in mid-flight; "
    "publish `battery`, or call resume to go on"
)


class FlightLoop:
    """The planner of one aircraft in flight, with no input or output of its own."""

    _request: Request | None  # the one that is out
    _next_review: float  # s

    def __init__(self, scenario: Scenario, *, open_loop: bool = False, aircraft: int = 0) -> None:
        """With `open_loop`, the first plan is flown over and over and nothing is learnt.

        In a fleet, `aircraft` is this one's number, from 1.
        """
        self.diagnostics, self.timing = Diagnostics(), SolveTiming()
        self.orders = Orders(scenario, aircraft, open_loop=open_loop)
        self.progress = MissionProgress(self.orders.site.names, self.diagnostics)
        self.progress.laps_wanted = 1 if scenario.start else None
        orders, diagnostics = self.orders, self.diagnostics
        self.estimates = Estimates(orders.site, orders.job, self.progress.running, diagnostics)
        self.outbox = Outbox(orders, self.estimates, diagnostics)
        self.budget = EnergyBudget(orders, self.estimates, self.progress, self.outbox)
        self.restart()

    @property
    def now(self) -> float:
        """The latest time that it has been given."""
        return self.estimates.now

    @property
    def active_plan(self) -> ActivePlan | None:
        """What the aircraft is to fly; None in a phase that has no lap."""
        return self.phase.active_plan_at(self.now)

    @property
    def is_solving(self) -> bool:
        """Whether it waits for the answer to a request."""
        return self._request is not None

    @property
    def has_landed(self) -> bool:
        """Whether the last plan has been flown to home."""
        return self.progress.has_landed

    @property
    def needs_another_sortie(self) -> bool:
        """Whether it has landed with data left that another battery could fetch."""
        if not self.has_landed or self.progress.is_recalled or self.outbox.failure:
            return False
        left = self.data_left()[~self.estimates.learner.gains.silent].sum()
        # After a battery that fetched next to nothing, the next would do no better.
        to_all = self.orders.data_left_to_all(self.progress.totals.bits).sum()
        has_data = left and self.progress.left_at_takeoff - to_all > FUTILE * left
        sorties = len(self.progress.landings)
        return bool(has_data) and sorties < MAX_SORTIES and self.orders.batteries_left(sorties) != 0

    def data_left(self) -> Array:
        """Return (L,) bits that this aircraft has yet to fetch."""
        return self.orders.data_left(self.progress.totals.bits)

    def restart(self) -> None:
        """Leave the present phase, for the one that the orders and the progress now call for.

        A lap that is under way does not count.
        """
        self.progress.laps.abandon_lap(self.now)
        self.drop_request()
        self._change(Started())

    def drop_request(self) -> None:
        """Wait no longer for an answer, which would be for a world that has changed."""
        self._request, self._next_review = None, -inf

    def observe_battery(self, share: float, capacity: float | None) -> None:
        """Take in the share that is left. `battery_energy` goes before its `capacity`, in J."""
        if full := self.orders.scenario.battery_energy or capacity:
            self.progress.battery.observe(share, full, self.progress.totals.energy)

    def observe_fix(self, fix: Fix, now: float) -> None:
        """Take in a fix. One that cannot be believed is dropped, and named in `diagnostics`."""
        self._set_clock(now)
        self.estimates.observe_fix(fix, self.timing.skew)

    def observe_wind(self, time: float, wind: Array, now: float) -> None:
        """Take in the air's velocity, (2,) m/s, as it was at `time`."""
        self._set_clock(now)
        self.estimates.learner.wind.observe(min(time, now + self.timing.skew), wind)

    def observe_held_airspeed(self, airspeed: float) -> None:
        """Take in the one airspeed, in m/s, at which the aircraft flies; 0 if it flies at any."""
        self.estimates.learner.held_airspeed = airspeed

    def observe_link(self, report: LinkReport, now: float) -> None:
        """Take in the nodes' totals. A report that is late, repeated or spoilt does no harm."""
        self._set_clock(now)
        if report.time > now + self.timing.skew:
            report = report._replace(time=now)
        self.estimates.learner.observe_link(report, now)

    def observe_fleet_state(self, fleet_state: FleetState) -> None:
        """Take in the coordinator's word. One for another scenario is dropped, and named."""
        try:
            if self.orders.member:
                self.orders.member.observe(fleet_state)
        except ValueError as error:
            self.diagnostics.note("roster", str(error), self.now)

    def step(self, now: float) -> Request | None:
        """Run the phase, and return a request if one begins now. Only one is ever out."""
        self._set_clock(now)
        estimates = self.estimates
        estimates.learner.advance(now)
        self.progress.laps.advance(now, self.phase.active_plan_at(now), self.progress.totals)
        if self._request and self.timing.is_overdue(self._request, self.now):
            self.timing.missed(self._request.task)
            self._conclude(self._request, SolverTimeout("the solver did not answer in time"))
        if review := now >= self._next_review:
            self._next_review = now + REVIEW
            estimates.state.check(now, estimates.belief.world, self.timing.skew)
            if not self.orders.open_loop:
                estimates.renew()
            self._watch_the_battery()
        if self.phase.is_searching and self.outbox.is_about_to_land():
            self._request = None
            self._change(TurnHome(Reason.NO_PLAN))
        if self._request:
            return None
        if self.orders.member:
            self._keep_up_with(self.orders.member, review=review)
        while ending := self.phase.ending():
            self._change(ending)
        outcome = self.phase.step(review)
        if isinstance(outcome, Request):
            self._request = outcome
        elif outcome:
            self._change(outcome)
        return self._request

    def deliver(self, request: Request, answer: Answer, now: float) -> None:
        """Take in an answer, and check it again. One that is late or unwanted is dropped."""
        self._set_clock(now)
        self.timing.answered(request.task, answer.seconds)
        if request is not self._request or self.timing.is_overdue(request, self.now):
            return
        if not isinstance(request.task, JoinLap):
            self.progress.laps.solved(answer.seconds)
        if not isinstance(answer, Failed) and (broken := request.task.faults(answer)):
            answer = RejectedAnswer(f"the solver's answer is infeasible: {'; '.join(broken)}")
        self._conclude(request, answer)

    def due_plans(self, now: float) -> list[PublishedPlan]:
        """Return the plans that are to go out now, the oldest first. Each is given out once."""
        return self.outbox.take(now + self.timing.notice)

    def _keep_up_with(self, member: Member, *, review: bool) -> None:
        if self.phase.may_stop and member.is_offered_what_it_expects(self.now):
            self.orders.accept_offer(self.estimates)
            self.restart()
        elif member.offer and (self.phase.may_move or member.is_offered_only_more_room):
            self.orders.accept_offer(self.estimates)
        if review:
            fix = self.estimates.state.fix if self.estimates.state.is_current(self.now) else None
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
        parts = self.orders, self.estimates, self.progress, self.outbox, self.budget
        self.phase = phase_after(event, Parts(*parts, self.timing, self.diagnostics))

    def _watch_the_battery(self) -> None:
        """Without knowing what is left in it, the aircraft goes home."""
        progress, battery = self.progress, self.progress.battery
        self.budget.judge_start()
        is_unknown = battery.is_known is False
        self.diagnostics.set("battery_unknown", UNKNOWN_BATTERY if is_unknown else None)
        if self.has_landed or is_unknown == (progress.turned_home is Reason.UNKNOWN_BATTERY):
            return
        if not is_unknown:
            progress.turned_home = None
        elif progress.is_recalled:
            return
        else:
            progress.is_paused, progress.turned_home = False, Reason.UNKNOWN_BATTERY
        if self.phase.may_stop:
            self.restart()

    def _set_clock(self, now: float) -> None:
        orders, estimates, before = self.orders, self.estimates, self.now
        if now < before - JUMP:
            self.progress.follow_clock(before, now)
            self.diagnostics.clear()
            self.outbox.follow_clock(now)
            orders.leave_the_fleet()
            self.restart()
            self.diagnostics.note("clock", "the clock jumped back; planning afresh", now)
        elif now > before + LOST:  # the estimates need fresh reports before they are judged
            estimates.leapt_at, self._next_review = now, now + REVIEW * (before > -inf)
        estimates.now = max(self.now, now)
