"""The hover tour: fly to each node in turn, and wait there until it is empty.

A multirotor stops, at the place that best trades the detour against the wait. This is the
fly-hover-communicate of Zeng, Xu and Zhang (2019). A fixed wing flies whole circles.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from math import ceil, sqrt

import numpy as np

from ...errors import NoFeasiblePlanError, OutOfReachError
from ...model.plan import Plan, State, Trajectory
from ...model.values import Array, at_height, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..geometry.spline import Spline
from ..legs.joining import SHORTEST_WAY, leg_to
from ..verify import faults
from .coverage import Coverage, flown_at, nearest_allowed
from .problem import SortieProblem
from .timing import in_turn
from .visits import plan_stops

SPARE = 1.001  # of the bits
EFFORT = 0.999  # of max_acceleration
CIRCLE_SLOTS = 24
WIDER = (1.0, 1.3)  # than the tightest circle
ABOVE_THE_FLOOR = 3.0  # m


def hover_tour(problem: SortieProblem, coverage: Coverage) -> Plan:
    """Return the verified hover tour. Raises NoFeasiblePlanError."""
    world, airfield = problem.world, problem.airfield
    order, places = plan_stops(problem, coverage)
    first = problem.ends_along(np.r_[problem.termini[0], places[order], problem.termini[1]]).start
    parts, state, ends = list[Trajectory](), first, []
    for node in order:
        visit = _circled if world.aircraft.min_speed else _hovered
        parts += visit(problem, state, node, places[node])
        state, elapsed = parts[-1].end, sum(part.duration for part in parts)
        problem.check_duration(elapsed)
        ends.append(elapsed)
    if world.aircraft.min_speed:
        parts.append(_leg(world, state, airfield.any_way(world))[0])
    else:
        parts += _from_rest_to_rest(problem, state, airfield.departure_point)
    head, *rest = (part.evenly_shared(1) for part in parts)
    plan = in_turn(world, head.then(*rest), order, np.array(ends[:-1]))
    if broken := faults(world, plan, (first, plan.end), escaping=bool(problem.start)):
        raise NoFeasiblePlanError(f"the hover tour breaks a limit ({'; '.join(broken)})")
    return plan


def _leg(world: World, state: State, goals: State) -> tuple[Plan, int]:
    return leg_to(world, state, goals, world.aircraft.range_speed(), SHORTEST_WAY)


def _hovered(problem: SortieProblem, state: State, node: int, place: complex) -> list[Trajectory]:
    """The way to a stop, and the wait there."""
    channel, overhead = problem.world.channel, nearest_allowed(problem, problem.sites)[node]
    # Its coverage knows only a few bearings, so the ground may yet be in the way.
    stops = flown_at(problem, np.linspace(place, overhead, 5))
    rates = channel.capacity(channel.snr_of(stops, np.array(node)))
    rates *= channel.is_in_range(rates) | (not channel.connect_time)
    best = int(np.argmax(rates >= rates.max() / 10)) if problem.world.height_limits else 0
    wait = channel.connect_time + SPARE * problem.demand[node] / max(rates[best], 1e-12)
    problem.check_duration(wait, node)
    stop = stops[best, : problem.world.axes]
    still = Trajectory(
        np.array([0, max(wait, 0.01)]), np.array([stop, stop]), np.zeros((2, len(stop)))
    )
    return [*_from_rest_to_rest(problem, state, stop), still]


def _from_rest_to_rest(problem: SortieProblem, state: State, stop: Array) -> list[Trajectory]:
    """Straight lines round the zones, with a stop at each corner. Over terrain, a solved leg."""
    world, way = problem.world, problem.router.way(flat(state.position), flat(stop))
    if norm(stop - state.position) < 1e-3 and norm(state.velocity) < 1e-6:
        return []
    if norm(state.velocity) < 1e-6 and not world.height_limits:
        corners = to_complex(np.vstack([state.position, way, stop]))
        lines = [_straight(problem, a, b) for a, b in pairwise(corners) if abs(b - a) > 1e-4]
        if not world.airspace or not any(
            faults(world, line.evenly_shared(len(world.names)), (line.start, line.end))
            for line in lines
        ):
            return lines
    # A speed of next to nothing tells which way to leave and to arrive.
    path = np.vstack([flat(state.position), way, flat(stop)])
    leaving, arriving = (
        1e-9 * at_height(leg / (norm(leg) + 1e-9), 0.0)[: world.axes]
        for leg in np.diff(path, axis=0)[[0, -1]]
    )
    start = state if norm(state.velocity) > 1e-6 else State(state.position, leaving)
    return [_leg(world, start, State(stop[None], arriving[None]))[0]]


def _straight(problem: SortieProblem, start: complex, end: complex) -> Trajectory:
    push, length = EFFORT * problem.world.aircraft.max_acceleration, abs(end - start)
    top = min(float(problem.ground_speed(np.array(end - start))), 0.999 * sqrt(push * length))
    gathering, way = top**2 / (2 * push), (end - start) / length
    times = np.cumsum([0, top / push, (length - 2 * gathering) / top, top / push])
    places = start + way * np.array([0, gathering, length - gathering, length])
    return Trajectory(times, to_vectors(places), to_vectors(way * np.array([0, top, top, 0])))


def _circled(problem: SortieProblem, state: State, node: int, _: complex) -> list[Trajectory]:
    """The way onto the best circle near a node, and as many turns as empty it."""
    world, own = problem.world, problem.world.only(np.arange(len(problem.demand)) == node)

    def bits_by_turns(circle: Plan) -> tuple[float, float]:
        """n turns bring the first figure plus n times the second, once it has connected."""
        turns = 1 + ceil(world.channel.connect_time / circle.duration)
        before, after = (own.totals(circle.then(*[circle] * n)).bits[0] for n in (turns - 1, turns))
        return before - turns * (after - before), after - before

    circle = max(_circles(own), key=partial(_mean_rate, own), default=None)
    if circle is None or not bits_by_turns(circle)[1] > 0:
        raise OutOfReachError(
            world.names[node],
            "has no circle near it that keeps the limits and is long enough in range",
        )
    leg, knot = _leg(world, state, State(circle.positions[:-1], circle.velocities[:-1]))
    circle = circle.entered_at(knot)
    offset, each = bits_by_turns(circle)
    problem.check_duration(circle.duration * problem.demand[node] / max(each, 1e-12), node)
    turns = max(ceil((SPARE * problem.demand[node] - offset) / each), 1)
    return [leg, circle.then(*[circle] * (turns - 1))]


def _mean_rate(world: World, circle: Plan) -> float:
    """About the bit/s of the one node. A circle that leaves its range connects on every turn."""
    channel = world.channel
    rates = channel.rates(circle.positions[:-1])[:, 0]
    if not channel.connect_time or (is_in_range := channel.is_in_range(rates)).all():
        return float(rates.mean())
    connecting = channel.connect_time / (circle.durations @ is_in_range + 1e-9)
    return float((rates * is_in_range).mean() * (1 - connecting))


def _circles(world: World) -> Iterator[Plan]:
    """Level circles at a steady airspeed that keep the limits: round the one node, or over it."""
    aircraft, wind = world.aircraft, complex(*world.wind)
    slowest = aircraft.min_speed + (aircraft.max_speed - aircraft.min_speed) / 10
    site, around = (
        world.channel.sites[0],
        np.exp(2j * np.pi * np.arange(CIRCLE_SLOTS) / CIRCLE_SLOTS),
    )
    drift = wind / (1j * around)
    for airspeed in {aircraft.cruise_speed, (aircraft.cruise_speed + slowest) / 2}:
        airspeed = min(max(airspeed, slowest, 1.3 * abs(wind)), 0.98 * aircraft.max_speed)
        speeds = np.sqrt(np.maximum(airspeed**2 - drift.imag**2, 0)) + drift.real
        if speeds.min() <= 0:
            continue
        for wider in WIDER:
            radius = wider * speeds.max() ** 2 / (0.93 * aircraft.max_acceleration)
            knots = np.append(0, np.cumsum(2 * np.pi * radius / CIRCLE_SLOTS / speeds))
            for centre in site + to_vectors(radius * np.array([0, 1, 1j, -1, -1j])):
                if world.airspace:
                    centre = world.airspace.circle_near(centre, radius + 1)[0]
                points = centre + to_vectors(radius * around)
                if limits := world.height_limits:
                    between = centre + to_vectors(radius * np.exp(np.linspace(0, 2j * np.pi, 100)))
                    points = at_height(points, limits.lowest_open(between).max() + ABOVE_THE_FLOOR)
                spline = Spline(knots, None)
                circle = spline.trajectory(spline.complete(points)).evenly_shared(1)
                if not faults(world, circle, None):
                    yield circle
