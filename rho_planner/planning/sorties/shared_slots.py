"""A sortie in which the nodes share the slots: a window with the objective `LeastEnergy`.

Where links are long, many nodes are in range at once, and this gains on hearing them in turn.
"""

from dataclasses import replace

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.plan import State, Trajectory
from ...model.values import Array, to_complex
from ...model.world import World
from ..grid import divide, longest_slot
from ..objectives import LeastEnergy
from ..solve import solve_window
from ..window import Deadline, FixedEnds, Method, Solution, Window
from .problem import SortieProblem

SLOT_ROOM = 0.93  # of the longest slot, so that the duration can grow
WORSE = 1.1  # times the energy of the route that it began from: such a plan is not worth finishing


def with_shared_slots(
    method: Method,
    problem: SortieProblem,
    route: Trajectory,
    deadline: Deadline,
    *,
    search: bool = False,
) -> Solution:
    """Return a verified solution near a route. Raises NoFeasiblePlanError.

    With `search`, tours of other shapes are tried too.
    """
    deadline.check()
    world, ends = problem.world, FixedEnds(problem.start or route.start, route.end)
    if world.aircraft.min_speed:  # the wind may have changed
        course = np.angle(to_complex(route.velocities[-1:]))
        ends = ends._replace(end=next(map(State, *problem.airfield.passing(world, course))))
    objective = LeastEnergy(problem.demand, _shortest(world, ends))
    knots = _knots(world, max(route.duration, objective.shortest))
    window = Window(world, knots, objective, ends, initial_route=route)
    solution = solve_window(method, window, None if search else route, deadline)
    while (
        plan := solution.plan
    ).durations.max() > world.horizon.fine_segment / world.aircraft.max_speed:
        if plan.duration > problem.longest or world.energy(plan) > WORSE * world.energy(route):
            raise NoFeasiblePlanError("none was found that is short enough")
        deadline.check()
        finer = replace(window, knots=_knots(world, 1.05 * plan.duration))
        again = solve_window(method, finer, plan, deadline)
        solution = replace(again, steps=[*solution.steps, *again.steps])
    return solution


def _knots(world: World, duration: float) -> Array:
    fine = world.horizon.fine_segment / world.aircraft.max_speed
    return divide(0, duration, SLOT_ROOM * min(fine, longest_slot(world, duration)))


def _shortest(world: World, ends: FixedEnds) -> float:
    """Seconds: to fly straight there, and for a fixed wing that is near, to go round once."""
    aircraft, way = world.aircraft, complex(to_complex(ends.end.position - ends.start.position))
    drift = complex(*world.wind) / np.exp(1j * np.angle(way))
    speed = aircraft.range_speed(-drift.real, drift.imag)
    progress = max(np.sqrt(max(speed**2 - drift.imag**2, 0)) + drift.real, 0.05 * speed)
    turn = 2.2 * np.pi * aircraft.cruise_speed / aircraft.max_acceleration
    is_near = aircraft.min_speed and abs(way) < 1
    return float(max(abs(way) / progress, turn if is_near else 5.0))
