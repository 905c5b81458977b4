"""The merit function of each objective in `planning/objectives.py`."""

from functools import cached_property
from math import exp, inf, log

import numpy as np

from ....model.values import Array, at_height, upward
from ...geometry.spline import Spline
from ...objectives import (
    FollowRoute,
    KeepContacts,
    LeastEnergy,
    MaxMinEfficiency,
    MaxMinRate,
    SumEfficiency,
    Transit,
)
from ...window import Window
from ..terms.ranges import range_penalty
from .free_duration import SHRINK, Stretching, shortfall, stretch_for
from .merit import NUDGE, Derivatives, Iterate, Merit, Stage
from .scheduled import ScheduledMerit

LEAST_WORTH = 1e-3  # of log η, in a step's model
RANGE_STIFFNESS = 2.0  # s for which one sample's range counts as a zone's edge would
FOLLOWING = 2e-4  # of log Ẽ, for each m² of mean squared distance from a route


class EfficiencyMerit(ScheduledMerit):
    """log Ẽ − w log η of (P-k), plus the penalties. For a sum, η is the nodes' mean."""

    @cached_property
    def _weight(self) -> float:
        objective = self.window.objective
        return objective.throughput_weight if isinstance(objective, MaxMinEfficiency) else 1.0

    def evaluate(self, points: Array, multipliers: Array, ceiling: float = inf) -> Iterate:
        """Return the value. The dual is given up once that is sure to be above the `ceiling`."""
        at = self._without_bits(points, 1.0)
        floor = exp(min((at.cost - ceiling) / self._weight, 700))
        dual, diffraction = self._schedule(points, multipliers, floor)
        cost = at.cost - self._weight * log(dual.value)
        return Iterate(points, cost, at.penalty, at.energy, dual, diffraction)

    def derivatives(self, at: Iterate) -> Derivatives:
        """Return the derivatives at the iterate's schedule."""
        return self._with_bits(at, super().derivatives(at), self._weight)


class FreeDurationMerit(ScheduledMerit):
    """log Ẽ at the duration that just meets the demand, η = 1, plus the penalties."""

    @cached_property
    def least_stretch(self) -> float:  # type: ignore[override]
        """The factor by which the slots may shrink in one descent."""
        assert isinstance(self.window.objective, LeastEnergy)
        return max(self.window.objective.shortest / float(self.spline.durations.sum()), SHRINK)

    def evaluate(self, points: Array, multipliers: Array, ceiling: float = inf) -> Iterate:
        """Return the value, with the stretch of the slots that gives it."""
        dual, diffraction = self._schedule(points, multipliers, floor=0.0)
        stretch = stretch_for(dual.value, self.least_stretch)[0]
        at = self._without_bits(self.spline.stretched(stretch).complete(points[1:-1]), stretch)
        return at._replace(dual=dual, diffraction=diffraction)

    def derivatives(self, at: Iterate) -> Derivatives:
        """Return the derivatives, and by finite differences those by the duration."""
        into, nudged, costs = self._blank(at), self._blank(at), []
        for sign, scale, sums in ((1, 1.0, nudged), (0, 1.0, into), (-1, 0.0, nudged)):
            stretch = at.stretch * exp(sign * NUDGE)
            points = self.spline.stretched(stretch).complete(at.points[1:-1])
            scales = scale / at.energy, scale * self.stiffness
            joules, penalty = self._motion(points, stretch, *scales, *sums)
            costs.append(joules / at.energy + self.stiffness * penalty)
        longer, cost, shorter = costs
        slope, curvature = (
            (longer - shorter) / (2 * NUDGE),
            (longer + shorter - 2 * cost) / NUDGE**2,
        )
        by_data = stretch_for(at.dual.value, self.least_stretch)[1]
        mixed = (nudged[0] - into[0]) / NUDGE
        stretching = Stretching(by_data, slope, mixed, curvature + max(slope, 0))
        self._intrusion(at.points, self.stiffness, *into)
        others = Derivatives(*into, columns=mixed[:0], stretching=stretching)
        return self._with_bits(at, others, max(slope * by_data, LEAST_WORTH))


class ShortfallMerit(ScheduledMerit):
    """log Ẽ at a fixed duration, with a penalty on unmet demand, plus the other penalties."""

    worth = 0.5  # the slope of that penalty by −log η, at η = 1

    def evaluate(self, points: Array, multipliers: Array, ceiling: float = inf) -> Iterate:
        """Return the value."""
        at = self._without_bits(points, 1.0)
        dual, diffraction = self._schedule(points, multipliers, floor=0.0)
        cost = at.cost + shortfall(dual.value, self.worth)[0]
        return at._replace(cost=cost, dual=dual, diffraction=diffraction)

    def derivatives(self, at: Iterate) -> Derivatives:
        """Return the derivatives. The penalty's curvature enters as that by a duration would."""
        others = super().derivatives(at)
        _, slope, curvature = shortfall(at.dual.value, self.worth)
        stretching = Stretching(1, slope, 0 * others.gradient, curvature + slope)
        return self._with_bits(at, others._replace(stretching=stretching), max(slope, LEAST_WORTH))


class GuidedMerit(Merit):
    """A merit function under which it is given where the aircraft is to be, and when."""

    def _set(self, stage: Stage) -> None:
        """A multirotor is not charged for slow flight here, or it would weave to avoid that."""
        super()._set(stage._replace(loitering=not self.window.world.aircraft.min_speed))


class ContactMerit(GuidedMerit):
    """log Ẽ plus the penalties, among them one on being out of a contact's range."""

    def _intrusion(self, points: Array, scale: float, gradient: Array, hessian: Array) -> float:
        contacts, stage = self.window.objective, self.stage
        assert isinstance(contacts, KeepContacts)
        weight = RANGE_STIFFNESS * stage.zone_stiffness / stage.stiffness
        samples = contacts.slots, self._antennas, contacts.ranges
        penalty = range_penalty(points, *self.grid, *samples, weight * scale, gradient, hessian)
        return weight * penalty + super()._intrusion(points, scale, gradient, hessian)

    @cached_property
    def _antennas(self) -> Array:
        """Of each sample. In level flight the points have no z, and so lie at zero."""
        world, contacts = self.window.world, self.window.objective
        assert isinstance(contacts, KeepContacts)
        lift = 0.0 if world.height_limits else world.channel.altitude
        return np.asarray(world.channel.antennas[contacts.nodes] - (0, 0, lift))


class FollowingMerit(GuidedMerit):
    """log Ẽ plus the penalties, and the mean squared distance from a given route."""

    def _intrusion(self, points: Array, scale: float, gradient: Array, hessian: Array) -> float:
        weight = FOLLOWING / (len(self._samples[0]) * self.stiffness)
        penalty = range_penalty(
            points, *self.grid, *self._samples, weight * scale, gradient, hessian
        )
        return weight * penalty + super()._intrusion(points, scale, gradient, hessian)

    @cached_property
    def _samples(self) -> tuple[Array, Array, Array]:
        objective = self.window.objective
        assert isinstance(objective, FollowRoute)
        places = objective.places
        slots = np.arange(len(places)) + 0.5
        return slots, at_height(places, upward(places)), 0 * slots


MERITS: dict[type, type[Merit]] = {
    MaxMinEfficiency: EfficiencyMerit,
    MaxMinRate: EfficiencyMerit,
    SumEfficiency: EfficiencyMerit,
    LeastEnergy: FreeDurationMerit,
    Transit: Merit,
    KeepContacts: ContactMerit,
    FollowRoute: FollowingMerit,
}


def merit_for(
    window: Window,
    spline: Spline,
    stage: Stage,
    edges: Array | None,
    points: Array,
    multipliers: Array | None = None,
) -> Merit:
    """Return the merit function of a window's objective."""
    return MERITS[type(window.objective)](window, spline, stage, edges, points, multipliers)
