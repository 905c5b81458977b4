"""The shares for a given trajectory: a linear program, solved exactly."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...model.plan import Plan, Trajectory
from ..window import Window


def best_schedule(window: Window, route: Trajectory) -> Plan:
    """Return the route with the shares that maximise η subject to (15a), (15b) and (15c)."""
    world = window.world
    bits = route.durations[:, None] * world.slot_rates(route) / world.weights
    flown, (slots, nodes) = window.flown.bits / world.weights, bits.shape
    unit = (flown + bits.sum(0)).min() / slots
    of_node = sparse.kron(np.ones((1, slots)), sparse.eye(nodes)) @ sparse.diags(
        bits.ravel() / unit
    )
    of_slot = sparse.kron(sparse.eye(slots), np.ones((1, nodes)))
    answer = linprog(
        np.append(np.zeros(slots * nodes), -1),
        A_ub=sparse.bmat([[-of_node, np.ones((nodes, 1))], [of_slot, None]]),
        b_ub=np.append(flown / unit, np.ones(slots)),
    )
    if not answer.success:
        return route.evenly_shared(nodes)
    shares = np.maximum(answer.x[:-1].reshape(slots, nodes), 0)
    return route.scheduled(shares / np.maximum(shares.sum(1, keepdims=True), 1))
