"""The best steady circle: its centre, its airspeed, and its whole number of turns in the period."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import minimize

from ...model.plan import Trajectory
from ...model.values import Array, norm, to_complex, to_vectors
from ...model.world import World
from ..circles import closed_round
from ..objectives import Objective
from .steady import estimate, ground_speeds, lowest_over

AROUND = np.exp(2j * np.pi * (np.arange(72) + 0.5) / 72)
SPEEDS, COUNTS, NODES = 5, 8, 12  # that are tried first: airspeeds, numbers of turns, centres
POLISHED = 4  # of the best of those
ROOM, WINDY_ROOM = 0.002, 0.015  # of each limit
CLEARANCE = 1.0  # m from the edge of the airspace
MOST_TURN = 0.8  # rad in a slot


class Circle(NamedTuple):
    """A circle to the left."""

    east: float  # m, of its centre
    north: float
    airspeed: float  # m/s
    turns: int


def steady_circles(world: World, objective: Objective, knots: Array) -> Iterator[Trajectory]:
    """Yield circles that should keep the limits, on these knots, the best first."""
    aircraft, value = world.aircraft, partial(_value, world, objective, np.diff(knots).max())
    slowest = max(aircraft.min_speed, float(norm(world.wind)), 1e-3)
    speeds = slowest + (aircraft.max_speed - slowest) * np.linspace(0.15, 0.99, SPEEDS) ** 2
    most = world.period * min(aircraft.max_acceleration / slowest, MOST_TURN / knots[1]) / 2 / np.pi
    counts = np.unique(np.geomspace(1, max(most, 1), COUNTS).astype(int)).tolist()
    tried = product(_centres(world, objective), [*speeds, aircraft.cruise_speed], counts)
    values = {(each := Circle(x, y, speed, turns)): value(each) for (x, y), speed, turns in tried}

    def polished(start: Circle) -> Circle:
        size = np.diag([*[_shape(world, start)[0] / 5 + 10] * 2, -start.airspeed / 10])
        options = {"initial_simplex": start[:3] + np.vstack([np.zeros(3), size])}
        options |= {"xatol": 0.05, "fatol": 1e-5, "maxfev": 200}
        scale = max(values.values())
        found = minimize(
            lambda x: -value(Circle._make([*x, start.turns])) / scale,
            start[:3],
            method="Nelder-Mead",
            options=options,
        )
        values[circle := Circle._make([*found.x, start.turns])] = -found.fun * scale
        return circle

    def ranked() -> list[Circle]:
        return sorted((each for each in values if values[each] > 0), key=lambda c: -values[c])

    seen = {polished(each).turns for each in ranked()[:POLISHED]}
    while (best := ranked()[:1]) and (more := {best[0].turns + k for k in (-1, 1)} - seen - {0}):
        seen |= {polished(best[0]._replace(turns=turns)).turns for turns in sorted(more)}
    return (_flown(world, circle, knots) for circle in ranked())


def _centres(world: World, objective: Objective) -> list[list[float]]:
    """The middles of the nodes, the strongest nodes, and places with room near them."""
    sites = world.channel.sites
    enclosing = shapely.minimum_bounding_circle(shapely.MultiPoint(sites)).centroid
    strongest = np.argsort(-world.reach.rates(0.0) / objective.bit_scales(world), kind="stable")
    centres = np.vstack(
        [sites.mean(0), shapely.get_coordinates(enclosing), sites[strongest[:NODES]]]
    )
    if airspace := world.airspace:
        turn = (
            world.aircraft.cruise_speed + float(norm(world.wind))
        ) ** 2 / world.aircraft.max_acceleration
        roomy = (airspace.circle_near(centres[0], times * turn)[0] for times in (0.3, 1.2, 3))
        centres = np.vstack([centres, *roomy])
    return list(np.unique(centres, axis=0).tolist())


def _shape(world: World, circle: Circle) -> tuple[float, Array]:
    """The radius in m that fills the period, and the ground speed all round."""
    speeds = ground_speeds(world, 1j * AROUND, circle.airspeed)
    return world.period / (2 * np.pi * circle.turns * float((1 / speeds).mean())), speeds


def _points(world: World, circle: Circle, radius: float) -> Array:
    """(P, D) m, all at the least height that clears the ground."""
    points = lowest_over(world, complex(*circle[:2]) + radius * AROUND)
    points[:, 2:] = points[:, 2:].max(0)
    return points


def _value(world: World, objective: Objective, slot: float, circle: Circle) -> float:
    """The objective, or 0 if a limit is broken."""
    aircraft, airspeed, (radius, speeds) = world.aircraft, circle.airspeed, _shape(world, circle)
    turn_rates = speeds / radius
    crabbing = np.sqrt(
        np.maximum(1 - (complex(*world.wind) / AROUND).real ** 2 / airspeed**2, 1e-9)
    )
    accelerations, turn = speeds * turn_rates / crabbing, turn_rates.max() * slot
    points, limits = _points(world, circle, radius), world.height_limits
    room = WINDY_ROOM if world.wind.any() else ROOM
    is_allowed = (
        turn <= MOST_TURN
        and norm(world.wind) < airspeed < (1 - room) * aircraft.max_speed
        and airspeed * np.cos(turn / 2) > (1 + room) * aircraft.min_speed
        and accelerations.max() < (1 - room) * aircraft.max_acceleration
        and not (limits and limits.room_at(points).min() < CLEARANCE)
    )
    if is_allowed and (airspace := world.airspace):
        ring, spare = shapely.LinearRing(points[:, :2]), CLEARANCE + radius / 500
        is_allowed = airspace.contains(points[0]) and not shapely.dwithin(
            airspace.edge, ring, spare
        )
    if not is_allowed:
        return 0.0
    seconds = world.period / speeds / (1 / speeds).sum()
    joules = float((seconds * aircraft.power(airspeed, accelerations)).sum())
    return objective.value(world, estimate(world, objective, points, seconds, joules))


def _flown(world: World, circle: Circle, knots: Array) -> Trajectory:
    radius, speeds = _shape(world, circle)
    elapsed = np.append(0, np.cumsum(1 / speeds)) / (1 / speeds).sum()
    phase = knots / world.period * circle.turns % 1
    courses = 1j * np.exp(2j * np.pi * np.interp(phase, elapsed, np.linspace(0, 1, len(elapsed))))
    velocities = courses * ground_speeds(world, courses, circle.airspeed)
    route = closed_round(knots, np.zeros(2), velocities)
    middle = (route.positions.min(0) + route.positions.max(0)) / 2
    places = to_vectors(to_complex(route.positions - middle) + complex(*circle[:2]))
    z = np.tile(_points(world, circle, radius)[0, 2:], (len(knots), 1))
    return Trajectory(knots, np.hstack([places, z]), np.hstack([route.velocities, 0 * z]))
