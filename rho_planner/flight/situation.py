"""What every phase of a flight works from: what is known now, and what has been published."""

from dataclasses import replace
from math import inf

import numpy as np

from ..model.plan import State
from ..model.scenario import Scenario
from ..model.values import flat
from ..model.world import World
from .jobs import Job, Request
from .lap_counter import LapCounter
from .learning.belief import Belief
from .learning.learner import Learner
from .learning.state_estimator import OFF_PATH, StateEstimator
from .messages import Bulletin
from .plan_queue import PlanQueue
from .problems import Problems
from .solve_timing import SolveTiming

# How far the estimates may move before the pattern is planned afresh: m/s of wind, dB of gain.
Tolerance = tuple[float, float]
IN_MID_LAP, AT_LAP_START = (0.8, 1.5), (0.25, 0.25)


class Situation:
    def __init__(self, scenario: Scenario, *, open_loop: bool) -> None:
        self.timing, self.laps, self.open_loop = SolveTiming(), LapCounter(), open_loop
        self.scenario = scenario
        self._forget_everything()

    def _forget_everything(self) -> None:
        self.problems = Problems()
        self.now = -inf  # s
        self._forget_the_aircraft()
        self._adopt(self.scenario)

    def _forget_the_aircraft(self) -> None:
        self.published: PlanQueue[Bulletin] = PlanQueue()
        self.state_estimator = StateEstimator(self.problems, self.published)
        self._outbox: list[Bulletin] = []

    def _adopt(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.learner = Learner(World.of(scenario), self.state_estimator, self.problems)
        self.belief = Belief.of(self.learner.world)
        self.period = scenario.period  # s; "auto" until the first survey has chosen it
        self.replan_wanted = False

    def publish(self, bulletin: Bulletin) -> None:
        self._outbox = [b for b in self._outbox if b.start_time < bulletin.start_time] + [bulletin]
        self.published.add(bulletin)
        self.learner.follow(bulletin)

    def bulletins(self, now: float) -> list[Bulletin]:
        """Those that are to go out now, oldest first. Each is given out once."""
        due = [b for b in self._outbox if b.start_time - now <= self.timing.notice]
        self._outbox = [b for b in self._outbox if b not in due]
        return due

    def request(self, job: Job, belief: Belief, handover: float) -> Request:
        return Request(job, belief, handover, self.timing.budget(handover - self.now))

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

    def is_off_path(self) -> bool:
        """If it is, the diagnostics say so too."""
        if off_path := (distance := self.state_estimator.distance_off_path(self.now)) >= OFF_PATH:
            text = f"the aircraft is {distance:.0f} m off its path"
            self.problems.note("off_path", text, self.now)
        return off_path

    def has_moved(self, old: Belief, tolerance: Tolerance) -> bool:
        wind, gain = tolerance
        in_air = self.belief.differs_in_air(old, wind + self.learner.wind.doubt)
        return in_air or self.belief.differs_in_links(old, gain)

    def settled(self, old: Belief, tolerance: Tolerance) -> Belief:
        """The present belief, but with the old air unless that has really changed."""
        if self.belief.differs_in_air(old, tolerance[0] + self.learner.wind.doubt):
            return self.belief
        return replace(self.belief, wind=old.wind, gust=old.gust, held_airspeed=old.held_airspeed)
