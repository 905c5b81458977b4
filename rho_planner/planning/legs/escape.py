"""The hardest turn: for an aircraft that finds forbidden airspace close ahead, or all round it.

It needs no solver. Many turns at full acceleration are flown, each on to a straight line, and the
one is taken whose way through forbidden airspace is shortest.
"""

from dataclasses import replace
from itertools import islice

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...model.airspace import Airspace
from ...model.plan import Plan, State
from ...model.values import Array, flat, to_complex, to_vectors
from ...model.world import World
from ..verify import faults
from .holding import SLOT, at_safe_height

HARDEST, HARDEST_OVER_TERRAIN = 0.97, 0.85  # of max_acceleration; following the ground needs some
USUAL = 0.7  # of max_acceleration, with which it must be able to turn or stop afterwards
HEADINGS = 36
SPARE = 5.0  # m from forbidden airspace, for the tracking error
NEAR_MISS, DELAY = 0.03, 0.002  # what a metre within SPARE, and any metre, counts as
ENTRY = 1e6  # m that it counts as, to enter at all
HASTE = 0.25  # of max_speed, at which time counts as distance, so that it does not dawdle
SAMPLES = np.arange(3) / 3  # of each slot
LONGEST = 300.0  # s
ATTEMPTS = 12


def escape(world: World, state: State, former: Airspace | None) -> Plan | None:
    """Return the turn to where there is room to go on; None if there is room, or no such turn.

    It stays out of the world's forbidden airspace if it can, and always within the `former` one.
    """
    if not world.airspace:
        return None
    place, velocity = to_complex(np.array(state))
    seconds = _time_allowed(world, world.airspace, state)
    reach = (seconds + 60) * (world.aircraft.max_speed + abs(complex(*world.wind)))
    free = world.airspace.free & shapely.Point(flat(state.position)).buffer(reach, 1)
    if _has_room(world, free, np.array([place]), np.array([velocity]))[0]:
        return None
    velocities = _turns(world, velocity, round(seconds / SLOT))
    steps = (velocities[:, 1:] + velocities[:, :-1]) / 2 * SLOT
    places = place + np.pad(steps.cumsum(1), ((0, 0), (1, 0)))
    between = places[:, :-1, None] + steps[..., None] * SAMPLES
    is_forbidden = ~_within(free, between)
    weight = is_forbidden + NEAR_MISS * ~_within(free.buffer(-SPARE), between) + DELAY
    cost = (weight.sum(2) * (abs(steps) + HASTE * SLOT * world.aircraft.max_speed)).cumsum(1)
    cost += ENTRY * np.logical_or.accumulate(is_forbidden.any(2), 1)
    is_end = _has_room(world, free, places[:, 1:], velocities[:, 1:])
    if former:
        is_allowed = _within(former.free, between).all(2)
        has_been_allowed = np.logical_or.accumulate(is_allowed, 1)
        is_end &= ~np.logical_or.accumulate(has_been_allowed & ~is_allowed, 1)
    cost[~is_end] = np.inf
    turns = (k for k in np.argsort(cost.min(1)) if is_end[k].any())
    for k in islice(turns, ATTEMPTS):
        knots = int(cost[k].argmin()) + 2
        plan = at_safe_height(world, places[k, :knots], velocities[k, :knots], state)
        if not escape_faults(world, plan, state, former):
            return plan
    return None


def escape_faults(world: World, plan: Plan, start: State, former: Airspace | None) -> list[str]:
    """Return what is wrong with an escape. It may cross only what was free in `former`."""
    return faults(replace(world, airspace=former), plan, (start, plan.end), escaping=True)


def _time_allowed(world: World, airspace: Airspace, state: State) -> float:
    """In s: to turn right round, and to fly to free airspace and well into it."""
    aircraft, outside = world.aircraft, airspace.free.distance(shapely.Point(flat(state.position)))
    turning = 7 * aircraft.max_speed / aircraft.max_acceleration
    return float(min(turning + 3 * np.nan_to_num(outside) / aircraft.max_speed, LONGEST))


def _turns(world: World, velocity: complex, slots: int) -> Array:
    """(K, slots + 1) velocities over the ground: toward K others, as fast as may be."""
    aircraft, wind = world.aircraft, complex(*world.wind)
    share = HARDEST_OVER_TERRAIN if world.height_limits else HARDEST
    most, air = share * aircraft.max_acceleration * SLOT, velocity - wind
    slack = (aircraft.max_speed - aircraft.min_speed) / 20
    slowest = aircraft.min_speed and max(aircraft.min_speed + slack, min(2 * most, abs(air)))
    speeds = np.linspace(slowest, aircraft.max_speed - slack, 3).repeat(HEADINGS)
    turns = np.tile(np.linspace(-1.5 * np.pi, 1.5 * np.pi, HEADINGS), 3)
    if not aircraft.min_speed:  # its velocity changes along a straight line; the first is to stop
        goals = np.append(-wind, (speeds * np.exp(1j * turns))[HEADINGS:])
        gone = np.minimum(most * np.arange(slots + 1) / (abs(goals - air)[:, None] + 1e-9), 1)
        return np.asarray(velocity + gone * (goals - air)[:, None])
    speed, turn, columns = np.full(len(speeds), abs(air)), np.zeros(len(speeds)), [air + 0 * speeds]
    for _ in range(slots):
        faster, round_ = speeds - speed, turns - turn
        part = np.minimum(most / (np.hypot(faster, round_ * (speed + most)) + 1e-9), 1)
        speed, turn = speed + part * faster, turn + part * round_
        columns.append(speed * np.exp(1j * (np.angle(air) + turn)))
    return np.array(columns).T + wind


def _has_room(world: World, free: BaseGeometry, places: Array, velocities: Array) -> Array:
    """True where a multirotor could brake straight ahead, or a fixed wing circle to one side."""
    aircraft, wind = world.aircraft, abs(complex(*world.wind))
    usual, course = USUAL * aircraft.max_acceleration, np.exp(1j * np.angle(velocities))
    if not aircraft.min_speed:
        stops = places + course * (1 + abs(velocities) ** 2 / (2 * usual))
        ways = shapely.linestrings(to_vectors(np.stack([places, stops], -1)))
        shapely.prepare(inner := free.buffer(-1))
        return np.asarray(shapely.contains(inner, ways))
    has_room = np.zeros(places.shape, bool)
    for speed in (1.1 * aircraft.cruise_speed + wind / 2, aircraft.max_speed + wind):
        radius = speed**2 / usual
        centres = places[..., None] + course[..., None] * radius * np.array([1j, -1j])
        has_room |= _within(free.buffer(-radius - 1), centres).any(-1) & (abs(velocities) <= speed)
    return has_room


def _within(area: BaseGeometry, places: Array) -> Array:
    shapely.prepare(area)
    return np.asarray(shapely.contains_xy(area, places.real, places.imag))
