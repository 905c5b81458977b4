"""The online loop: when to solve what, and what to publish.

The caller feeds it observations, calls `step` often, runs each request that it hands out, and
brings the answer back to `deliver`. Nothing here waits.
"""

from dataclasses import dataclass, replace
from math import inf

from ..model.plan import INSTANT, Plan, State
from ..model.scenario import Scenario
from ..model.values import Array
from ..model.world import World
from .belief import Belief
from .course import Course
from .holder import Holder
from .jobs import Answer, Job, Join, Replan, Rethink, Survey
from .laps import LapBook
from .learner import Learner
from .messages import Bulletin, Fix, LinkReport
from .navigator import OFF_PATH, SETTLING, Navigator
from .pacing import Pacing
from .problems import Problems
from .timeline import Timeline

# How far the estimates may move before the pattern is planned afresh: m/s of wind, dB of gain.
IN_MID_LAP, AT_LAP_START = (0.8, 1.5), (0.25, 0.25)
REVIEW = 0.5  # s between looks at the estimates
BREATHER = 5.0  # s after a handover in which no replan comes out of turn
JUMP = 0.5  # s by which the clock must go back to count as a restart
RETRY = 10.0  # s after a failure


@dataclass(frozen=True, eq=False)
class Request:
    job: Job
    belief: Belief
    due: float  # s: the handover or, for a survey, when it was asked for
    budget: float  # s of wall time


class FlightLoop:
    def __init__(self, scenario: Scenario, *, open_loop: bool = False) -> None:
        """With `open_loop`, the first plan is flown over and over and nothing is learnt."""
        self.pacing, self.laps, self._open_loop = Pacing(), LapBook(), open_loop
        self.scenario = scenario
        self._restart()

    def _restart(self) -> None:
        self.problems = Problems()
        self.published: Timeline[Bulletin] = Timeline()
        self.navigator = Navigator(self.problems, self.published)
        self.now = -inf
        self._outbox: list[Bulletin] = []
        self._adopt(self.scenario)

    def set_scenario(self, scenario: Scenario) -> None:
        """The lap ends here. The aircraft flies on until it is given a leg onto the new one."""
        self.laps.end_lap(self.now, self.learner.ledger.totals)
        wind = self.learner.wind
        self._adopt(scenario)
        if wind.has_readings:
            self.learner.wind = wind

    def _adopt(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.learner = Learner(World.of(scenario), self.navigator, self.problems)
        self.belief = Belief.of(self.learner.world)
        self._surveyed: tuple[Belief, Plan] | None = None
        self._period: float | None = None if scenario.period == "auto" else scenario.period
        self._request: Request | None = None
        self._next_review = self._retry_at = -inf
        self._replan_wanted, self._holder = False, Holder()
        self._drop_course()

    @property
    def is_solving(self) -> bool:
        """Whether it waits for the answer to a request."""
        return self._request is not None

    def replan(self) -> None:
        self._replan_wanted, self._retry_at = True, -inf

    def observe_fix(self, fix: Fix, now: float) -> None:
        self._set_clock(now)
        self.navigator.observe(fix, now, self.pacing.skew)

    def observe_wind(self, time: float, wind: Array, now: float) -> None:
        self._set_clock(now)
        self.learner.wind.observe(min(time, now + self.pacing.skew), wind)

    def observe_held_airspeed(self, airspeed: float) -> None:
        self.learner.held_airspeed = airspeed

    def observe_link(self, report: LinkReport, now: float) -> None:
        self._set_clock(now)
        if report.time > now + self.pacing.skew:
            report = report._replace(time=now)
        self.learner.observe_link(report, now)

    def step(self, now: float) -> Request | None:
        self._set_clock(now)
        self.learner.advance(now)
        self.laps.advance(now, self.course, self.learner.ledger.totals)
        if self._request and self._is_overdue(self._request):
            self.pacing.missed(self._request.job)
            self._fail(self._request, Answer(failure="the solver did not answer in time"))
        if review := now >= self._next_review:
            self._next_review = now + REVIEW
            self.navigator.check(now, self.belief.world, self.pacing.skew)
            if not self._open_loop:
                self.belief = self.learner.belief(now)
        if self._request:
            return None
        self._request = self._follow(self.course, review) if self.course else self._find_course()
        return self._request

    def deliver(self, request: Request, answer: Answer, now: float) -> None:
        self._set_clock(now)
        self.pacing.answered(request.job, answer.seconds)
        if request is not self._request or self._is_overdue(request):
            return
        if not isinstance(request.job, Join):
            self.laps.solved(answer.seconds)
        if not answer.failure and (broken := request.job.faults(answer)):
            answer = Answer(failure=f"the solver's answer is infeasible: {'; '.join(broken)}")
        if answer.failure:
            self._fail(request, answer)
        else:
            self._accept(request, answer)

    def bulletins(self, now: float) -> list[Bulletin]:
        """Those that are to be published now."""
        due = [b for b in self._outbox if b.start_time - now <= self.pacing.notice]
        self._outbox = [b for b in self._outbox if b not in due]
        return due

    def _set_clock(self, now: float) -> None:
        if now < self.now - JUMP:
            self._restart()
            self.laps.restart()
            self.problems.note("clock", "the clock jumped back; starting again", now)
        self.now = max(self.now, now)

    def _drop_course(self) -> None:
        self.course: Course | None = None
        self._handover = self._last_handover = -inf

    # Without a course: survey, then join.

    def _find_course(self) -> Request | None:
        if self.now < self._retry_at:
            return None
        belief = self._settled(
            self._surveyed[0] if self._surveyed else Belief.of(self.learner.world), IN_MID_LAP
        )
        if self._surveyed is None or self._has_moved(self._surveyed[0], IN_MID_LAP):
            auto = None if self._period else self.scenario
            job = Survey(self._world(belief), auto, every_window=self._open_loop)
            return Request(job, belief, self.now, self.pacing.SURVEY_BUDGET)
        belief, pattern = self._surveyed
        handover = self.now + self.pacing.lead(Join)
        if not (start := self._state_at(handover, belief)):
            return None
        return self._due_at(handover, Join(self._world(belief), pattern, start), belief)

    # With a course: a window at each handover, and others out of turn.

    def _follow(self, course: Course, review: bool) -> Request | None:
        now, handover, joining = self.now, self._handover, course.lap_index(self.now) < 0
        if now >= handover:  # the clock has leapt ahead
            self._handover = course.handover_after(now)
            self._publish(course.bulletin(now))
            return None
        calm = now < max(self._last_handover + BREATHER, self._retry_at)
        off_path = review and not calm and not self._open_loop and self._is_off_path()
        if off_path and joining:
            self._abandon(course.belief, course.pattern)
            return None
        limits = AT_LAP_START if course.knot_after(handover)[1] == 0 else IN_MID_LAP
        wanted = self._replan_wanted and now >= self._last_handover and not joining
        if review and not calm and not joining and self._has_moved(course.belief, IN_MID_LAP):
            wanted = True
        # Off the path, the state cannot be foreseen far enough ahead for a slow search.
        afresh = (
            self.pacing.lead(Rethink) < SETTLING
            if off_path
            else wanted or self._has_moved(course.belief, limits)
        )
        lead = min(self.pacing.lead(Rethink if afresh else Replan), 0.75 * course.grid.execute)
        if handover - now > lead:
            if not (wanted or off_path) or handover - now < 2 * lead:
                return None
            handover = course.knot_after(now + lead)[0]
        return self._window(course, handover, afresh)

    def _window(self, course: Course, handover: float, afresh: bool) -> Request | None:
        knots = course.grid.knots(course.knot_after(handover)[1])
        if self._open_loop or course.lap_index(handover) < 0 or len(knots) < 5:
            self._take_course(course, handover)
            return None
        self._replan_wanted = False
        belief = self._settled(course.belief, AT_LAP_START if afresh else (inf, 0))
        rest = course.ahead(handover, course.lap_start(handover) + course.period)
        guess, starts = rest.starting_at(knots[0]), [self._state_at(handover, belief) or rest.start]
        if self.navigator.distance_off_path(self.now) < OFF_PATH:
            starts.append(rest.start)
        flown = belief.world.nothing()
        if knots[0] > 0:
            flown = self.laps.so_far(self.learner.ledger.totals, course.lap_start(handover))
            flown = replace(flown, energy=flown.energy / self.learner.energy.ratio)
            begin = max(self.now, course.lap_start(handover), course.plan.start_time)
            if handover > begin + INSTANT:
                flown += belief.world.totals(course.ahead(begin, handover))
        flown = replace(flown, bits=flown.bits[belief.live])
        window = self._world(belief), knots, flown, tuple(starts), guess, guess.end
        job = Rethink(*window, course.pattern) if afresh else Replan(*window)
        return self._due_at(handover, job, belief)

    # Answers.

    def _accept(self, request: Request, answer: Answer) -> None:
        job, belief, course, self._request = request.job, request.belief, self.course, None
        if isinstance(job, Survey):
            assert answer.pattern
            self._period = answer.pattern.end_time
            self._surveyed = belief, belief.with_probes(answer.pattern)
            return
        assert answer.plan
        self.problems.set("no_plan", None)
        self._holder = Holder()
        if isinstance(job, Join):
            assert answer.pattern
            leg = answer.plan.evenly_shared(len(belief.live)).starting_at(request.due)
            course = Course(belief, answer.pattern, leg, leg.end_time)
        else:
            assert course
            course = replace(course, plan=belief.with_probes(answer.plan).starting_at(request.due))
            if answer.pattern:
                course = replace(course, belief=belief, pattern=belief.with_probes(answer.pattern))
        self._take_course(course, request.due)

    def _fail(self, request: Request, answer: Answer) -> None:
        course, self._request, self._retry_at = self.course, None, self.now + RETRY
        assert answer.failure
        if course is None or answer.no_lap:
            self._drop_course()
            self.problems.set("no_plan", answer.failure)
            if answer.no_lap:
                self._surveyed = None
            self._keep_flying(request.belief)
            return
        self.problems.note(
            "solver", f"{answer.failure}; the last plan stays", self.now, course.grid.execute
        )
        blown = request.belief.differs_in_air(course.belief, 2 * IN_MID_LAP[0])
        if self._is_off_path() or (blown and answer.pattern):
            text = "the aircraft cannot close its lap in time; joining a new one"
            self.problems.note("lap", text, self.now, 3 * RETRY)
            if answer.pattern:
                self._abandon(request.belief, request.belief.with_probes(answer.pattern))
            else:
                self._abandon(course.belief, course.pattern)
        elif request.due == self._handover:
            self._take_course(course, request.due)

    def _abandon(self, belief: Belief, pattern: Plan) -> None:
        self._surveyed, self._retry_at = (belief, pattern), -inf
        self._drop_course()

    def _keep_flying(self, belief: Belief) -> None:
        time = self.now + self.pacing.lead(None)
        if (start := self._state_at(time, belief)) and (
            bulletin := self._holder.hold(belief, start, time, off_path=self._is_off_path())
        ):
            self._publish(bulletin)

    def _take_course(self, course: Course, handover: float) -> None:
        self.course, self._last_handover = course, handover
        self._handover = course.handover_after(handover)
        self._publish(course.bulletin(handover))

    def _publish(self, bulletin: Bulletin) -> None:
        self._outbox = [b for b in self._outbox if b.start_time < bulletin.start_time] + [bulletin]
        self.published.add(bulletin)
        self.learner.follow(bulletin)

    # Helpers.

    def _is_overdue(self, request: Request) -> bool:
        return self.now >= request.due + self.pacing.patience * isinstance(request.job, Survey)

    def _due_at(self, handover: float, job: Job, belief: Belief) -> Request:
        return Request(job, belief, handover, self.pacing.budget(handover - self.now))

    def _world(self, belief: Belief) -> World:
        return replace(belief.for_planning, period=self._period or belief.nominal.period)

    def _state_at(self, time: float, belief: Belief) -> State | None:
        if not (state := self.navigator.predict(time, self.now)):
            return None
        air = belief.for_planning.aircraft.flyable(state.velocity - belief.wind)
        return State(state.position, air + belief.wind)

    def _is_off_path(self) -> bool:
        if off_path := (distance := self.navigator.distance_off_path(self.now)) >= OFF_PATH:
            self.problems.note(
                "off_path", f"the aircraft is {distance:.0f} m off its path", self.now
            )
        return off_path

    def _has_moved(self, old: Belief, limits: tuple[float, float]) -> bool:
        wind, gain = limits
        in_air = self.belief.differs_in_air(old, wind + self.learner.wind.doubt)
        return in_air or self.belief.differs_in_links(old, gain)

    def _settled(self, old: Belief, limits: tuple[float, float]) -> Belief:
        """The present belief, but with the old air unless that has really changed."""
        if self.belief.differs_in_air(old, limits[0] + self.learner.wind.doubt):
            return self.belief
        return replace(self.belief, wind=old.wind, gust=old.gust, held_airspeed=old.held_airspeed)
