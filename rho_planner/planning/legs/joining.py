"""A leg from wherever the aircraft is onto a closed lap."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.plan import Plan, State
from ...model.values import Array, norm, to_complex, to_vectors, upward
from ...model.world import Totals, World
from ..fast.refine import refine
from ..fast.zones import edges_of
from ..grid import Grid, divide
from ..spline import Spline
from ..window import Deadline, Window
from .climbing import with_time_to_climb
from .routing import Router

SHORTEST_LEG = 10.0  # s, time enough to hear every node before the lap begins
FURTHEST = 500e3  # m
ATTEMPTS = 24
ARC = np.linspace(0, 1, 13)


def join(world: World, lap: Plan, state: State) -> tuple[Plan, int]:
    """A verified leg on which all nodes have equal shares, and the lap's knot where it ends."""
    if (distance := norm(lap.positions - state.position).min()) > FURTHEST:
        raise NoFeasiblePlanError(f"the aircraft is {distance / 1e3:.0f} km from the lap")
    slot, edges = float(np.diff(Grid.of(world).lattice).max()), edges_of(world.airspace)
    # With one node, and that one far ahead, only energy is left in the objective.
    alone = world.only(np.arange(len(world.names)) == 0)
    alone = replace(alone, channel=replace(alone.channel, obstacles=None))
    ahead = Totals(1e9 * alone.reach.rates(0.0), 0.0)
    for attempt, (knot, places, seconds) in enumerate(islice(_ways(world, lap, state), ATTEMPTS)):
        duration = seconds.sum() * (1.0, 1.15, 1.4)[attempt % 3]
        ends = state, State(lap.positions[knot], lap.velocities[knot])
        spline = Spline(divide(0, duration, max(min(slot, duration / 10), duration / 2000)), ends)
        window = Window(replace(alone, period=duration), spline.knots, ahead, ends)
        route = spline.trajectory(spline.along(places, seconds))
        leg, broken = refine(window, route, edges, Deadline(), escaping=True)
        if not broken:
            return leg.evenly_shared(len(world.names)), knot
    raise NoFeasiblePlanError("no joining leg was found that keeps the limits")


def _ways(world: World, lap: Plan, state: State) -> Iterator[tuple[int, Array, Array]]:
    """Turn, straight, turn to the lap's knots, quickest first: knot, polyline, its legs' times."""
    aircraft, wind = world.aircraft, complex(*world.wind)
    airspeed = max(aircraft.cruise_speed, min(1.3 * abs(wind), 0.98 * aircraft.max_speed))
    airspeed = max(airspeed, float(world.airspeed(lap.velocities).mean()))
    radius = (airspeed + abs(wind) / 2) ** 2 / (0.8 * aircraft.max_acceleration)
    if world.airspace:
        radius = min(radius, 0.6 * world.airspace.widest_circle[1])
    knots = np.unique(np.linspace(0, len(lap.durations) - 1, 400).astype(int))
    goals = State(lap.positions[knots], lap.velocities[knots])
    sides = product((1, -1), repeat=2)
    ways = np.concatenate([_turn_straight_turn(state, goals, radius, *pair) for pair in sides])

    def seconds(places: Array) -> Array:
        legs = np.diff(places)
        drift = wind * np.exp(-1j * np.angle(legs))
        speed = drift.real + np.sqrt(np.maximum(airspeed**2 - drift.imag**2, 0))
        return np.asarray(abs(legs) / np.maximum(speed, 0.01 * airspeed))

    cost = np.nan_to_num(seconds(ways).sum(1), nan=np.inf)
    cost[cost < SHORTEST_LEG] = 10 * SHORTEST_LEG + 4 * np.pi * radius / airspeed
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
        knot = int(knots[best % len(knots)])
        if world.headroom:
            ends = state.position[2], lap.positions[knot, 2]
            places, times = with_time_to_climb(world, world.headroom, places, times, ends, radius)
        yield knot, places, times * max(1, SHORTEST_LEG / times.sum())
        spread = 1 + len(knots) // 60  # its neighbours would fail in the same way
        cost[max(0, best - spread) : best + spread + 1] = np.inf


def _turn_straight_turn(start: State, goals: State, radius: float, first: int, last: int) -> Array:
    """Dubins paths that turn left (1) or right (−1): a row of points a goal, NaN for none."""
    leaving, arriving = (np.angle(to_complex(end.velocity)) for end in (start, goals))
    here = to_complex(start.position) + 1j * first * radius * np.exp(1j * leaving)
    there = to_complex(goals.position) + 1j * last * radius * np.exp(1j * arriving)
    with np.errstate(invalid="ignore", divide="ignore"):
        course = np.angle(there - here) + np.arcsin((first - last) * radius / abs(there - here))

        def arc(centre: Array, side: int, begin: Array, end: Array) -> Array:
            sweep = side * ((side * (end - begin) + 0.05) % (2 * np.pi) - 0.05)
            heading = begin[..., None] + sweep[:, None] * ARC
            return np.asarray(centre[..., None] - 1j * side * radius * np.exp(1j * heading))

        return np.hstack([arc(here, first, leaving, course), arc(there, last, course, arriving)])
