"""One sortie: fetch so many bits from each node and reach home, on the least energy.

It is a window with the objective `LeastEnergy`, and fixed ends.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import NoFeasiblePlanError
from ..model.airfield import Airfield
from ..model.plan import Plan, State, Trajectory
from ..model.scenario import MAX_PERIOD
from ..model.values import Array, flat, norm, to_complex
from ..model.world import World
from .fast.starts.relaxed_tours import by_cost, relaxed_tours, router_for
from .fast.starts.search import COARSE
from .fast.terms.zones import edges_of
from .geometry.tours import short_paths
from .grid import divide, longest_slot
from .objectives import LeastEnergy
from .report import SolveReport
from .solve import solve_window
from .window import Deadline, FixedEnds, Method, Window

SLOT_ROOM = 0.93  # of the longest slot, so that the duration can grow
ATTEMPTS = 4
TOO_LONG = f"the data needs a sortie of over {MAX_PERIOD / 3600:g} hours"
ROUNDS, SETTLED = 12, 0.015  # of estimating, each on a new grid; and the gain in log Ẽ that ends it
SIZES = np.linspace(0, 1, 11)  # by which a tour may be drawn in toward home


class SortieEstimate(NamedTuple):
    """A quick estimate of a sortie."""

    joules: float
    route: Trajectory


def estimate_sortie(
    world: World, airfield: Airfield, demand: Array, start: State | None = None, tours: int = 1
) -> SortieEstimate:
    """Return a quick estimate of the sortie that fetches (L,) bits, from home or a `start`."""
    world, demand = world.only(demand > 0), demand[demand > 0]
    rest = State(airfield.departure_point, 0 * airfield.departure_point)
    ends = FixedEnds(start or rest, rest)
    objective = LeastEnergy(demand, _shortest(world, ends))
    edges, router = edges_of(world.airspace), router_for(world, COARSE)
    window = _window(world, objective, ends, _first_duration(world, demand, ends))
    before, rng = np.inf, np.random.default_rng(0)
    for again in range(ROUNDS):
        count = 0 if again else tours
        best = relaxed_tours(window, edges, router, Deadline(), SolveReport(), COARSE, count, rng)[
            0
        ]
        route, gain, before = best.merit.route(best.at), before - by_cost(best), by_cost(best)
        if gain < SETTLED or (best.converged and abs(np.log(best.at.stretch)) < 0.2):
            break
        window = _window(world, objective, ends, min(route.duration, 4 * MAX_PERIOD), route)
    return SortieEstimate(float(np.exp(min(by_cost(best), 100))), route)


def solve_sortie(
    method: Method,
    world: World,
    airfield: Airfield,
    demand: Array,
    deadline: Deadline,
    start: State | None = None,
    guess: Trajectory | None = None,
) -> Plan:
    """Return a verified plan from time 0, with a share for every node. Raises NoFeasiblePlanError.

    A `guess` is only refined, and its end is kept.
    """
    route = guess or estimate_sortie(world, airfield, demand, start, tours=4).route
    if route.duration > MAX_PERIOD:
        raise NoFeasiblePlanError(TOO_LONG)
    times = np.linspace(route.start_time, route.end_time, 400)
    offsets = to_complex(route.at(times).position - airfield.departure_point)
    away = offsets[abs(offsets) >= min(2 * _turn_radius(world), abs(offsets).max())]
    leaving, arriving = map(State, *airfield.passing(world, np.angle([away[0], -away[-1]])))
    ends = FixedEnds(start or leaving, guess.end if guess else arriving)
    if guess and world.aircraft.min_speed:  # the wind may have changed
        course = np.angle(to_complex(guess.velocities[-1:]))
        ends = ends._replace(end=next(map(State, *airfield.passing(world, course))))
    world, shortest = world.only(demand > 0), _shortest(world, ends)
    for attempt in range(1 if guess else ATTEMPTS):
        objective = LeastEnergy(demand[demand > 0], shortest)
        window = _window(
            world, objective, ends, max(route.duration * 1.2**attempt, shortest), route
        )
        try:
            return _in_short_slots(method, window, guess, deadline).widened(demand > 0)
        except NoFeasiblePlanError as error:
            failure, shortest = error, max(1.5 * shortest, route.duration * 1.2 ** (attempt + 1))
    raise failure


def _in_short_slots(
    method: Method, window: Window, guess: Trajectory | None, deadline: Deadline
) -> Plan:
    """Solved again on more slots, if they have been stretched too far."""
    world, plan = window.world, solve_window(method, window, guess, deadline).plan
    while plan.durations.max() > world.horizon.fine_segment / world.aircraft.max_speed:
        if plan.duration > MAX_PERIOD:
            raise NoFeasiblePlanError(TOO_LONG)
        finer = replace(window, knots=_knots(world, 1.05 * plan.duration))
        plan = solve_window(method, finer, plan, deadline).plan
    return plan


def _window(
    world: World,
    objective: LeastEnergy,
    ends: FixedEnds,
    duration: float,
    route: Trajectory | None = None,
) -> Window:
    return Window(world, _knots(world, duration), objective, ends, initial_route=route)


def _knots(world: World, duration: float) -> Array:
    fine = world.horizon.fine_segment / world.aircraft.max_speed
    return divide(0, duration, SLOT_ROOM * min(fine, longest_slot(world, duration)))


def _turn_radius(world: World) -> float:
    return world.aircraft.cruise_speed**2 / world.aircraft.max_acceleration


def _shortest(world: World, ends: FixedEnds) -> float:
    """Seconds: to fly straight there, and for a fixed wing that is near, to go round once."""
    aircraft, way = world.aircraft, complex(to_complex(ends.end.position - ends.start.position))
    drift = complex(*world.wind) / np.exp(1j * np.angle(way))
    speed = aircraft.range_speed(-drift.real, drift.imag)
    progress = max(np.sqrt(max(speed**2 - drift.imag**2, 0)) + drift.real, 0.05 * speed)
    turn = 2.2 * np.pi * aircraft.cruise_speed / aircraft.max_acceleration
    is_near = aircraft.min_speed and abs(way) < 1
    return float(max(abs(way) / progress, turn if is_near else 5.0))


def _first_duration(world: World, demand: Array, ends: FixedEnds) -> float:
    """Of the tour that is drawn in by as much as suits the data."""
    first, last = flat(ends.start.position), flat(ends.end.position)
    stops, centre = np.vstack([first, world.channel.sites, last]), (first + last) / 2
    tour = stops[short_paths(stops, 1, np.random.default_rng(0))[0]]
    travel = SIZES * norm(np.diff(tour, axis=0)).sum() / world.aircraft.range_speed()
    rates = world.reach.rates(np.outer(1 - SIZES, norm(world.channel.sites - centre)))
    waiting = (demand / np.maximum(rates, 1e-9)).sum(1)
    return float(
        np.clip(
            np.maximum(travel, travel / 2 + waiting).min(), _shortest(world, ends), 4 * MAX_PERIOD
        )
    )
