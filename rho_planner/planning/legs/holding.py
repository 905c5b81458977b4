"""Something safe to fly when there is no lap. It needs no solver."""

import cmath

import numpy as np

from ...model.plan import Plan, State, Trajectory
from ...model.values import to_vectors
from ...model.world import World

SECONDS = 300.0
SLOT = 0.5  # s


def hold(world: World, state: State, anchor: complex) -> Plan:
    """Keep turning toward a point: round and round it or, in too much wind, head to wind."""
    aircraft, wind = world.aircraft, complex(*world.wind)
    position, air = complex(*state.position), complex(*state.velocity) - wind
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
    times = SLOT * np.arange(len(positions))
    route = Trajectory(times, to_vectors(np.array(positions)), to_vectors(np.array(velocities)))
    return route.evenly_shared(len(world.names))
