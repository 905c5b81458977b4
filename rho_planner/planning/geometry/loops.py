"""Loops: how an aircraft that cannot stop, or should not, spends spare time over a node."""

from typing import NamedTuple

import numpy as np

from ...model.values import Array
from ...model.world import World


class Loop(NamedTuple):
    """A circle over a node: its radius, and the time for once round."""

    radius: float  # m
    seconds: float


def best_loops(world: World, slot: float, longest: float = np.inf) -> list[Loop]:
    """For each node, the circle of most bits per joule that slots of this length can draw.

    If it can, it takes no more than `longest` seconds.
    """
    aircraft = world.aircraft
    speed = np.linspace(
        max(aircraft.min_speed, aircraft.cruise_speed / 2), aircraft.cruise_speed, 6
    )
    tightest = np.minimum(0.95 * aircraft.max_acceleration / speed, 1.2 / slot)
    turn_rate = np.outer(np.geomspace(0.05, 1, 20), tightest).ravel()
    speed = np.tile(speed, 20)
    radius = speed / turn_rate
    cost = aircraft.power(speed, speed * turn_rate)
    cost = cost * np.maximum(1, 2 * np.pi / turn_rate / longest) ** 4
    if world.airspace:
        cost *= np.maximum(1, radius / (0.9 * world.airspace.widest_circle[1])) ** 4
    best = np.argmax(world.reach.rates(radius[:, None]) / cost[:, None], axis=0)
    return [Loop(radius[k], 2 * np.pi / turn_rate[k]) for k in best]


def circle_from(place: complex, heading: complex, radius: float, legs: int) -> Array:
    """The ends of the legs of one turn: to the left or, with a negative radius, to the right."""
    angle = np.sign(radius) * 2 * np.pi * np.arange(1, legs + 1) / legs
    return np.asarray(place + 1j * radius * heading * (1 - np.exp(1j * angle)))
