"""The part of a merit function that counts bits, under the best schedule for each route."""

from math import inf

import numpy as np

from ....model.plan import Plan
from ....model.values import Array
from ...blocks import in_blocks, in_richest_blocks
from ...compiler import plain
from ...geometry.spline import Spline
from ...window import Window
from ..terms.diffraction import trace_rays
from ..terms.energy import GAUSS_FRACTIONS
from ..terms.ground import Ground
from ..terms.links import TAIL, Links, add_bits, slot_rates
from .dual import (
    Dual,
    greedy_dual,
    initial_multipliers,
    mean_best_rate,
    solve_dual,
    solve_dual_in_stages,
)
from .merit import NO_DIFFRACTION, Derivatives, Iterate, Merit, Stage

# The fractions of a slot at which rates are sampled.
MIDPOINT, GAUSS, EVENLY = np.array([0.5]), np.array(GAUSS_FRACTIONS), (np.arange(4) + 0.5) / 4
MULTIPLIER_DRIFT = 0.015  # added to the smoothing when rays are chosen, so that one choice will do
FINAL_SMOOTHING = 2.5e-3
FAINTEST_TAIL = 1e-8


class ScheduledMerit(Merit):
    """A merit function that depends on the common throughput, η, which the dual gives."""

    def __init__(
        self,
        window: Window,
        spline: Spline,
        stage: Stage,
        edges: Array | None,
        points: Array,
        multipliers: Array | None,
    ) -> None:
        world, channel = window.world, window.world.channel
        self.bit_scales = window.objective.bit_scales(world)
        self.flown = window.flown.bits / self.bit_scales
        super().__init__(window, spline, stage, edges, points, multipliers)
        self.obstacles = channel.obstacles and (Ground.of(channel.obstacles), channel.wavelength)
        segment = spline.durations.max() * world.aircraft.cruise_speed
        self.samples = MIDPOINT if segment < 1.3 * world.closest_approach else GAUSS
        self._has_edges = window.has_free_duration and channel.has_edges
        if self._has_edges or channel.has_sharp_edges:
            self.samples = GAUSS
        if (channel.pattern is not None or channel.user_links) and segment > world.closest_approach:
            self.samples = EVENLY  # or a route would slip through an antenna's null unseen
        rates, durations = self.rates(points, self.samples, multipliers), spline.durations
        if not window.objective.is_fair:
            multipliers = np.full(len(rates), 1 / len(rates))
        elif multipliers is None:
            multipliers = initial_multipliers(rates, durations, self.flown, 3 * stage.smoothing)
        self.multipliers = multipliers
        self._mean_best_rate = mean_best_rate(rates, durations, multipliers)

    @property
    def temperature(self) -> float:
        """Of the schedule's softmax, in the units of a weighted rate."""
        return self.stage.smoothing * self._mean_best_rate

    def rates(self, points: Array, samples: Array, multipliers: Array | None) -> Array:
        """Return (L, N) scaled bit/s, exact for each node that is near the best in a slot."""
        rates = slot_rates(points, *self.grid, self.links, samples)
        if self.obstacles:
            near, weights = inf, np.ones(len(rates))
            if multipliers is not None:
                near, weights = mean_best_rate(rates, self.grid[0], multipliers) / 30, multipliers
            rays = points, *self.grid, self.links, samples, *self.obstacles
            diffraction = np.zeros((*rates.shape, len(samples), 4))
            trace_rays(*rays, weights, near, rates, diffraction, np.zeros(rates.shape, bool))
        return rates

    def plan(self, at: Iterate) -> Plan:
        """Return the route with a sharper schedule on truer rates, unless that is worse."""
        multipliers, first = at.dual.multipliers, self.stage.smoothing / 4
        rates, world = self.rates(at.points, GAUSS, multipliers), self.window.world
        if world.channel.has_sharp_edges or self._has_edges:
            true = world.slot_rates(self.route(at)).T / self.bit_scales[:, None]
            rates = np.ascontiguousarray(true + FAINTEST_TAIL * rates)
        if not self.window.objective.is_fair:
            return in_richest_blocks(world, self.route(at), rates.T)
        terms = rates, self.spline.durations, self.flown
        sharp = solve_dual_in_stages(*terms, multipliers, first, FINAL_SMOOTHING)
        best = max(sharp, at.dual, key=lambda dual: dual.common_bits(*terms))
        plan = self.route(at).scheduled(best.shares)
        if world.channel.connect_time:
            return in_blocks(world, plan, self.flown * self.bit_scales, self.bit_scales)
        return plan

    def _set(self, stage: Stage) -> None:
        super()._set(stage)
        # A small demand could be met by the tail alone, and so by bits that are not there.
        tail = FAINTEST_TAIL if self.window.has_free_duration else TAIL
        links = Links.of(self.window.world, nulls=not stage.without_nulls, tail=tail)
        self.links = plain(links._replace(worth=links.worth / self.bit_scales))

    def _schedule(self, points: Array, multipliers: Array, floor: float) -> tuple[Dual, Array]:
        """The best schedule of a route, and the diffraction of the nodes that have a share."""
        rates = slot_rates(points, *self.grid, self.links, self.samples)
        temperature = self.temperature
        if not self.obstacles:
            return self._dual(rates, multipliers, floor), NO_DIFFRACTION
        diffraction = np.zeros((*rates.shape, len(self.samples), 4))
        rays = points, *self.grid, self.links, self.samples, *self.obstacles
        found = rates, diffraction, np.zeros(rates.shape, bool)
        near = (1 + MULTIPLIER_DRIFT / self.stage.smoothing) * temperature
        while True:
            trace_rays(*rays, multipliers, near, *found)
            dual = self._dual(rates, multipliers, floor)
            multipliers = dual.multipliers
            if dual.value <= floor or not trace_rays(*rays, multipliers, 0.7 * temperature, *found):
                return dual, diffraction

    def _dual(self, rates: Array, multipliers: Array, floor: float) -> Dual:
        if self.window.objective.is_fair:
            return solve_dual(rates, self.grid[0], self.flown, multipliers, self.temperature, floor)
        return greedy_dual(rates, self.grid[0], self.flown, self.temperature)

    def _with_bits(self, at: Iterate, others: Derivatives, worth: float) -> Derivatives:
        """Add the derivatives of −worth × log η to those of the other terms."""
        dual = at.dual
        rays = at.points, *self.grid, self.links, self.samples, at.diffraction
        schedule = dual.first, dual.candidates, dual.candidate_shares, dual.multipliers
        columns = np.zeros((len(dual.multipliers) + 1, self.layout.length))
        into = columns, others.gradient, others.hessian
        add_bits(*rays, *schedule, worth / dual.value, self.layout.slots, *into)
        free = columns if self.window.objective.is_fair else columns[-1:]
        return Derivatives(others.gradient, others.hessian, free, worth, others.stretching)
