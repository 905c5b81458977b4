"""One sortie: fetch so many bits from each node and reach the gate, on the least energy.

It is (P-k) with the bits as weights, pinned ends and a free duration.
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
from .solve import solve_window
from .window import Deadline, Method, Window

SLOT_ROOM = 0.93  # of the longest slot, so that the duration can grow
ATTEMPTS = 4
TOO_LONG = f"the data needs a sortie of over {MAX_PERIOD / 3600:g} hours"
ROUNDS, SETTLED = 12, 0.015  # of sketching, each on a new grid; and the gain in log Ẽ that ends it
SIZES = np.linspace(0, 1, 11)  # by which a tour may be drawn in toward home


class SortieEstimate(NamedTuple):
    """A quick estimate of a sortie."""

    joules: float
    route: Trajectory


def estimate_sortie(
    world: World, airfield: Airfield, demand: Array, start: State | None = None, tours: int = 1
) -> SortieEstimate:
    """`demand` is (L,) bits. Without a `start` it begins at the gate."""
    world, rest = (
        _with_demand(world, demand),
        State(airfield.departure_point, 0 * airfield.departure_point),
    )
    ends = start or rest, rest
    shortest, edges, rng = (
        _shortest(world, ends),
        edges_of(world.airspace),
        np.random.default_rng(0),
    )
    window = _window(world, ends, _first_duration(world, ends), shortest)
    before, router = np.inf, router_for(world, COARSE)
    for again in range(ROUNDS):
        best = relaxed_tours(window, edges, router, Deadline(), COARSE, 0 if again else tours, rng)[
            0
        ]
        route, gain, before = best.merit.route(best.at), before - by_cost(best), by_cost(best)
        if gain < SETTLED or (best.converged and abs(np.log(best.at.stretch)) < 0.2):
            break
        window = _window(world, ends, min(route.duration, 4 * MAX_PERIOD), shortest, route)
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
    """A verified plan from time 0, with a share for every node. Raises NoFeasiblePlanError.

    A `guess` is only refined, and its end is kept.
    """
    route = guess or estimate_sortie(world, airfield, demand, start, tours=4).route
    if route.duration > MAX_PERIOD:
        raise NoFeasiblePlanError(TOO_LONG)
    times = np.linspace(route.start_time, route.end_time, 400)
    offsets = to_complex(route.at(times).position - airfield.departure_point)
    away = offsets[abs(offsets) >= min(2 * _turn_radius(world), abs(offsets).max())]
    leaving, arriving = map(State, *airfield.passing(world, np.angle([away[0], -away[-1]])))
    ends, with_demand = (
        (start or leaving, guess.end if guess else arriving),
        _with_demand(world, demand),
    )
    if guess and world.aircraft.min_speed:  # the wind may have changed
        course = np.angle(to_complex(guess.velocities[-1:]))
        ends = ends[0], next(map(State, *airfield.passing(world, course)))
    shortest = _shortest(with_demand, ends)
    for attempt in range(1 if guess else ATTEMPTS):
        try:
            duration = max(route.duration * 1.2**attempt, shortest)
            plan = _in_short_slots(
                method, _window(with_demand, ends, duration, shortest, route), guess, deadline
            )
        except NoFeasiblePlanError as error:
            failure, shortest = error, max(1.5 * shortest, route.duration * 1.2 ** (attempt + 1))
            continue
        return plan.widened(demand > 0)
    raise failure


def _in_short_slots(
    method: Method, window: Window, guess: Trajectory | None, deadline: Deadline
) -> Plan:
    """Solved again on more slots, if they have been stretched too far."""
    world, plan = window.world, solve_window(method, window, guess, deadline)
    assert window.ends
    assert window.shortest
    while plan.durations.max() > world.horizon.fine_segment / world.aircraft.max_speed:
        if plan.duration > MAX_PERIOD:
            raise NoFeasiblePlanError(TOO_LONG)
        finer = _window(world, window.ends, 1.05 * plan.duration, window.shortest)
        plan = solve_window(method, finer, plan, deadline)
    return plan


def _with_demand(world: World, demand: Array) -> World:
    return replace(world.only(demand > 0), weights=demand[demand > 0])


def _window(
    world: World,
    ends: tuple[State, State],
    duration: float,
    shortest: float,
    route: Trajectory | None = None,
) -> Window:
    world = replace(world, period=duration)
    slot = min(world.horizon.fine_segment / world.aircraft.max_speed, longest_slot(world))
    return Window(
        world, divide(0, duration, SLOT_ROOM * slot), world.nothing(), ends, shortest, route
    )


def _turn_radius(world: World) -> float:
    return world.aircraft.cruise_speed**2 / world.aircraft.max_acceleration


def _shortest(world: World, ends: tuple[State, State]) -> float:
    """Seconds: to fly straight there, and for a fixed wing that is near, to go round once."""
    aircraft, way = world.aircraft, complex(to_complex(ends[1].position - ends[0].position))
    drift = complex(*world.wind) / np.exp(1j * np.angle(way))
    speed = aircraft.range_speed(-drift.real, drift.imag)
    progress = max(np.sqrt(max(speed**2 - drift.imag**2, 0)) + drift.real, 0.05 * speed)
    turn = 2.2 * np.pi * aircraft.cruise_speed / aircraft.max_acceleration
    is_near = aircraft.min_speed and abs(way) < 1
    return float(max(abs(way) / progress, turn if is_near else 5.0))


def _first_duration(world: World, ends: tuple[State, State]) -> float:
    """Of the tour that is drawn in by as much as suits the data."""
    first, last = (flat(end.position) for end in ends)
    stops, centre = np.vstack([first, world.channel.sites, last]), (first + last) / 2
    tour = stops[short_paths(stops, 1, np.random.default_rng(0))[0]]
    travel = SIZES * norm(np.diff(tour, axis=0)).sum() / world.aircraft.range_speed()
    rates = world.reach.rates(np.outer(1 - SIZES, norm(world.channel.sites - centre)))
    waiting = (world.weights / np.maximum(rates, 1e-9)).sum(1)
    return float(
        np.clip(
            np.maximum(travel, travel / 2 + waiting).min(), _shortest(world, ends), 4 * MAX_PERIOD
        )
    )
