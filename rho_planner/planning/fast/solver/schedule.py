"""The best schedule for a route that is given."""

import numpy as np

from ....model.plan import Plan, Trajectory
from ....model.values import Array, norm
from ....model.world import World
from ...blocks import in_blocks, in_richest_blocks
from ...objectives import Objective
from .dual import initial_multipliers, solve_dual_in_stages
from .scheduled import FINAL_SMOOTHING

FIRST_SMOOTHING = 0.01
MOST_RAYS, MOST_STRIDE = 50_000, 4  # slots × nodes; slots from one sample to the next


def best_shares(rates: Array, durations: Array, flown: Array, *, is_fair: bool) -> Array:
    """Return (N, L) shares of the greatest least bits, or of the greatest sum, at rates (N, L).

    A node that is never heard gets none, and does not hold the others back.
    """
    if not is_fair:
        return np.asarray(np.eye(len(flown))[rates.argmax(1)])
    shares, is_heard = np.zeros(rates.shape), rates.max(0) > 1e-12 * rates.max()
    if is_heard.any():
        terms = np.ascontiguousarray(rates.T[is_heard]), durations, flown[is_heard]
        multipliers = initial_multipliers(*terms, FIRST_SMOOTHING)
        dual = solve_dual_in_stages(*terms, multipliers, FIRST_SMOOTHING / 2, FINAL_SMOOTHING)
        shares[:, is_heard] = dual.shares
    return shares


def rates_to_schedule(world: World, route: Trajectory) -> Array:
    """Return (N, L) bit/s. Fewer samples will do where blocks follow, or many rays are traced."""
    channel, metres = world.channel, float(norm(np.diff(route.positions, axis=0)).max())
    has_many_rays = channel.obstacles and route.durations.size * len(world.names) > MOST_RAYS
    if not (channel.connect_time or has_many_rays) or metres > world.closest_approach:
        return world.slot_rates(route)
    middles = (route.times[1:] + route.times[:-1]) / 2
    sampled = middles[:: max(int(min(world.closest_approach / (metres + 1e-9), MOST_STRIDE)), 1)]
    rates = channel.rates(route.at(sampled).position)
    return np.column_stack([np.interp(middles, sampled, each) for each in rates.T])


def scheduled(
    world: World, route: Trajectory, objective: Objective, flown: Array | float = 0.0
) -> Plan:
    """Return a route with the best schedule for an objective, after so many bits of each node."""
    scales = objective.bit_scales(world)
    rates, flown = rates_to_schedule(world, route) / scales, flown + 0 * scales
    if not objective.is_fair:
        return in_richest_blocks(world, route, rates)
    shares = best_shares(rates, route.durations, flown / scales, is_fair=True)
    if world.channel.connect_time:
        return in_blocks(world, route.scheduled(shares), flown, scales)
    return route.scheduled(shares)
