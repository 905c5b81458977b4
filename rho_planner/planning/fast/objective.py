"""The function that the fast method minimises: log(energy / common bits) plus penalties."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from ...model.values import Array, to_complex
from ..spline import Spline
from ..window import Window
from .energy import GAUSS_FRACTIONS, PowerCurve, energy
from .limits import Limits, limit_penalty
from .links import Links, add_bits, slot_rates
from .prices import Market, airtime_worth, clear_market, opening_prices
from .zones import zone_penalty

MIDPOINT, GAUSS = np.array([0.5]), np.array(GAUSS_FRACTIONS)
UNUSED: tuple[Array, Array] = (np.zeros((0, 3), complex), np.zeros((2, 0, 6, 6)))
SPEED_MARGIN, ACCELERATION_MARGIN = 1e-3, 5e-3  # relative; the penalties begin this far inside


class Stage(NamedTuple):
    """How closely the smooth objective follows the real problem."""

    temperature: float  # of the schedule, relative to what a second of airtime is worth
    stiffness: float  # of the penalty on the aircraft's limits
    zone_stiffness: float  # of the penalty on intruding, per m²
    clearance: float  # m from the edge of the airspace
    toll: float = 0.0  # for each crossing of that edge, which no slope would show
    loitering: bool = False  # slow flight is allowed, at the power of cruising


class Iterate(NamedTuple):
    points: Array
    cost: float
    penalty: float  # its part of the cost
    energy: float  # J of the whole lap
    market: Market


class Derivatives(NamedTuple):
    gradient: Array
    hessian: Array
    columns: Array  # the gradient of −price × bits, for each node


class Objective:
    def __init__(
        self,
        window: Window,
        spline: Spline,
        stage: Stage,
        edges: Array | None,
        points: Array,
        prices: Array | None,
    ) -> None:
        """The points and prices of a typical route set the scale of the temperature."""
        world, aircraft, channel = window.world, window.world.aircraft, window.world.channel
        self.window, self.spline, self.stage, self.edges = window, spline, stage, edges
        self.grid = (spline.durations, spline.gaps)
        self.wind = complex(*world.wind)
        flat_below = aircraft.cruise_speed * (1 if stage.loitering else 1e-3)
        self.curve = PowerCurve.of(aircraft, flat_below)
        margin = min(SPEED_MARGIN, (1 - aircraft.min_speed / aircraft.max_speed) / 4)
        self.limits = Limits(
            0.0 if stage.loitering else aircraft.min_speed * (1 + margin),
            aircraft.max_speed * (1 - margin),
            aircraft.max_acceleration * (1 - ACCELERATION_MARGIN),
        )
        self.links = Links(
            to_complex(channel.sites),
            channel.snr_at_1m,
            channel.bandwidth / log(2) / world.weights,
            channel.altitude**2,
            channel.path_loss_exponent / 2,
        )
        segment = spline.durations.max() * aircraft.cruise_speed
        self.samples = MIDPOINT if segment < 1.3 * channel.altitude else GAUSS
        self.flown = window.flown.bits / world.weights
        self.stiffness = stage.stiffness / world.period
        rates = self.rates(points, self.samples)
        if prices is None:
            prices = opening_prices(rates, spline.durations, self.flown, 3 * stage.temperature)
        self.heat = stage.temperature * airtime_worth(rates, spline.durations, prices)
        self.prices = prices

    def rates(self, points: Array, samples: Array) -> Array:
        return slot_rates(points, *self.grid, self.links, samples)

    def evaluate(self, points: Array, prices: Array, ceiling: float = inf) -> Iterate:
        """−log(η / Ẽ) of (P-k) with the penalties, or proof that it is above a ceiling."""
        joules = self.window.flown.energy
        joules += energy(points, *self.grid, self.wind, self.curve, 0.0, *UNUSED)
        penalty = self.stiffness * self._penalties(points, 0.0, *UNUSED)
        cost = log(joules) + penalty
        rates, floor = self.rates(points, self.samples), exp(min(cost - ceiling, 700))
        market = clear_market(rates, self.grid[0], self.flown, prices, self.heat, floor)
        return Iterate(points, cost - log(market.value), penalty, joules, market)

    def derivatives(self, at: Iterate) -> Derivatives:
        slots, market = len(self.spline.durations), at.market
        into = np.zeros((slots, 3), complex), np.zeros((2, slots, 6, 6))
        energy(at.points, *self.grid, self.wind, self.curve, 1 / at.energy, *into)
        self._penalties(at.points, self.stiffness, *into)
        schedule = market.shares, market.prices / market.value
        columns = add_bits(
            at.points, *self.grid, self.links, self.samples, *schedule, self.spline.unknown, *into
        )
        return Derivatives(*into, columns)

    def _penalties(self, points: Array, scale: float, gradient: Array, hessian: Array) -> float:
        penalty = limit_penalty(
            points, *self.grid, self.wind, self.limits, scale, gradient, hessian
        )
        if self.edges is not None:
            # Samples this close cannot straddle a corner without coming within the clearance.
            clearance, weight = (
                self.stage.clearance,
                self.stage.zone_stiffness / self.stage.stiffness,
            )
            rate = (self.limits.max_speed + abs(self.wind)) / (1.2 * clearance)
            intrusion, crossings = zone_penalty(
                points, *self.grid, self.edges, clearance, rate, weight * scale, gradient, hessian
            )
            penalty += weight * intrusion + crossings * self.stage.toll / self.stiffness
        return penalty
