"""What every phase of a flight works from: what is known now, and what has been published."""

from dataclasses import replace
from math import inf, nan

import numpy as np

from ..model.airfield import Airfield
from ..model.plan import State
from ..model.scenario import Scenario
from ..model.values import Array, flat
from ..model.world import Totals, World
from ..planning.legs.assigned_airspace import AssignedAirspace, Ending
from .diagnostics import Diagnostics
from .fleet.member import Member
from .lap_counter import LapCounter
from .learning.battery import Battery
from .learning.belief import Belief
from .learning.learner import Learner
from .learning.state_estimator import OFF_PATH, StateEstimator
from .messages import PublishedPlan
from .plan_queue import PlanQueue
from .tasks.laps import Request, Task
from .tasks.timing import SolveTiming

# How far the estimates may move before the pattern is planned afresh: m/s of wind, dB of gain.
Tolerance = tuple[float, float]
IN_MID_LAP, AT_LAP_START = (0.8, 1.5), (0.25, 0.25)
ON_PATH = 5.0  # m


class Situation:
    def __init__(self, scenario: Scenario, *, open_loop: bool, aircraft: int) -> None:
        self._aircraft = aircraft
        self.timing, self.laps, self.open_loop = SolveTiming(), LapCounter(), open_loop
        self.scenario = scenario
        self.laps_wanted: int | None = None  # before it goes home
        self._forget_everything()

    def _forget_everything(self) -> None:
        self.diagnostics = Diagnostics()
        self.now = -inf  # s
        self.battery = Battery()
        self.landings: list[float] = []  # s
        self._forget_the_aircraft()
        self._adopt(self.scenario)

    def _forget_the_aircraft(self) -> None:
        self.sent_plans: PlanQueue[PublishedPlan] = PlanQueue()
        self.state_estimator = StateEstimator(self.diagnostics, self.sent_plans)
        self._outbox: list[PublishedPlan] = []
        self._ahead: list[PublishedPlan] = []
        self.last_published: PublishedPlan | None = None

    def _adopt(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.learner = Learner(
            World.of(scenario),
            self.state_estimator,
            self.diagnostics,
            is_sortie=scenario.data is not None,
        )
        self.belief = Belief.of(self.learner.world)
        self.airfield = Airfield.of(scenario, self.learner.world)
        self.is_recalled = False
        self.period = scenario.period  # s; "auto" until the first survey has chosen it
        self.replan_wanted = False
        self.member = Member(self._aircraft, scenario) if self._aircraft else None

    @property
    def assigned(self) -> AssignedAirspace | None:
        """None for an aircraft that flies alone."""
        return self.member.assigned if self.member else None

    def accept_offer(self) -> None:
        """From now on it plans for the nodes and the area that the coordinator last gave it."""
        assert self.member
        self.learner.world = world = self.member.accept()
        assignment = self.member.assignment
        assert assignment
        if assignment.nodes:  # one on its way home is given none
            self.learner.own = np.isin(world.names, assignment.nodes)
        if self.member.home and assignment.reservation:
            self.airfield = assignment.sector.airfield(
                self.member.home, world, assignment.reservation
            )
        self.period, self.belief = world.period, self.learner.belief(self.now)

    def publish(self, published: PublishedPlan, ending: Ending | None = None) -> None:
        published = self._with_ending(published, ending)
        self._outbox = [b for b in self._outbox if b.start_time < published.start_time] + [
            published
        ]
        self.sent_plans.add(published)
        self.last_published = published
        self.learner.follow(published)

    def send_ahead(self, published: PublishedPlan, ending: Ending | None) -> None:
        """For an aircraft that has yet to take off. It goes out at once, and is not counted on."""
        self._ahead = [self._with_ending(published, ending)]

    def _with_ending(self, published: PublishedPlan, ending: Ending | None) -> PublishedPlan:
        if self.assigned and ending:
            plan = published.plan
            rest = map(self.belief.evenly, self.assigned.after(plan.end_time, ending))
            published = replace(published, plan=plan.then(*rest), ending_from=plan.end_time)
        if self.member:
            self.member.sent_plans(published.plan)
        return published

    def due_plans(self, now: float) -> list[PublishedPlan]:
        """Those that are to go out now, oldest first. Each is given out once."""
        due = [b for b in self._outbox if b.start_time - now <= self.timing.notice]
        self._outbox = [b for b in self._outbox if b not in due]
        due, self._ahead = self._ahead + due, []
        return due

    def request(self, task: Task, belief: Belief, handover: float) -> Request:
        return Request(task, belief, handover, self.timing.budget(handover - self.now))

    def world(self, belief: Belief) -> World:
        """The one in which to plan."""
        period = belief.nominal.period if self.period == "auto" else self.period
        return replace(belief.for_planning, period=period)

    def state_at(self, time: float, belief: Belief) -> State | None:
        """Where the aircraft will be, at a speed that it may fly. None before the first fix."""
        if not (state := self.state_estimator.predict(time, self.now)):
            return None
        aircraft = belief.for_planning.aircraft
        level = aircraft.flyable(flat(state.velocity) - belief.wind) + belief.wind
        climb = np.clip(state.velocity[2:], -0.99 * aircraft.max_sink, 0.99 * aircraft.max_climb)
        return State(state.position, np.append(level, climb))

    def starts_at(self, time: float, belief: Belief, planned: State | None) -> tuple[State, ...]:
        """Where a plan may begin, the best first: as measured and, if that is near, as planned."""
        starts = [start] if (start := self.state_at(time, belief) or planned) else []
        error = self.state_estimator.distance_off_path(self.now)
        if planned and error < OFF_PATH:
            # A plan hugs its least height, so the measured state may be below it.
            starts.insert(0 if belief.nominal.height_limits and error < ON_PATH else 1, planned)
        return tuple(starts)

    def data_left(self) -> Array:
        """(L,) bits."""
        data, fetched = self.scenario.data, self.learner.running_totals.totals.bits
        if data is None:
            return np.asarray(0 * fetched)
        if (member := self.member) and member.assignment and member.latest:
            names = self.learner.world.names
            fetched = fetched + [member.latest.fetched.get(name, 0.0) for name in names]
            data = data * np.isin(names, member.assignment.nodes)
        return np.asarray(np.maximum(data - fetched, 0))

    def bits_per_joule(self, totals: Totals) -> float:
        """For the worst-served node; in a fleet, of those that this aircraft has served."""
        bits = totals.bits / self.learner.world.weights
        served = bits[bits > 0] if self.member and bits.any() else bits
        return float(served.min() / (totals.energy or inf))

    def battery_left(self) -> float:
        """Its share; NaN if nothing is known of it."""
        if not (airfield := self.airfield) or (full := self.battery.capacity(airfield)) == inf:
            return nan
        return (
            self.battery.left(
                airfield, self.learner.running_totals.totals.energy, self.learner.energy.ratio
            )
            / full
        )

    def spare_joules(self, *, dip: bool = True) -> float:
        """The modelled joules that a flight to the gate may still take."""
        assert self.airfield
        drawn, ratio = self.learner.running_totals.totals.energy, self.learner.energy.ratio
        return self.battery.spare(self.airfield, drawn, ratio, self.scenario.battery_reserve, dip)

    def joules_published(self) -> float:
        """Modelled, in the wind as it is now, to the end of the last plan."""
        if not self.last_published or (plan := self.last_published.task).end_time < self.now + 0.1:
            return 0.0
        return self.belief.world.energy(plan.between(max(self.now, plan.start_time), plan.end_time))

    def is_off_path(self) -> bool:
        """If it is, the diagnostics say so too."""
        if off_path := (distance := self.state_estimator.distance_off_path(self.now)) >= OFF_PATH:
            text = f"the aircraft is {distance:.0f} m off its path"
            self.diagnostics.note("off_path", text, self.now)
        return off_path

    def has_moved(self, old: Belief, tolerance: Tolerance) -> bool:
        wind, gain = tolerance
        in_air = self.belief.differs_in_air(old, wind + self.learner.wind.doubt)
        is_reassigned = self.belief.nominal is not old.nominal
        return is_reassigned or in_air or self.belief.differs_in_links(old, gain)

    def settled(self, old: Belief, tolerance: Tolerance) -> Belief:
        """The present belief, but with the old air unless that has really changed."""
        if self.belief.differs_in_air(old, tolerance[0] + self.learner.wind.doubt):
            return self.belief
        return replace(self.belief, wind=old.wind, gust=old.gust, held_airspeed=old.held_airspeed)
