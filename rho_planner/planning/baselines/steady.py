"""Flight at a steady airspeed, and a quick estimate of what that brings."""

import numpy as np

from ...model.values import Array, at_height, to_vectors
from ...model.world import Totals, World
from ..fast.solver.schedule import best_shares
from ..objectives import Objective

ABOVE_THE_FLOOR = 2.0  # m


def ground_speeds(world: World, courses: Array, airspeed: float) -> Array:
    """Return m/s along courses, which are given as east + i·north. Next to 0 if there is none."""
    drift = complex(*world.wind) * np.exp(-1j * np.angle(courses))
    speeds = np.sqrt(np.maximum(airspeed**2 - drift.imag**2, 0)) + drift.real
    return np.asarray(np.where(airspeed > abs(drift.imag), np.maximum(speeds, 1e-9), 1e-9))


def lowest_over(world: World, places: Array) -> Array:
    """Return (P, D) m: the lowest flight over places, which are given as east + i·north."""
    points, limits = to_vectors(places), world.height_limits
    return at_height(points, limits.lowest_open(points) + ABOVE_THE_FLOOR) if limits else points


def estimate(
    world: World, objective: Objective, points: Array, seconds: Array, joules: float
) -> Totals:
    """Return the totals of so many seconds at each of some points, under the best schedule."""
    rates, scales = world.channel.rates(points), objective.bit_scales(world)
    shares = best_shares(rates / scales, seconds, 0 * scales, is_fair=objective.is_fair)
    return Totals(seconds @ (rates * shares), joules)
