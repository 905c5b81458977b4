"""What is known at this moment of the aircraft's state, the air and the links."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from ...model.job import CollectData, Job
from ...model.plan import State
from ...model.values import flat
from ...model.world import World
from ..diagnostics import Diagnostics
from ..messages import PublishedPlan
from ..plan_queue import PlanQueue
from .belief import Belief
from .learner import Learner
from .running_totals import RunningTotals
from .state_estimator import OFF_PATH, StateEstimator

ON_PATH = 5.0  # m


class Tolerance(NamedTuple):
    """How far the estimates may move before the lap is planned afresh."""

    wind: float  # m/s
    gain: float  # dB


IN_MID_LAP, AT_LAP_START = Tolerance(0.8, 1.5), Tolerance(0.25, 0.25)


class Estimates:
    """The estimators, and the belief that they last gave."""

    def __init__(
        self, world: World, job: Job, totals: RunningTotals, diagnostics: Diagnostics
    ) -> None:
        self.now = -inf  # s
        self._totals, self._diagnostics = totals, diagnostics
        self.forget_the_aircraft()
        self._learn_anew(world, job)

    def forget_the_aircraft(self) -> None:
        """Forget its last fix, and the plans that it was sent."""
        self.sent_plans: PlanQueue[PublishedPlan] = PlanQueue()
        self.state = StateEstimator(self._diagnostics, self.sent_plans)

    def adopt(self, world: World, job: Job) -> None:
        """Begin again on the links of another scenario. A measured wind is kept."""
        wind = self.learner.wind
        self._learn_anew(world, job)
        if wind.has_readings:
            self.learner.wind = wind

    def reassign(self, world: World, nodes: Sequence[str]) -> None:
        """Take up another area and other nodes of the same site."""
        self.learner.world = world
        self.learner.gains.keep_to(world)
        if nodes:  # an aircraft on its way home is given none
            self.learner.own = np.isin(world.names, nodes)
        self.renew()

    def renew(self) -> None:
        """Bring the belief up to date with the estimators."""
        self.belief = self.learner.belief(self.now)

    def expect(self, published: PublishedPlan) -> None:
        """Take it that the aircraft and the nodes will follow this plan."""
        self.sent_plans.add(published)
        self.learner.follow(published)

    def state_at(self, time: float, belief: Belief) -> State | None:
        """Return where the aircraft will be, at a speed that it may fly. None before any fix."""
        if not (state := self.state.predict(time, self.now)):
            return None
        aircraft = belief.for_planning.aircraft
        level = aircraft.flyable(flat(state.velocity) - belief.wind) + belief.wind
        climb = np.clip(state.velocity[2:], -0.99 * aircraft.max_sink, 0.99 * aircraft.max_climb)
        return State(state.position, np.append(level, climb))

    def starts_at(self, time: float, belief: Belief, planned: State | None) -> tuple[State, ...]:
        """Return where a plan may begin, the best first: as measured and, if near, as planned."""
        starts = [start] if (start := self.state_at(time, belief) or planned) else []
        error = self.state.distance_off_path(self.now)
        if planned and error < OFF_PATH:
            # A plan hugs its least height, so the measured state may be below it.
            starts.insert(0 if belief.nominal.height_limits and error < ON_PATH else 1, planned)
        return tuple(starts)

    def is_off_path(self) -> bool:
        """Return whether the aircraft is far from its plan, and if so tell the diagnostics."""
        if off_path := (distance := self.state.distance_off_path(self.now)) >= OFF_PATH:
            text = f"the aircraft is {distance:.0f} m off its path"
            self._diagnostics.note("off_path", text, self.now)
        return off_path

    def air_has_moved(self, old: Belief, tolerance: Tolerance) -> bool:
        """Return whether the air differs from an older belief by more than its own doubt too."""
        return self.belief.differs_in_air(old, tolerance.wind + self.learner.wind.doubt)

    def have_moved(self, old: Belief, tolerance: Tolerance) -> bool:
        """Return whether the assignment, the air or the links differ from an older belief."""
        return (
            self.belief.nominal is not old.nominal
            or self.air_has_moved(old, tolerance)
            or self.belief.differs_in_links(old, tolerance.gain)
        )

    def settled(self, old: Belief | None, tolerance: Tolerance) -> Belief:
        """Return the present belief, but with the old or the forecast air unless that has moved."""
        if self.air_has_moved(old := old or Belief.of(self.learner.world), tolerance):
            return self.belief
        return replace(self.belief, wind=old.wind, gust=old.gust, held_airspeed=old.held_airspeed)

    def _learn_anew(self, world: World, job: Job) -> None:
        is_sortie = isinstance(job, CollectData)
        self.learner = Learner(world, self.state, self._totals, self._diagnostics, is_sortie)
        self.belief = Belief.of(world)
