"""The function that the fast method minimises: log(energy / common bits) plus penalties."""

from copy import copy
from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from ....model.plan import Trajectory
from ....model.values import Array
from ...geometry.spline import Spline
from ...window import Window
from ..terms.diffraction import trace_rays
from ..terms.energy import GAUSS_FRACTIONS, PowerCurve, energy
from ..terms.ground import Ground
from ..terms.heights import EASING, Heights, height_penalty
from ..terms.limits import Limits, limit_penalty
from ..terms.links import Links, add_bits, slot_rates
from ..terms.zones import zone_penalty
from .banded import Layout
from .dual import Dual, initial_multipliers, mean_best_rate, solve_dual
from .free_duration import SHRINK, Stretching, shortfall, stretch_for

MIDPOINT, GAUSS = np.array([0.5]), np.array(GAUSS_FRACTIONS)
UNUSED: tuple[Array, Array] = (np.zeros((0, 6)), np.zeros((0, 2, 21)))
EVENLY = (np.arange(4) + 0.5) / 4
NO_DIFFRACTION = np.zeros((0, 0, 0, 4))
SPEED_MARGIN, ACCELERATION_MARGIN = 1e-3, 5e-3  # relative; the penalties begin this far inside
HEIGHT_SCALE = 50.0  # m of intrusion that weigh as much as twice a speed limit, at most
BARRIER_WIDTH, HEIGHT_BARRIER_WIDTH = (
    0.005,
    0.0003,
)  # about what such a limit costs: relative, and per m
ZONE_BARRIER_WIDTH = 0.002
MULTIPLIER_DRIFT = (
    0.015  # added to the temperature when rays are chosen, so that one choice mostly does
)
NUDGE, LEAST_WORTH = 1e-4, 1e-3
ESCAPE_ROOM = 6.0  # m in which to stop sinking


class Stage(NamedTuple):
    """How closely the smooth objective follows the real problem."""

    smoothing: float  # of the schedule, relative to what a second of airtime is worth
    stiffness: float  # of the penalty on the aircraft's limits
    zone_stiffness: float  # of the penalty on intruding, per m²
    clearance: float  # m from the edge of the airspace
    crossing_cost: float = 0.0  # for each crossing of that edge, which no slope would show
    height_clearance: float = 0.0  # m from the least and the greatest height
    loitering: bool = False  # slow flight is allowed, at the power of cruising
    without_nulls: bool = False  # to an antenna's null overhead, which a route could not cross
    damping: float = 1.0  # of the first step, against the least


class Iterate(NamedTuple):
    points: Array
    cost: float
    penalty: float  # its part of the cost
    energy: float  # J of the whole lap
    dual: Dual
    diffraction: Array
    stretch: float  # of every slot


class Derivatives(NamedTuple):
    gradient: Array
    hessian: Array
    columns: Array  # the gradient of −price × bits, for each node; and a spare one
    worth: float  # of log η, against log Ẽ
    stretching: Stretching | None


class Merit:
    def __init__(
        self,
        window: Window,
        spline: Spline,
        stage: Stage,
        edges: Array | None,
        points: Array,
        multipliers: Array | None,
        worth: float | None = None,
    ) -> None:
        """The points and prices of a typical route set the scale of the temperature.

        With a `worth`, of log η against log Ẽ, a free duration stands still.
        """
        world, aircraft, channel = window.world, window.world.aircraft, window.world.channel
        self.window, self.spline, self.edges, self.worth = window, spline, edges, worth
        self.grid: tuple[Array, Array] = (spline.durations, spline.gaps)
        self.layout, self.least_stretch = Layout(spline, points.shape[1]), 0.0
        # By which a step is damped: what a move of each unknown by a metre counts for.
        self.metric = np.zeros(self.layout.length)
        self.metric[self.layout.points[1:-1]] = spline.durations[:, None] / (
            world.period * (10 * aircraft.cruise_speed) ** 2
        )
        if window.shortest and not worth:
            self.least_stretch = max(window.shortest / float(spline.durations.sum()), SHRINK)
        self.wind, self.flown = complex(*world.wind), window.flown.bits / world.weights
        self.heights = Heights.of(world.height_limits) if world.height_limits else None
        self.obstacles = channel.obstacles and (Ground.of(channel.obstacles), channel.wavelength)
        segment = spline.durations.max() * aircraft.cruise_speed
        self.samples = MIDPOINT if segment < 1.3 * world.closest_approach else GAUSS
        if channel.pattern is not None and segment > world.closest_approach:
            self.samples = EVENLY  # or a route would slip through an antenna's null unseen
        self._set(stage)
        rates = self.rates(points, self.samples, multipliers)
        if multipliers is None:
            multipliers = initial_multipliers(
                rates, spline.durations, self.flown, 3 * stage.smoothing
            )
        self.multipliers, self._mean_best_rate = (
            multipliers,
            mean_best_rate(rates, spline.durations, multipliers),
        )

    def at_stage(self, stage: Stage) -> "Merit":
        """The same problem on other terms."""
        other = copy(self)
        other._set(stage)
        return other

    def _set(self, stage: Stage) -> None:
        window, world, aircraft = self.window, self.window.world, self.window.world.aircraft
        self.stage, self.stiffness = stage, stage.stiffness / world.period
        self.curve = PowerCurve.of(
            aircraft, aircraft.cruise_speed * (1 if stage.loitering else 1e-3)
        )
        margin = min(SPEED_MARGIN, (1 - aircraft.min_speed / aircraft.max_speed) / 4)
        self.limits = Limits(
            0.0 if stage.loitering else aircraft.min_speed * (1 + margin),
            aircraft.max_speed * (1 - margin),
            aircraft.max_acceleration * (1 - ACCELERATION_MARGIN),
            aircraft.max_climb * (1 - ACCELERATION_MARGIN),
            aircraft.max_sink * (1 - ACCELERATION_MARGIN),
            BARRIER_WIDTH / stage.stiffness if world.height_limits or window.shortest else 0.0,
        )
        self.links = Links.of(world, nulls=not stage.without_nulls)
        self.allowances = _allowances(window, self.spline, stage)

    @property
    def temperature(self) -> float:
        """The temperature, in the units of a bid."""
        return self.stage.smoothing * self._mean_best_rate

    def rates(self, points: Array, samples: Array, multipliers: Array | None) -> Array:
        """(L, N) weighted bit/s: right for every node that could win a slot near these prices."""
        rates = slot_rates(points, *self.grid, self.links, samples)
        if self.obstacles:
            temperature = (
                inf
                if multipliers is None
                else mean_best_rate(rates, self.grid[0], multipliers) / 30
            )
            multipliers = np.ones(len(rates)) if multipliers is None else multipliers
            diffraction, traced = (
                np.zeros((*rates.shape, len(samples), 4)),
                np.zeros(rates.shape, bool),
            )
            rays = points, *self.grid, self.links, samples, *self.obstacles
            trace_rays(*rays, multipliers, temperature, rates, diffraction, traced)
        return rates

    def route(self, at: Iterate) -> Trajectory:
        return self.spline.stretched(at.stretch).trajectory(at.points)

    def evaluate(self, points: Array, multipliers: Array, ceiling: float = inf) -> Iterate:
        """−log(η / Ẽ) of (P-k) with the penalties, or proof that it is above a ceiling.

        With a free duration it is log Ẽ, at the duration that makes η one.
        """
        stretch = 1.0
        if self.least_stretch:
            dual, diffraction = self._solve_dual(points, multipliers, floor=0.0)
            stretch = stretch_for(dual.value, self.least_stretch)[0]
            points = self.spline.stretched(stretch).complete(points[1:-1])
        joules, penalty = self._motion(points, stretch, 0.0, 0.0, *UNUSED)
        joules += self.window.flown.energy
        penalty = self.stiffness * (penalty + self._intrusion(points, 0.0, *UNUSED))
        cost = log(joules) + penalty
        if self.worth:
            dual, diffraction = self._solve_dual(points, multipliers, floor=0.0)
            cost += shortfall(dual.value, self.worth)[0]
        elif not self.least_stretch:
            throughput_weight = self.window.world.throughput_weight
            floor = exp(min((cost - ceiling) / throughput_weight, 700))
            dual, diffraction = self._solve_dual(points, multipliers, floor)
            cost -= throughput_weight * log(dual.value)
        return Iterate(points, cost, penalty, joules, dual, diffraction, stretch)

    def derivatives(self, at: Iterate) -> Derivatives:
        into, dual, stretching = self._blank(at), at.dual, None
        worth = self.window.world.throughput_weight
        joules, penalty = self._motion(at.points, at.stretch, 1 / at.energy, self.stiffness, *into)
        if self.least_stretch:
            cost = joules / at.energy + self.stiffness * penalty
            worth, stretching = self._stretching(at, cost, into[0])
        elif self.worth:
            _, slope, curvature = shortfall(dual.value, self.worth)
            worth, stretching = (
                max(slope, LEAST_WORTH),
                Stretching(1, slope, 0 * into[0], curvature + slope),
            )
        self._intrusion(at.points, self.stiffness, *into)
        schedule = (
            dual.first,
            dual.candidates,
            dual.candidate_shares,
            dual.multipliers,
            worth / dual.value,
        )
        rays = at.points, *self.grid, self.links, self.samples, at.diffraction
        columns = np.zeros((len(dual.multipliers) + 1, self.layout.length))
        add_bits(*rays, *schedule, self.layout.slots, columns, *into)
        return Derivatives(*into, columns, worth, stretching)

    def time_cost(self, at: Iterate) -> float:
        """What the cost would lose, were the same route flown in a time longer by a share."""
        joules, penalty = self._motion(at.points, 1 + NUDGE, 0.0, 0.0, *UNUSED)
        before = self._motion(at.points, 1.0, 0.0, 0.0, *UNUSED)
        return 1 - (log(joules / before[0]) + self.stiffness * (penalty - before[1])) / NUDGE

    def _blank(self, at: Iterate) -> tuple[Array, Array]:
        slots, size = len(self.spline.durations), 3 * at.points.shape[1]
        return np.zeros((slots, size)), np.zeros((slots, 2, size * (size + 1) // 2))

    def _stretching(self, at: Iterate, cost: float, gradient: Array) -> tuple[float, Stretching]:
        """What bits are worth, and the rest, by differences from the motion's cost and gradient."""
        into, costs = self._blank(at), []
        for sign, scale in ((1, 1.0), (-1, 0.0)):
            stretch = at.stretch * exp(sign * NUDGE)
            points = self.spline.stretched(stretch).complete(at.points[1:-1])
            joules, penalty = self._motion(
                points, stretch, scale / at.energy, scale * self.stiffness, *into
            )
            costs.append(joules / at.energy + self.stiffness * penalty)
        slope, curvature = (costs[0] - costs[1]) / (2 * NUDGE), (sum(costs) - 2 * cost) / NUDGE**2
        by_data = stretch_for(at.dual.value, self.least_stretch)[1]
        stretching = Stretching(
            by_data, slope, (into[0] - gradient) / NUDGE, curvature + max(slope, 0)
        )
        return max(slope * by_data, LEAST_WORTH), stretching

    def _solve_dual(self, points: Array, multipliers: Array, floor: float) -> tuple[Dual, Array]:
        """The best schedule of a route, and the shadows of the nodes that have a share in it."""
        rates = slot_rates(points, *self.grid, self.links, self.samples)
        terms = rates, self.grid[0], self.flown
        if not self.obstacles:
            return solve_dual(*terms, multipliers, self.temperature, floor), NO_DIFFRACTION
        diffraction = np.zeros((*rates.shape, len(self.samples), 4))
        rays = points, *self.grid, self.links, self.samples, *self.obstacles
        found = rates, diffraction, np.zeros(rates.shape, bool)
        multipliers_may_move = 1 + MULTIPLIER_DRIFT / self.stage.smoothing
        while True:
            trace_rays(*rays, multipliers, multipliers_may_move * self.temperature, *found)
            multipliers = (
                dual := solve_dual(*terms, multipliers, self.temperature, floor)
            ).multipliers
            if dual.value <= floor or not trace_rays(
                *rays, multipliers, 0.7 * self.temperature, *found
            ):
                return dual, diffraction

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
        route, into = (points, durations, gaps, self.wind), (gradient, hessian)
        joules = energy(*route, self.curve, per_joule, *into)
        return joules, limit_penalty(*route, self.limits, scale, *into)

    def _intrusion(self, points: Array, scale: float, gradient: Array, hessian: Array) -> float:
        """The penalty on zones and heights."""
        penalty = 0.0
        if self.edges is not None:
            # Samples this close cannot straddle a corner without coming within the clearance.
            clearance = self.stage.clearance
            weight = self.stage.zone_stiffness / self.stage.stiffness
            rate = (self.limits.max_speed + abs(self.wind)) / (1.2 * clearance)
            terms = clearance, rate, ZONE_BARRIER_WIDTH / self.stage.zone_stiffness, weight * scale
            intrusion, crossings = zone_penalty(
                points, *self.grid, self.edges, *terms, gradient, hessian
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
            how = *band, rate, self.allowances, barrier_width, weight * scale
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
