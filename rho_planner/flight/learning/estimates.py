"""What is known at this moment of the aircraft's state, the air and the links."""

from collections.abc import Container, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from ...model.job import CollectData, Job
from ...model.plan import State
from ...model.world import World
from ..diagnostics import Diagnostics
from ..messages import Fix, PublishedPlan
from ..plan_queue import PlanQueue
from .belief import Belief
from .learner import Learner
from .running_totals import RunningTotals
from .state_estimator import LOST, OFF_PATH, StateEstimator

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
        self.now = self.leapt_at = -inf  # s; and when the clock last leapt, either way
        self.first_fix: Fix | None = None
        self._totals, self._diagnostics = totals, diagnostics
        self.forget_the_aircraft()
        self._learn_anew(world, job)

    def observe_fix(self, fix: Fix, skew: float) -> None:
        """Take in a fix, whose stamp may be so many s ahead."""
        if not self.state.fix:  # so that the model accounts for no time before it
            self.learner.advance(self.now)
        if self.state.observe(fix, self.now, skew) and not self.first_fix:
            self.first_fix = fix

    def follow_clock(self, now: float, job: Job) -> None:
        """Carry on from an earlier time, in s, with all that has been learnt but the last fix."""
        self.now = self.leapt_at = now
        self.first_fix = self.first_fix and self.first_fix._replace(time=now)
        self.forget_the_aircraft()
        self.learner.wind.follow_clock()
        self.adopt(self.learner.world, job, self.learner.world.names)

    def forget_the_aircraft(self) -> None:
        """Forget its last fix, and the plans that it was sent."""
        self.sent_plans: PlanQueue[PublishedPlan] = PlanQueue()
        self.state = StateEstimator(self._diagnostics, self.sent_plans)

    def adopt(self, world: World, job: Job, unchanged: Container[str]) -> None:
        """Go on in another world, with the wind, the power and the `unchanged` nodes' links."""
        old = self.learner
        self._learn_anew(world, job)
        self.learner.restore(old.learnt().only(unchanged))
        self.learner.held_airspeed = old.held_airspeed
        if old.wind.has_readings:
            self.learner.wind = old.wind
        self.expect_only(self.sent_plans.from_time(self.now - LOST))
        self.renew()

    def reassign(self, world: World, nodes: Sequence[str]) -> None:
        """Take up another area and other nodes of the same site."""
        self.learner.world = world
        self.learner.gains.keep_to(world)
        if (own := np.isin(world.names, nodes)).any():  # one on its way home is given none
            self.learner.own = own
        self.renew()

    def renew(self) -> None:
        """Bring the belief up to date with the estimators."""
        self.belief = self.learner.belief(self.now)

    def expect(self, published: PublishedPlan) -> None:
        """Take it that the aircraft and the nodes will follow this plan."""
        self.sent_plans.add(published)
        self.learner.follow(published)

    def expect_only(self, plans: Sequence[PublishedPlan]) -> None:
        """Take it that they will follow these plans in turn, and no others."""
        self.sent_plans.clear()
        self.learner.schedules.clear()
        for published in plans:
            self.expect(published.for_nodes(self.learner.world.names))

    def state_at(self, time: float, belief: Belief) -> State | None:
        """Return where the aircraft will be, at a speed that it may fly. None before any fix."""
        if not (state := self.state.predict(time, self.now)):
            return None
        return State(state.position, belief.for_planning.flyable(state.velocity))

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
        parts = self.state, self._totals, self._diagnostics
        self.learner = Learner(world, *parts, is_sortie, self.now)
        self.belief = Belief.of(world)
