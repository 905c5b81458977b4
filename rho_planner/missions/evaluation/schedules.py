"""The schedule of routes that come with none."""

from collections.abc import Sequence

import numpy as np

from ...model.job import CollectData, Job
from ...model.plan import Plan, Trajectory
from ...model.values import Array
from ...model.world import World
from ...planning.blocks import in_blocks
from ...planning.fast.solver.schedule import best_shares, rates_to_schedule, scheduled
from ...planning.objectives import lap_objective

MOST_UNKNOWNS = 40_000  # of the linear program; slots are joined until there are no more
CONTACT_SLOT, CONTACT_SHARES = 0.05, 300_000  # s, unless there would be more slots × nodes
SPARE = 1.0001  # of a node's data


def with_schedules(world: World, job: Job, routes: Sequence[Trajectory]) -> list[Plan]:
    """Return each route with the best schedule: of one aircraft's sorties, or a fleet's laps."""
    if world.channel.connect_time:  # a contact counts only the slots that lie wholly in range
        seconds = sum(route.duration for route in routes)
        slot = max(CONTACT_SLOT, seconds * len(world.names) / CONTACT_SHARES)
        routes = [route.on_slots(slot) for route in routes]
    whole = routes[0].evenly_shared(1).then(*(route.evenly_shared(1) for route in routes[1:]))
    cuts = np.cumsum([len(route.durations) for route in routes[:-1]], dtype=int)
    if isinstance(job, CollectData):
        shares = _for_data(world, job, routes, whole)
        return [
            route.scheduled(own) for route, own in zip(routes, np.split(shares, cuts), strict=True)
        ]
    objective = lap_objective(job)
    if len(routes) == 1:
        return [scheduled(world, routes[0], objective)]
    # Each node talks to one aircraft: that which would get most of its bits.
    rates = np.vstack([rates_to_schedule(world, route) for route in routes]) / objective.bit_scales(
        world
    )
    shares = best_shares(rates, whole.durations, 0 * rates[0], is_fair=True)
    owner = np.add.reduceat(rates * shares * whole.durations[:, None], np.append(0, cuts)).argmax(0)
    return [
        scheduled(world.only(own), route, objective).widened(own)
        if (own := owner == k).any()
        else route.scheduled(np.zeros((len(route.durations), len(own))))
        for k, route in enumerate(routes)
    ]


def _for_data(world: World, job: CollectData, routes: Sequence[Trajectory], whole: Plan) -> Array:
    """(N, L) shares that fetch all the data or else, of it, what is worth most."""
    holds = job.data > 0
    world, data, durations = world.only(holds), job.data[holds], whole.durations
    rates = np.vstack([rates_to_schedule(world, route) for route in routes]) / data
    shares = best_shares(rates, durations, 0 * data, is_fair=True)
    if (durations @ (rates * shares)).min() < 1:
        shares = _most_worth(rates * durations[:, None], world.weights)
    plan = whole.scheduled(shares)
    fetched = np.minimum(durations @ (rates * shares), 1)
    if world.channel.connect_time and (is_heard := fetched > 0).any():
        heard, demand = whole.scheduled(shares[:, is_heard]), (data * fetched)[is_heard]
        plan = in_blocks(world.only(is_heard), heard, 0 * demand, demand, SPARE).widened(is_heard)
    return plan.widened(holds).shares


def _most_worth(gains: Array, weights: Array) -> Array:
    """By a linear program. `gains`, (N, L), are the shares of its data that a slot could bring."""
    from scipy import sparse
    from scipy.optimize import linprog

    useful = gains > 1e-3 * np.minimum(gains.max(0), 1e-2)
    joined = 1 + int(useful.sum() // MOST_UNKNOWNS)
    sums = np.add.reduceat(gains * useful, np.arange(0, len(gains), joined))
    (slot, node), shares = np.nonzero(sums), np.zeros(sums.shape)
    if len(slot):
        unknown, bits = np.arange(len(slot)), sums[slot, node]
        rows = np.append(slot, len(sums) + node), np.tile(unknown, 2)
        size = sum(sums.shape), len(slot)
        limits = sparse.coo_matrix((np.append(np.ones(len(slot)), bits), rows), size)
        most = np.append(np.ones(len(sums)), np.full(len(weights), SPARE))
        worth = bits * weights[node]
        shares[slot, node] = np.clip(linprog(-worth / worth.max(), limits, most).x, 0, 1)
    shares /= np.maximum(shares.sum(1, keepdims=True), 1)
    return np.repeat(shares, joined, axis=0)[: len(gains)]
