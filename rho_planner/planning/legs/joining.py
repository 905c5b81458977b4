"""A leg from wherever the aircraft is onto a closed lap, or home."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.airfield import Airfield
from ...model.plan import Plan, State
from ...model.values import Array, flat, norm, to_complex, to_vectors, upward
from ...model.world import World
from ..fast.solver.refine import Refiner
from ..fast.terms.edges import edges_of
from ..geometry.routing import Router
from ..geometry.spline import Spline
from ..grid import Grid, divide
from ..objectives import Transit
from ..report import SolveReport
from ..window import Deadline, FixedEnds, Window
from .climbing import with_time_to_climb

SHORTEST_LEG = 10.0  # s, time enough to hear every node before the lap begins
SHORTEST_WAY = 1.0  # s
FURTHEST = 500e3  # m
ATTEMPTS = 24
ARC = np.linspace(0, 1, 13)


def join(world: World, lap: Plan, state: State) -> tuple[Plan, int]:
    """A verified leg on which all nodes have equal shares, and the lap's knot where it ends.

    An open route is joined at its start.
    """
    knots = np.unique(np.linspace(0, 0 if world.ends else len(lap.durations) - 1, 400).astype(int))
    goals = State(lap.positions[knots], lap.velocities[knots])
    airspeed = float(world.airspeed(lap.velocities).mean())
    leg, goal = leg_to(world, state, goals, airspeed, SHORTEST_LEG)
    return leg, int(knots[goal])


def way_home(world: World, airfield: Airfield, state: State) -> Plan:
    """Return a verified leg to the departure point, at the airspeed of best range in this wind."""
    course = np.exp(1j * np.angle(to_complex(airfield.departure_point - state.position)))
    drift = complex(complex(*world.wind) / course)
    airspeed = world.aircraft.range_speed(-drift.real, drift.imag)
    return leg_to(world, state, airfield.any_way(world), airspeed, SHORTEST_WAY)[0]


def leg_to(
    world: World, state: State, goals: State, airspeed: float, shortest: float
) -> tuple[Plan, int]:
    """Return a verified leg to the quickest of several states, (G, D), and which that is.

    It is flown at about an airspeed in m/s, and lasts `shortest` seconds or more.
    """
    if (distance := norm(goals.position - state.position).min()) > FURTHEST:
        raise NoFeasiblePlanError(f"the aircraft is {distance / 1e3:.0f} km from the lap")
    for attempt, (knot, places, seconds) in enumerate(
        islice(_ways(world, state, goals, airspeed, shortest), ATTEMPTS)
    ):
        duration = seconds.sum() * (1.0, 1.15, 1.4)[attempt % 3]
        ends = state, State(goals.position[knot], goals.velocity[knot])
        if leg := flown(world, ends, places, seconds, duration):
            return leg, knot
    raise NoFeasiblePlanError("no joining leg was found that keeps the limits")


def flown(
    world: World, ends: tuple[State, State], places: Array, seconds: Array, duration: float
) -> Plan | None:
    """A verified leg of a duration in s, from a complex polyline and its legs' relative times."""
    slot, edges = float(np.diff(Grid.of(world).lattice).max()), edges_of(world.airspace)
    spline = Spline(divide(0, duration, max(min(slot, duration / 10), duration / 2000)), ends)
    window = Window(world, spline.knots, Transit(), FixedEnds(*ends, may_start_outside=True))
    route = spline.trajectory(spline.along(places, seconds))
    solution = Refiner(window, edges, Deadline(), SolveReport()).refine(route, "a Dubins path")
    return None if solution.faults else solution.plan


def _ways(
    world: World, state: State, goals: State, usual: float, shortest: float
) -> Iterator[tuple[int, Array, Array]]:
    """Turn, straight, turn to the goals, quickest first: goal, polyline, its legs' times."""
    aircraft, wind = world.aircraft, complex(*world.wind)
    airspeed = max(aircraft.cruise_speed, min(1.3 * abs(wind), 0.98 * aircraft.max_speed))
    airspeed = max(airspeed, usual)
    radius = (airspeed + abs(wind) / 2) ** 2 / (0.8 * aircraft.max_acceleration)
    if world.airspace:
        radius = min(radius, 0.6 * world.airspace.widest_circle[1])
    # A multirotor that is slow can set off, or arrive, any way. One that is to stop brakes to turn.
    is_slow, stops = (
        not aircraft.min_speed and norm(flat(end.velocity)).max() < airspeed / 2
        for end in (state, goals)
    )
    radius /= 20 if is_slow or stops else 1
    count, radii = len(goals.position), product((radius, -radius), repeat=2)
    ways = np.concatenate([_turn_straight_turn(state, goals, *pair) for pair in radii])

    def seconds(places: Array) -> Array:
        legs = np.diff(places)
        drift = wind * np.exp(-1j * np.angle(legs))
        speed = drift.real + np.sqrt(np.maximum(airspeed**2 - drift.imag**2, 0))
        return np.asarray(abs(legs) / np.maximum(speed, 0.01 * airspeed))

    cost = np.nan_to_num(seconds(ways).sum(1), nan=np.inf)
    cost[cost < shortest] = 10 * shortest + 4 * np.pi * radius / airspeed
    rise = np.tile(upward(goals.position) - upward(state.position), 4)
    cost = np.maximum(
        cost, np.maximum(rise / aircraft.max_climb, -rise / aircraft.max_sink) + cost / 2
    )
    if world.airspace:
        outside = ~world.airspace.contains(to_vectors(np.nan_to_num(ways)))
        cost *= 1 + outside.sum(1)
    router = Router(world.airspace, 20, world.channel.sites)
    while np.isfinite(cost[best := int(np.argmin(cost))]):
        leaving, arriving = np.split(ways[best], 2)
        corners = router.way(
            *router.nearest_allowed(to_vectors(np.array([leaving[-1], arriving[0]])))
        )
        places = np.concatenate([leaving, to_complex(corners), arriving])
        times = seconds(places) + 1e-9
        knot = best % count
        onward = places[len(ARC)] - places[len(ARC) - 1] if stops else None
        times[0] += _time_to_gather_speed(world, state.velocity, airspeed, onward)
        times[-1] += _time_to_gather_speed(world, goals.velocity[knot], airspeed, None)
        if world.height_limits:
            ends = state.position[2], goals.position[knot, 2]
            places, times = with_time_to_climb(
                world, world.height_limits, places, times, ends, radius
            )
        yield knot, places, times * max(1, shortest / times.sum())
        spread = 1 + count // 60  # its neighbours would fail in the same way
        cost[max(0, best - spread) : best + spread + 1] = np.inf


def _time_to_gather_speed(
    world: World, velocity: Array, airspeed: float, onward: complex | None
) -> float:
    """The seconds that a multirotor loses by starting, by stopping, or by turning to a course."""
    if world.aircraft.min_speed:
        return 0.0
    lacking = max(airspeed - float(norm(flat(velocity))), 0.0)
    if onward:
        lacking = max(lacking, abs(airspeed * onward / abs(onward) - complex(*flat(velocity))))
    return lacking**2 / (1.6 * world.aircraft.max_acceleration * airspeed)


def _turn_straight_turn(start: State, goals: State, first: float, last: float) -> Array:
    """Dubins paths on two radii, negative to the right: a row of points a goal, NaN for none."""
    leaving, arriving = (np.angle(to_complex(end.velocity)) for end in (start, goals))
    here = to_complex(start.position) + 1j * first * np.exp(1j * leaving)
    there = to_complex(goals.position) + 1j * last * np.exp(1j * arriving)
    with np.errstate(invalid="ignore", divide="ignore"):
        course = np.angle(there - here) + np.arcsin((first - last) / abs(there - here))

        def arc(centre: Array, radius: float, begin: Array, end: Array) -> Array:
            side = np.sign(radius)
            sweep = side * ((side * (end - begin) + 0.05) % (2 * np.pi) - 0.05)
            heading = begin[..., None] + sweep[:, None] * ARC
            return np.asarray(centre[..., None] - 1j * radius * np.exp(1j * heading))

        return np.hstack([arc(here, first, leaving, course), arc(there, last, course, arriving)])
