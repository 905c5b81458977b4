"""Something safe to fly when there is no lap. It needs no solver."""

import cmath

import numpy as np

from ...model.height_limits import HeightLimits
from ...model.plan import Plan, State, Trajectory
from ...model.sector import waiting_radius
from ...model.values import Array, at_height, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..geometry.terrain_following import envelope

SECONDS = 300.0
SLOT = 0.5  # s
SPARE = 10.0  # m from the least and the greatest height


def hold(world: World, state: State, anchor: complex) -> Plan:
    """Return a plan that turns toward a point: round it or, in too much wind, head to wind."""
    aircraft, wind = world.aircraft, complex(*world.wind)
    position, air = complex(*flat(state.position)), complex(*flat(state.velocity)) - wind
    slowest = aircraft.min_speed + (aircraft.max_speed - aircraft.min_speed) / 20
    wanted = min(max(aircraft.cruise_speed, 1.2 * abs(wind), slowest), aircraft.max_speed)
    if world.airspace and not wind:
        fits = (aircraft.max_acceleration * world.airspace.widest_circle[1] / 4) ** 0.5
        wanted = max(min(wanted, fits), slowest)
    positions, velocities = [position], [air + wind]
    for _ in range(round(SECONDS / SLOT)):
        change = aircraft.max_acceleration * SLOT
        speed = abs(air) + min(max(wanted - abs(air), -0.4 * change), 0.4 * change)
        # The chord of a turn cuts inside its circle, and must still clear the stall.
        widest = 2 * np.arccos(min(1.0, aircraft.min_speed / max(min(speed, abs(air)), 1e-9)))
        most = min(0.85 * change / max(speed, 1e-9), widest)
        error = cmath.phase((anchor - position) * air.conjugate())
        turned = cmath.rect(speed, cmath.phase(air) + min(max(error / 2, -most), most))
        position += ((air + turned) / 2 + wind) * SLOT
        air = turned
        positions.append(position)
        velocities.append(air + wind)
    return at_safe_height(world, np.array(positions), np.array(velocities), state)


def at_safe_height(world: World, places: Array, velocities: Array, state: State) -> Plan:
    """Return the plan of a route from a state, given as east + i·north at every SLOT."""
    times = SLOT * np.arange(len(places))
    route = Trajectory(times, to_vectors(places), to_vectors(velocities))
    if world.height_limits:
        z, climb = _heights(world, world.height_limits, route, state)
        route = Trajectory(times, at_height(route.positions, z), at_height(route.velocities, climb))
    return route.evenly_shared(len(world.names))


def ending_with_room(world: World, plan: Plan) -> Plan | None:
    """Return the plan up to the last knot from which a loiter or a stop keeps the airspace."""
    assert world.airspace
    place, velocity = to_complex(plan.positions), to_complex(plan.velocities)
    radius, course = waiting_radius(world), np.exp(1j * np.angle(velocity))
    stop = 0.0 if radius else abs(velocity) ** 2 / world.aircraft.max_acceleration
    fits = world.airspace.room_at(to_vectors(place + 1j * radius * course)) > 1.1 * radius + stop
    last = plan.times[fits].max(initial=-np.inf)
    return plan.between(plan.start_time, last) if last > plan.start_time + SECONDS / 3 else None


def _heights(world: World, height_limits: HeightLimits, route: Trajectory, state: State) -> Array:
    """Rows of z and of climb at the knots: level if that is allowed, and else with the ground."""
    aircraft, z, climb = world.aircraft, state.position[2], state.velocity[2]
    up, down = 0.95 * aircraft.max_climb, 0.95 * aircraft.max_sink
    spare = min(SPARE, (height_limits.max_height - height_limits.min_height) / 2)
    lowest = envelope(
        route.times, height_limits.lowest_open(route.positions) + spare, up / 2, down / 2
    )
    highest = -envelope(
        route.times, spare - height_limits.ceiling(route.positions), down / 2, up / 2
    )
    aims, rows = np.maximum(np.minimum(max(z, lowest.max()), highest), lowest), [(z, climb)]
    left = np.sqrt(np.maximum(aircraft.max_acceleration**2 - norm(route.accelerations) ** 2, 0))
    for aim, rate, change in zip(aims[1:], np.diff(aims) / SLOT, 0.9 * left * SLOT, strict=True):
        step = min(max(min(max(rate + (aim - z) / 4, -down), up) - climb, -change), change)
        z, climb = z + (climb + step / 2) * SLOT, climb + step
        rows.append((z, climb))
    return np.array(rows).T
