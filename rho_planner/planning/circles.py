"""Circles within the aircraft's limits: the paper's start, and the last resort of a search."""

from collections.abc import Iterator

import numpy as np

from ..model.plan import Trajectory
from ..model.values import Array, norm, to_vectors
from .window import Window


def circles(window: Window) -> Iterator[Trajectory]:
    """Yield Algorithm 1's start, on the window's knots, the likeliest first. Some break a limit."""
    world, aircraft = window.world, window.world.aircraft
    sites, wind = world.channel.sites, float(norm(world.wind))
    longest = np.diff(window.knots).max()

    def circle(centre: Array, radius: float, turns: int) -> Trajectory:
        rate = 2 * np.pi * turns / world.period
        # Velocity moves along a chord in each slot, and is least in the middle of it.
        slowest = (aircraft.min_speed + wind) / np.cos(min(rate * longest / 2, 1.5))
        fastest = min(aircraft.max_speed - wind, aircraft.max_acceleration / rate)
        slowest = slowest if aircraft.min_speed else 0.0
        slack = max(fastest - slowest, 0) / 20
        speed = max(min(radius * rate, fastest - slack), slowest + slack)
        return closed_round(window.knots, centre, speed * np.exp(1j * rate * window.knots))

    centre = sites.mean(0)
    yield circle(centre, norm(sites - centre).max() / 2, 1)
    if world.airspace:
        lap = 1.2 * world.period * (aircraft.min_speed + wind) + 10  # m
        centre, room = world.airspace.circle_near(centre, lap / (2 * np.pi))
        for radius in room * np.array([0.75, 0.9, 0.99]):
            turns = np.ceil(lap / 1.2 / (2 * np.pi * max(radius, 1e-3)))
            yield circle(centre, 0, int(turns))
    # A hover: for a fixed wing, in a wind that is at least its least speed.
    yield closed_round(window.knots, centre, np.zeros(len(window.knots), complex))


def closed_round(knots: Array, centre: Array, velocities: Array) -> Trajectory:
    """Return the lap round a centre with these velocities, less what would keep it from closing."""
    durations = np.diff(knots)
    velocities = velocities - np.average((velocities[1:] + velocities[:-1]) / 2, weights=durations)
    positions = np.append(0, np.cumsum((velocities[1:] + velocities[:-1]) / 2 * durations))
    positions -= np.average((positions[1:] + positions[:-1]) / 2, weights=durations)
    return Trajectory(knots, centre + to_vectors(positions), to_vectors(velocities))
