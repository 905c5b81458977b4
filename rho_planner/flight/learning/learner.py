"""Feeds the running totals and the estimators with what the aircraft and the nodes report."""

from collections.abc import Container
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ...model.contacts import Connecting
from ...model.values import Positive, flat, norm, upward
from ...model.world import World
from ..diagnostics import Diagnostics
from ..messages import LinkReport, PublishedPlan, Schedule
from ..plan_queue import PlanQueue
from .belief import Belief
from .estimators import EnergyEstimator, WindEstimator
from .gain_estimator import SILENCE, GainEstimator, GainEvidence
from .running_totals import QUIET, RunningTotals
from .shape_estimator import ShapeEstimator, ShapeEvidence
from .state_estimator import LOST, StateEstimator

DEARER = 1.5  # times the model, beyond which a gap has held more flight than was modelled
SHARP = 1.5  # s; over a longer report the aircraft moves too far to tell a link's shape


@dataclass(frozen=True)
class Learnt:
    """What has been learnt of the links and the power, in a form that can be stored."""

    gains: dict[str, GainEvidence]  # by the node's name
    shape: ShapeEvidence
    joules: tuple[Positive, Positive]  # as measured and as modelled, in the last minutes

    def only(self, names: Container[str]) -> "Learnt":
        """Return it without the links of any other node."""
        gains = {name: each for name, each in self.gains.items() if name in names}
        means = {name: each for name, each in self.shape.means.items() if name in names}
        return replace(self, gains=gains, shape=self.shape._replace(means=means))


class Learner:
    """The estimators of the links, the wind and the energy, for one scenario."""

    def __init__(
        self,
        world: World,
        state_estimator: StateEstimator,
        running_totals: RunningTotals,
        diagnostics: Diagnostics,
        is_sortie: bool,
        now: float,
    ) -> None:
        self.world, self._state_estimator, self._diagnostics = world, state_estimator, diagnostics
        self.own = np.ones(len(world.names), bool)  # in a fleet, not all of them
        self.running_totals = running_totals
        self.gains = GainEstimator(world, searches_nearer=is_sortie)
        self.shape = ShapeEstimator(world.channel.with_margin(0))
        self.wind = WindEstimator(world.wind)
        self.energy = EnergyEstimator(float(world.aircraft.power(world.aircraft.cruise_speed, 0.0)))
        self.held_airspeed = 0.0  # m/s, if the autopilot flies at no other
        self.schedules: PlanQueue[Schedule] = PlanQueue()
        self._channel = world.channel
        self._connecting = Connecting(world.channel)
        self._time = self._first_time = now  # s

    def learnt(self) -> Learnt:
        """Return what it has learnt. The wind is left out: it is soon measured again."""
        gains, names = self.gains, self.world.names
        tried = np.flatnonzero((gains.airtime > 0) | gains.silent | gains.is_doubted).tolist()
        joules = float(self.energy.measured), float(self.energy.modelled)
        evidence = {names[k]: gains.evidence(k) for k in tried}
        return Learnt(evidence, self.shape.evidence(names), joules)

    def restore(self, learnt: Learnt) -> None:
        """Take up what was learnt earlier."""
        for k, name in enumerate(self.world.names):
            if name in learnt.gains:
                self.gains.restore(k, learnt.gains[name])
        self.shape.restore(self.world.names, learnt.shape)
        self.energy.measured, self.energy.modelled = learnt.joules

    def follow(self, published: PublishedPlan) -> None:
        """Take it that the nodes will keep to a plan's schedule."""
        self.schedules.add(published.schedule.for_nodes(self.world.names))

    def observe_link(self, report: LinkReport, now: float) -> None:
        """Add a report to the totals, and learn from what is new in it."""
        self.advance(now)
        if not (news := self.running_totals.observe(report, now)):
            return
        fix, position = self._state_estimator.fix, None
        if fix and news.seconds < QUIET and abs(report.time - fix.time) < QUIET:
            position = fix.position + fix.velocity * (report.time - news.seconds / 2 - fix.time)
            self.energy.observe(news.joules, news.modelled_joules / self.energy.ratio, news.seconds)
        elif news.modelled_joules < news.joules < DEARER * news.modelled_joules:
            # A gap, as after a restart, is charged at a high power. What is more is the aircraft's.
            self.energy.observe(news.joules, news.modelled_joules / self.energy.ratio, QUIET)
        airtime = self.gains.observe(news.bits, news.airtime, position)
        if position is not None and news.seconds < SHARP and not self._channel.user_links:
            self.shape.observe(news.bits, airtime, position)

    def advance(self, now: float) -> None:
        """Let the model account for the time since the last call."""
        if self._time == -inf:
            self._time = self._first_time = now
        step, middle = now - self._time, (now + self._time) / 2
        if step <= 0:
            return
        self._time = now
        if not (state := self._state_estimator.predict(middle, now)):
            return
        aircraft, schedule = self.world.aircraft, self.schedules.at(middle)
        airspeed = float(norm(aircraft.flyable(flat(state.velocity) - self.wind.latest)))
        acceleration = min(
            float(norm(self._state_estimator.acceleration)), 2 * aircraft.max_acceleration
        )
        power = self.energy.ratio * float(
            aircraft.power(airspeed, acceleration, upward(state.velocity))
        )
        airtime = step * schedule.shares_at(middle) * ~self.gains.silent if schedule else 0.0
        rates = self._channel.rates(state.position)
        if self._channel.connect_time:
            airtime = self._connecting.connected(airtime * self._channel.is_in_range(rates))
        # Over a leap of the clock, one sample tells nothing of the bits.
        self.running_totals.model(airtime * rates * (step < LOST), step * power)

    def belief(self, now: float) -> Belief:
        """Return what the estimators now say, and report silent nodes."""
        listening, silent = self.running_totals.is_listening(now), self.gains.silent & self.own
        are_all_silent = silent[self.own].all()
        quiet = not listening and now - self._first_time > QUIET
        text = "gn_link is quiet; the model stands in"
        if not self.running_totals.certain.bits.any():
            text += ", and nothing is confirmed"
        self._diagnostics.set("gn_link", text if quiet else None)
        names = ", ".join(name for name, gone in zip(self.world.names, silent, strict=True) if gone)
        text = "every node is silent" if are_all_silent else f"silent and set aside: {names}"
        self._diagnostics.set("silent", text if names else None)
        unheard = (self.gains.airtime < SILENCE / 2) & listening
        # With all of them gone there is nobody to favour: carry on until one answers.
        live = (~silent | are_all_silent) & self.own
        gust = self.wind.gust if self.wind.gust > 0.2 else 0.0
        belief = Belief(
            self.world,
            self.gains.gains_db(),
            live,
            unheard,
            self.wind.mean,
            gust,
            self.held_airspeed,
            own=self.own,
        )
        if learnt := self.shape.estimate():
            shape, gains_db = learnt
            # It knows nothing of a node that does not answer.
            gains_db = np.where(self.gains.is_doubted, belief.gains_db, gains_db)
            belief = replace(belief, shape=shape, gains_db=gains_db)
        self._channel = belief.world.channel
        return belief
