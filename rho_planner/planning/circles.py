"""Circles within the aircraft's limits: the paper's start, and the last resort of a search."""

from collections.abc import Iterator

import numpy as np

from ..model.plan import Trajectory
from ..model.values import norm
from .spline import Spline
from .window import Window


def circles(window: Window) -> Iterator[Trajectory]:
    """Closed laps on the window's knots, the likeliest first. Not all of them keep the limits."""
    world, aircraft = window.world, window.world.aircraft
    sites, spline = world.channel.sites, Spline(window.knots, None)
    middles = (window.knots[1:] + window.knots[:-1]) / 2
    wind = float(norm(world.wind))
    slowest = 1.05 * aircraft.min_speed + wind if aircraft.min_speed else 0.0
    fastest = 0.95 * aircraft.max_speed - wind

    def circle(centre: complex, radius: float, turns: int) -> Trajectory:
        rate = 2 * np.pi * turns / world.period
        largest = min(fastest / rate, 0.95 * aircraft.max_acceleration / rate**2)
        radius = max(min(radius, largest), slowest / rate)
        return spline.trajectory(spline.complete(centre + radius * np.exp(1j * rate * middles)))

    centre = sites.mean(0)
    yield circle(complex(*centre), norm(sites - centre).max() / 2, 1)
    room = np.inf
    if world.airspace:
        centre, room = world.airspace.circle_near(centre, world.period * slowest / np.pi)
        for radius in (0.8 * room, 0.95 * room):
            turns = np.ceil(world.period * slowest / (2 * np.pi * max(radius, 1e-3)))
            yield circle(complex(*centre), radius, max(1, int(turns)))
    # A hover: for a fixed wing, in a wind that is at least its least speed.
    yield spline.trajectory(spline.complete(np.full(len(middles), complex(*centre))))
