"""Where and how an aircraft waits: a multirotor hovers, and a fixed wing circles."""

from dataclasses import replace

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.airfield import DEPARTURE_MARGIN, HEADINGS
from ...model.plan import Plan, State, Trajectory
from ...model.sector import SLOWEST_TURN, waiting_radius, waiting_seconds
from ...model.values import Array, at_height, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..geometry.loops import circle_from

HOVER = 2.0  # s
ROOM = 10.0  # m from forbidden airspace


def hold_from(world: World, start: State, on_the_way: World | None = None) -> tuple[Plan, Plan]:
    """Return a leg to where the aircraft can wait nearby, and the closed plan of that wait."""
    from .joining import SHORTEST_WAY, leg_to  # loads the compiler

    z = start.position[2] if world.height_limits else None
    centre, (place, velocity) = place_to_wait(world, start), to_complex(np.array(start))
    is_left = ((to_complex(centre) - place) * velocity.conjugate()).imag >= 0
    goals = resting_at(world, centre, z, 1 if is_left else -1)
    airspeed = 0.0 if world.aircraft.min_speed else float(world.airspeed(start.velocity))
    leg = leg_to(on_the_way or world, start, goals, airspeed, SHORTEST_WAY)[0]
    return leg, wait_from(world, leg.end, waiting_radius(replace(world, wind=0 * world.wind)))


def place_to_wait(world: World, state: State) -> Array:
    """Return (2,) m: where it could stop, or the centre of a circle that it could turn onto."""
    place, velocity = to_complex(np.array(state))
    radius, course = waiting_radius(world), np.exp(1j * np.angle(velocity))
    braking = abs(velocity) ** 2 / (2 * SLOWEST_TURN * world.aircraft.max_acceleration)
    ways = radius * np.array([0.5 + 1j, 0.5 - 1j]) if radius else np.array([braking])
    wanted = to_vectors(place + course * ways)
    found = np.array([with_room(world, each) for each in wanted])
    return np.asarray(found[norm(found - wanted).argmin()])


def with_room(world: World, place: Array) -> Array:
    """Return the nearest place, (2,) m, round which there is room to wait."""
    needed = 1.1 * waiting_radius(world) + ROOM
    if not world.airspace or world.airspace.room_at(place) >= needed:
        return place
    return world.airspace.circle_near(place, needed)[0]


def resting_at(world: World, centre: Array, z: float | None = None, side: int = 1) -> State:
    """Return (C, D) states: still at a place, or on the circle that a follower flies round it.

    They are at the height `z` if that is allowed, and by default as low as may be. The circle is
    to the left or, for a `side` of −1, to the right.
    """
    radius, aircraft = waiting_radius(replace(world, wind=0 * world.wind)), world.aircraft
    outward = np.exp(2j * np.pi * np.arange(HEADINGS) / HEADINGS)
    places, velocities = centre + to_vectors(radius * outward), 1e-9j * outward
    if aircraft.min_speed:
        drift = complex(*world.wind) / (1j * side * outward)
        airspeed = aircraft.range_speed(-aircraft.cruise_speed / 2)
        along = drift.real + np.sqrt(np.maximum(airspeed**2 - drift.imag**2, 0))
        velocities = 1j * side * outward * along
    level = at_height(to_vectors(velocities), 0.0)
    if not (limits := world.height_limits):
        return State(places, flat(level))
    lowest = limits.lowest_open(places).max() + DEPARTURE_MARGIN
    if z is not None and limits.room_at(at_height(places, z)).min() > DEPARTURE_MARGIN:
        lowest = z
    return State(at_height(places, lowest), level)


def wait_from(world: World, state: State, radius: float) -> Plan:
    """Return a closed plan: a hover, or once round a circle of a radius in m, to either side."""
    from .joining import flown  # loads the compiler

    if not world.aircraft.min_speed:
        still = Trajectory(np.array([0, HOVER]), *(np.array([each] * 2) for each in state))
        return still.evenly_shared(len(world.names))
    place, velocity = map(complex, to_complex(np.array(state)))
    for longer in (1.0, 1.15, 1.3):
        for side in (1, -1):
            places = np.append(
                place, circle_from(place, velocity / abs(velocity), side * radius, 24)
            )
            seconds = longer * waiting_seconds(world)
            if loop := flown(world, (state, state), places, np.ones(24), seconds):
                return loop
    wind = f", in a wind of {speed:.0f} m/s" if (speed := norm(world.wind)) >= 1 else ""
    raise NoFeasiblePlanError(f"there is no room to circle and wait{wind}")
