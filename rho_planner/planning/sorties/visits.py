"""The route of a sortie, before its motion: in which order the nodes are heard, and from where.

A visit is a straight pass through a node's coverage, slowed or with loops until the node is empty.
The order is that of a close-enough tour. Dynamic programming then moves the ends of all the passes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.values import Array, to_complex, to_vectors
from ..geometry.close_enough import close_enough_path
from ..geometry.loops import best_loops
from ..window import NO_DEADLINE, Deadline
from .coverage import RINGS, Coverage, nearest_allowed
from .problem import SortieProblem

ALONG = np.array([0.0, 0.25, 0.5, 0.75, 1.0])  # where a pass's rate is sampled
SIMPSON = np.array([1, 4, 2, 4, 1]) / 12
MOVES, SHRINK, FINEST = 6, 0.8, 0.7  # for each point in a round; of the step; its last, in m
SMALLEST = 0.4  # of a disc, in a tour with a seed
STALLING = 20  # by which the time that a fixed wing cannot fill is weighed


class Passes(NamedTuple):
    """The energy, the time and the loops that empty each node."""

    joules: Array
    seconds: Array
    loops: Array


@dataclass(frozen=True, eq=False)
class Visits:
    """A visit to each node. The arrays go by node, and places are east + i·north."""

    problem: SortieProblem
    coverage: Coverage
    order: Array
    entries: Array  # m
    exits: Array
    passes: Passes
    loop_radii: Array  # m

    @cached_property
    def polyline(self) -> tuple[Array, Array]:
        """The route round the zones, (P, 2) m, and the rows of its ends, entries and exits."""
        first, last = self.problem.termini
        ends = np.column_stack([self.entries, self.exits])[self.order].ravel()
        return self.problem.router.through(to_vectors(np.r_[first, ends, last]))

    @property
    def joules(self) -> float:
        """The sortie's energy, without turns and climbs."""
        corners, rows = self.polyline
        travel = self.problem.travel_joules(np.delete(np.diff(to_complex(corners)), rows[1:-1:2]))
        return float(travel.sum() + self.passes.joules.sum())

    @property
    def joules_saved(self) -> Array:
        """(L,): about what leaving out each node alone would save."""
        (first, last), travel = self.problem.termini, self.problem.travel_joules
        entries, exits = self.entries[self.order], self.exits[self.order]
        before, after = np.append(first, exits[:-1]), np.append(entries[1:], last)
        detours = travel(entries - before) + travel(after - exits) - travel(after - before)
        return np.asarray(np.maximum(self.passes.joules + detours[np.argsort(self.order)], 1.0))


def plan_visits(
    problem: SortieProblem, coverage: Coverage, seed: int = 0, deadline: Deadline = NO_DEADLINE
) -> Visits:
    """Return passes through the nodes' discs that take little energy.

    A firm deadline may leave them rough.
    """
    radii = _loop_radii(problem)

    def passes(entries: Array, exits: Array) -> Passes:
        return _passes(problem, coverage, radii, entries, exits)

    # Flying through a disc is free for about as far as it is to the next node.
    stops = np.append(problem.sites, problem.termini[1])
    room = np.sort(abs(problem.sites[:, None] - stops), axis=1)[:, 1:3].mean(1)
    offsets = RINGS[:, None] * coverage.radii
    half = np.minimum(np.sqrt(coverage.radii**2 - offsets**2), room / 2)
    half = half * np.linspace(0, 1, 6)[:, None, None]
    middle = problem.sites + offsets
    waiting = passes(middle - 1j * half, middle + 1j * half).joules
    waiting = (waiting - problem.travel_joules(2j * half)).min(0)
    order, places = _ordered(problem, coverage, waiting, seed)
    entries, exits = _moved(
        problem, coverage, order, places, lambda *ends: passes(*ends).joules, deadline.if_firm()
    )
    return Visits(problem, coverage, order, entries, exits, passes(entries, exits), radii)


def plan_stops(problem: SortieProblem, coverage: Coverage) -> tuple[Array, Array]:
    """Return the order and the places of a multirotor's stops, one for each node."""
    world = problem.world
    power = float(world.aircraft.power(max(np.hypot(*world.wind), 1e-3), 0.0))

    def hovering(places: Array) -> Array:
        rates = coverage.rate_at(abs(places - problem.sites))
        return np.asarray(power * problem.demand / np.maximum(rates, 1e-12))

    def stopping(entries: Array, exits: Array) -> Array:
        return np.where(entries == exits, hovering(entries), np.inf)

    waiting = hovering(problem.sites + RINGS[:, None] * coverage.radii)
    order, places = _ordered(problem, coverage, waiting, 0)
    return order, _moved(problem, coverage, order, places, stopping, NO_DEADLINE)[0]


def _loop_radii(problem: SortieProblem) -> Array:
    world = problem.world
    aircraft, wind = world.aircraft, np.hypot(*world.wind)
    tightest = (aircraft.cruise_speed + wind) ** 2 / (0.9 * aircraft.max_acceleration)
    best = np.array([loop.radius for loop in best_loops(world, 1e-3)])
    return np.asarray(np.maximum(best, tightest) if wind or not aircraft.min_speed else 1.05 * best)


def _passes(
    problem: SortieProblem, coverage: Coverage, radii: Array, entries: Array, exits: Array
) -> Passes:
    """The cheapest way to empty each node between two places, (..., L), at a steady speed."""
    world, aircraft, chord = problem.world, problem.world.aircraft, exits - entries
    connect, length, fastest = world.channel.connect_time, abs(chord), problem.ground_speed(chord)
    distances = abs(entries - problem.sites + np.multiply.outer(ALONG, chord))
    passing = coverage.rate_at(distances)
    # A loop begins in the middle of the pass, and turns toward the node.
    off = distances[len(ALONG) // 2]
    looping = coverage.rate_at(np.array([np.hypot(radii, off - radii), abs(2 * radii - off)]))
    loop_rate = (passing[len(ALONG) // 2] + 2 * looping[0] + looping[1]) / 4
    pass_rate = np.tensordot(SIMPSON, passing, 1)
    if connect:
        pass_rate, loop_rate = pass_rate * passing.all(0), loop_rate * looping.all(0)
    pass_rate, loop_rate = np.maximum(pass_rate, 1e-12), np.maximum(loop_rate, 1e-12)
    cruise, circle = aircraft.cruise_speed, 2 * np.pi * radii
    lacking = problem.demand + (connect - length / cruise) * pass_rate
    fewest = np.floor(np.clip(lacking / loop_rate * cruise / circle, 0, 1e6))
    loops = np.array([0 * fewest, fewest, fewest + 1])
    way = length + loops * circle + 1e-9
    rate = ((length + 1e-9) * pass_rate + loops * circle * loop_rate) / way
    seconds = np.maximum(
        connect + problem.demand / rate, length / fastest + (way - length) / (1.1 * cruise)
    )
    straight = abs(chord / seconds - complex(*world.wind))
    airspeed = np.where(loops > 0, way / seconds, straight)
    slowest = max(1.03 * aircraft.min_speed, 1e-3)
    turning = (way - length) / way * airspeed**2 / radii
    joules = seconds * aircraft.power(np.maximum(airspeed, slowest), turning)
    if aircraft.min_speed:
        joules *= 1 + STALLING * np.maximum(1 - airspeed / slowest, 0)
    else:  # a wait that is too short for a loop should not be spent on weaving
        cruising = seconds[0] * aircraft.power(np.maximum(airspeed[0], cruise), 0.0)
        is_long = np.clip((seconds[0] * cruise - length) / circle - 0.7, 0, 1)
        joules[0] = cruising + is_long * (joules[0] - cruising)
    if connect:
        joules[1:] = np.where(looping.all(0), joules[1:], np.inf)
    best = joules.argmin(0)[None]
    return Passes(*(np.take_along_axis(each, best, 0)[0] for each in (joules, seconds, loops)))


def _ordered(
    problem: SortieProblem, coverage: Coverage, waiting: Array, seed: int
) -> tuple[Array, Array]:
    """A close-enough tour, of discs that end where a metre more would cost as much as it saves."""
    sites, distances = problem.sites, RINGS[:, None] * coverage.radii
    centres = nearest_allowed(problem, sites)
    gaps = abs(centres - sites)
    costs = np.where(distances >= gaps, waiting - problem.joules_per_metre * distances, np.inf)
    radii = np.maximum(distances[costs.argmin(0), np.arange(len(sites))] - gaps, 0)
    if seed:  # where discs overlap, other sizes give another order
        radii = radii * np.random.default_rng(seed).uniform(SMALLEST, 1, len(radii))
    detours = problem.router.detours(to_vectors(np.append(centres, problem.termini)))
    order, places = close_enough_path(problem.termini, centres, radii, detours, seed)
    is_allowed = nearest_allowed(problem, places) == places
    return order, np.where(is_allowed, places, centres)


def _moved(
    problem: SortieProblem,
    coverage: Coverage,
    order: Array,
    places: Array,
    joules: Callable[[Array, Array], Array],
    deadline: Deadline,
) -> tuple[Array, Array]:
    """Each visit's entry and exit. A round tries a few moves of each, and takes the best of all."""
    sites, radii, ends = problem.sites, coverage.radii, np.array([places, places])
    step, turn = max(float(np.median(radii)) / 3, 4 * FINEST), 0.0
    while step > FINEST and not deadline.passed:
        moves = np.append(0, step * np.exp(1j * (turn + 2 * np.pi * np.arange(MOVES) / MOVES)))
        out = ends[:, None] + moves[:, None] - sites
        tried = sites + out * np.minimum(1, radii / (abs(out) + 1e-9))
        tried = np.where(problem.router.allows(to_vectors(tried)), tried, ends[:, None])
        tried[:, 0] = ends
        inside = joules(*np.broadcast_arrays(tried[0][:, None], tried[1]))[..., order]
        first, last = (np.full((len(moves), 1), each) for each in problem.termini)
        leaving, arriving = (
            np.hstack([first, tried[1][:, order]]),
            np.hstack([tried[0][:, order], last]),
        )
        via = _corners(problem, leaving[0], arriving[0])
        between = problem.travel_joules(arriving - leaving[:, None])
        for leg, (one, other) in via.items():
            between[..., leg] = problem.travel_joules(one - leaving[:, leg, None])
            between[..., leg] += problem.travel_joules(arriving[:, leg] - other)
        stages = np.empty((2 * len(order) + 1, len(moves), len(moves)))
        stages[::2], stages[1::2] = np.moveaxis(between, -1, 0), np.moveaxis(inside, -1, 0)
        chosen = _cheapest_chain(stages).reshape(-1, 2).T
        ends[:, order] = tried[np.arange(2)[:, None], chosen, order]
        step, turn = step * SHRINK, turn + 0.4
    return ends[0], ends[1]


def _corners(
    problem: SortieProblem, starts: Array, ends: Array
) -> dict[int, tuple[complex, complex]]:
    """For each leg that goes round a zone, its first and its last corner."""
    pairs = np.arange(2 * len(starts)).reshape(2, -1).T
    ways = problem.router.ways(to_vectors(np.append(starts, ends)), pairs)
    return {leg: (complex(*way[0]), complex(*way[-1])) for leg, way in ways.items()}


def _cheapest_chain(stages: Array) -> Array:
    """The choices between stages, (S − 1,), of least total cost. A stage is a matrix of costs."""
    totals = np.zeros(stages.shape[:2])
    for k in range(1, len(stages)):
        totals[k] = (totals[k - 1, :, None] + stages[k - 1]).min(0)
    came_from, chosen = (totals[..., None] + stages).argmin(1).tolist(), [0]
    for row in came_from[:0:-1]:
        chosen.append(row[chosen[-1]])
    return np.array(chosen[:0:-1])
