"""The merit function, which the local solver minimises: an objective plus penalties on the limits.

This part is the same for every objective: the logarithm of the energy, and the penalties.
"""

from copy import copy
from math import inf, log
from typing import NamedTuple

import numpy as np

from ....model.plan import Plan, Trajectory
from ....model.values import Array
from ...compiler import plain
from ...geometry.spline import Spline
from ...window import Window
from ..terms.energy import PowerCurve, energy
from ..terms.heights import EASING, Heights, height_penalty
from ..terms.limits import Limits, limit_penalty
from ..terms.shifts import EXCESS, LARGEST, SHIFT, UNSHIFTED
from ..terms.zones import zone_penalty
from .banded import Layout
from .dual import NO_DUAL, Dual
from .free_duration import Stretching

NO_DERIVATIVES: tuple[Array, Array] = (np.zeros((0, 6)), np.zeros((0, 2, 21)))
NO_DIFFRACTION = np.zeros((0, 0, 0, 4))
SPEED_MARGIN, ACCELERATION_MARGIN = 1e-3, 5e-3  # relative; the penalties begin this far inside
HEIGHT_SCALE = 50.0  # m of intrusion that weigh as much as twice a speed limit, at most
# About what an active limit costs: for a relative change of speed, and for each m.
BARRIER_WIDTH, HEIGHT_BARRIER_WIDTH, ZONE_BARRIER_WIDTH = 0.005, 0.0003, 0.002
NUDGE = 1e-4  # relative, for finite differences by the duration
ESCAPE_ROOM = 6.0  # m in which to stop sinking


class Stage(NamedTuple):
    """The settings that say how closely the smooth merit function follows the real problem."""

    smoothing: float  # the schedule's temperature, relative to the mean best weighted rate
    stiffness: float  # of the penalty on the aircraft's limits
    zone_stiffness: float  # of the penalty on intruding, per m²
    clearance: float  # m from the edge of the airspace
    crossing_cost: float = 0.0  # for each crossing of that edge, which no slope would show
    grazing: float = 0.0  # m from the edge within which a route counts as crossing it
    height_clearance: float = 0.0  # m from the least and the greatest height
    loitering: bool = False  # slow flight is allowed, at the power of cruising
    without_nulls: bool = False  # an antenna's null overhead, which no route can cross, is filled
    barrier_width: float = 0.0  # by which a step in level flight feels a limit before it is there
    persists: bool = False  # a step that a limit has blocked is tried again, with more damping


class Iterate(NamedTuple):
    """A route's control points, with what the merit function found there."""

    points: Array
    cost: float  # the merit function's value
    penalty: float  # its part of the cost
    energy: float  # J of the whole lap or flight
    dual: Dual = NO_DUAL
    diffraction: Array = NO_DIFFRACTION
    stretch: float = 1.0  # of every slot


class Derivatives(NamedTuple):
    """The merit function's derivatives by the control points, slot by slot."""

    gradient: Array
    hessian: Array
    columns: Array  # the gradient of −multiplier × bits for each free multiplier; and a spare row
    worth: float = 0.0  # of log η, against log Ẽ
    stretching: Stretching | None = None


class Merit:
    """log Ẽ plus the penalties. That is all of a transit's merit; subclasses add the bits."""

    least_stretch = 0.0  # of the slots; 0 while the duration is fixed
    shifts = UNSHIFTED

    def __init__(
        self,
        window: Window,
        spline: Spline,
        stage: Stage,
        edges: Array | None,
        points: Array,
        multipliers: Array | None,
    ) -> None:
        """`points` and `multipliers` are those of a typical route, which set the scales."""
        world, cruise = window.world, window.world.aircraft.cruise_speed
        self.window, self.spline, self.edges = window, spline, edges
        self.grid: tuple[Array, Array] = (spline.durations, spline.gaps)
        self.layout, self.multipliers = Layout(spline, points.shape[1]), NO_DUAL.multipliers
        # By which a step is damped: what a move of each unknown by a metre counts for.
        self.metric, scale = np.zeros(self.layout.length), window.duration * (10 * cruise) ** 2
        self.metric[self.layout.points[1:-1]] = spline.durations[:, None] / scale
        self.wind = complex(*world.wind)
        self.heights = Heights.of(world.height_limits) if world.height_limits else None
        self._set(stage)

    def at_stage(self, stage: Stage) -> "Merit":
        """Return the same merit function with another stage's settings."""
        other = copy(self)
        other._set(stage)
        return other

    def augmented(self, stage: Stage, at: Iterate) -> "Merit":
        """Return the merit function at a stage, with the limits' multipliers updated at a route."""
        other, shifts = copy(self), np.zeros((len(self.spline.knots), *UNSHIFTED.shape[1:]))
        shifts[: len(self.shifts), SHIFT], other.shifts = self.shifts[:, SHIFT], shifts
        other._without_bits(at.points, at.stretch)
        stiffening = stage.stiffness / self.stage.stiffness
        shifts[:, SHIFT] = np.minimum(shifts[:, EXCESS] / stiffening, LARGEST)
        other._set(stage)
        return other

    def evaluate(self, points: Array, multipliers: Array, ceiling: float = inf) -> Iterate:
        """Return the value at these points. It may be too low, if it is above the `ceiling`."""
        return self._without_bits(points, 1.0)

    def derivatives(self, at: Iterate) -> Derivatives:
        """Return the gradient, and the Hessian with its convex and concave parts apart."""
        into = self._blank(at)
        self._motion(at.points, at.stretch, 1 / at.energy, self.stiffness, *into)
        self._intrusion(at.points, self.stiffness, *into)
        return Derivatives(*into, np.zeros((1, self.layout.length)))

    def route(self, at: Iterate) -> Trajectory:
        """Return an iterate's trajectory."""
        return self.spline.stretched(at.stretch).trajectory(at.points)

    def plan(self, at: Iterate) -> Plan:
        """Return an iterate's trajectory with its final schedule."""
        return self.route(at).evenly_shared(len(self.window.world.names))

    def keeps_limits(self, at: Iterate) -> bool:
        """Return whether the penalty is too small for any slot to have used up a limit's margin.

        That proves nothing of zones and heights, which are only sampled.
        """
        if self.edges is not None or self.heights or len(self.shifts) or self.stage.loitering:
            return False
        margin = 0.9 * (1 - self.limits.max_speed / self.window.world.aircraft.max_speed)
        return bool(at.penalty < self.stiffness * self.spline.durations.min() * margin**2 / 2)

    def time_cost(self, at: Iterate) -> float:
        """Return the cost of time: 1 less the slope of the motion's cost by log duration."""
        joules, penalty = self._motion(at.points, 1 + NUDGE, 0.0, 0.0, *NO_DERIVATIVES)
        before = self._motion(at.points, 1.0, 0.0, 0.0, *NO_DERIVATIVES)
        return 1 - (log(joules / before[0]) + self.stiffness * (penalty - before[1])) / NUDGE

    def _set(self, stage: Stage) -> None:
        window, aircraft = self.window, self.window.world.aircraft
        self.stage, self.stiffness = stage, stage.stiffness / window.duration
        slowest = aircraft.cruise_speed * (1 if stage.loitering else 1e-3)
        self._curve = plain(PowerCurve.of(aircraft, slowest, window.world.axes))
        margin = min(SPEED_MARGIN, (1 - aircraft.min_speed / aircraft.max_speed) / 4)
        self.limits = Limits(
            0.0 if stage.loitering else aircraft.min_speed * (1 + margin),
            aircraft.max_speed * (1 - margin),
            aircraft.max_acceleration * (1 - ACCELERATION_MARGIN),
            aircraft.max_climb * (1 - ACCELERATION_MARGIN),
            aircraft.max_sink * (1 - ACCELERATION_MARGIN),
            self._barrier_width / stage.stiffness,
            bool(window.ends and window.ends[1].has_free_velocity),
        )
        self._limits, self.allowances = plain(self.limits), _allowances(window, self.spline, stage)

    @property
    def _barrier_width(self) -> float:
        if self.heights or self.window.has_free_duration:
            return BARRIER_WIDTH
        return self.stage.barrier_width

    def _without_bits(self, points: Array, stretch: float) -> Iterate:
        joules, penalty = self._motion(points, stretch, 0.0, 0.0, *NO_DERIVATIVES)
        joules += self.window.flown.energy
        penalty = self.stiffness * (penalty + self._intrusion(points, 0.0, *NO_DERIVATIVES))
        return Iterate(points, log(joules) + penalty, penalty, joules, stretch=stretch)

    def _blank(self, at: Iterate) -> tuple[Array, Array]:
        slots, size = len(self.spline.durations), 3 * at.points.shape[1]
        return np.zeros((slots, size)), np.zeros((slots, 2, size * (size + 1) // 2))

    def _motion(
        self,
        points: Array,
        stretch: float,
        per_joule: float,
        scale: float,
        gradient: Array,
        hessian: Array,
    ) -> tuple[float, float]:
        """The joules, and the penalty on the aircraft's limits; derivatives at those scales."""
        durations, gaps = self.grid if stretch == 1 else (stretch * each for each in self.grid)
        wind, limits, shifts = self.wind, self._limits, self.shifts
        return (
            energy(points, durations, gaps, wind, self._curve, per_joule, gradient, hessian),
            limit_penalty(points, durations, gaps, wind, limits, shifts, scale, gradient, hessian),
        )

    def _intrusion(self, points: Array, scale: float, gradient: Array, hessian: Array) -> float:
        """The penalty on zones and heights."""
        penalty = 0.0
        if self.edges is not None:
            # Samples this close cannot straddle a corner without coming within the clearance.
            clearance = self.stage.clearance
            weight = self.stage.zone_stiffness / self.stage.stiffness
            rate = (self.limits.max_speed + abs(self.wind)) / (1.2 * clearance)
            width = ZONE_BARRIER_WIDTH / self.stage.zone_stiffness
            terms = (
                self.edges,
                clearance,
                self.stage.grazing,
                self.shifts,
                rate,
                width,
                weight * scale,
            )
            intrusion, crossings = zone_penalty(
                points, self.grid[0], self.grid[1], *terms, gradient, hessian
            )
            penalty += weight * intrusion + crossings * self.stage.crossing_cost / self.stiffness
        if self.heights:
            stage, weight = self.stage, 1 / min(self.heights.min_height, HEIGHT_SCALE) ** 2
            spacing = stage.clearance * (
                1.2 if stage.height_clearance or len(self.heights.layers) else 3
            )
            rate = (self.limits.max_speed + abs(self.wind)) / spacing
            barrier_width = HEIGHT_BARRIER_WIDTH / (stage.stiffness * weight)
            band = self.heights, stage.height_clearance, stage.clearance
            how = *band, rate, self.allowances, self.shifts, barrier_width, weight * scale
            penalty += weight * height_penalty(
                points, self.grid[0], self.grid[1], *how, gradient, hessian
            )
        return penalty


def _allowances(window: Window, spline: Spline, stage: Stage) -> Array:
    """(N,) m by which each slot may intrude, for an aircraft that begins at a wrong height."""
    world = window.world
    if not (world.height_limits and window.ends):
        return np.zeros(len(spline.durations))
    room = float(world.height_limits.room_at(window.ends[0].position[None])[0])
    first = stage.height_clearance - room + (ESCAPE_ROOM if room < 0 else 0.0)
    rate = EASING * min(world.aircraft.max_climb, world.aircraft.max_sink)
    return np.asarray(np.maximum(first - rate * (spline.knots[:-1] - spline.knots[0]), 0))
