"""A fixed wing's outline, found by steering it through the visits.

It cannot slow down for a corner or for a node. So it heads for each visit's places in turn, at the
rate of turn that it has, and circles or passes again until the node is empty.
"""

import cmath
from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np

from ...model.values import Array, to_complex, to_vectors
from .coverage import nearest_allowed
from .outline import Outline
from .visits import Visits

EFFORT = 0.85  # of max_acceleration
STEP_ANGLE = 0.12  # rad, that it can turn in a step
INWARD = 0.1  # of its distance from the node, by which a pass is moved in
LEAD = 0.6  # rad round a circle, to the point that it aims at
KEPT = 2  # tracks, from one visit to the next
FEWEST_STEPS = 4
NEARLY = 0.9  # of the bits: the solver can make a pass that brings these bring the rest


def outline_for_wings(visits: Visits) -> Outline:
    """Return the shorter of the tracks through the visits, and through them backward."""
    backward = replace(visits, order=visits.order[::-1], entries=visits.exits, exits=visits.entries)
    ways = (visits,) if visits.problem.start else (visits, backward)
    return min(map(_pursued, ways), key=lambda outline: outline.times[-1])


def _pursued(visits: Visits) -> Outline:
    """Each visit is flown in a few ways, and those are kept that are soonest at the next."""
    sites, pursuits = visits.problem.sites, [Pursuit(visits)]
    entries, exits = (each + INWARD * (sites - each) for each in (visits.entries, visits.exits))
    onward = np.append(entries[visits.order[1:]], visits.problem.termini[1])
    for node, following in zip(visits.order.tolist(), onward, strict=True):
        ways = [[entries[node], exits[node]], [exits[node]], [sites[node]], [following]]
        ways = [[entries[node]]] if visits.passes.loops[node] > 0 else ways
        tried = [each.after_visit(node, np.array(aims)) for each in pursuits for aims in ways]
        by_time = {each.seconds_to(following): each for each in tried}
        pursuits = [by_time[time] for time in sorted(by_time)[:KEPT]]
    return min((each.outline() for each in pursuits), key=lambda outline: outline.times[-1])


class Pursuit:
    """A point that flies at a steady airspeed, and the contacts that it has made."""

    def __init__(self, visits: Visits) -> None:
        self._visits, self._problem = visits, visits.problem
        problem, aircraft = visits.problem, visits.problem.world.aircraft
        self._wind = complex(*problem.world.wind)
        slowest = aircraft.min_speed + (aircraft.max_speed - aircraft.min_speed) / 20
        speed = min(max(aircraft.cruise_speed, slowest, 1.3 * abs(self._wind)), aircraft.max_speed)
        self._step = STEP_ANGLE * speed / (EFFORT * aircraft.max_acceleration)  # s
        self._radius = (speed + abs(self._wind)) ** 2 / (EFFORT * aircraft.max_acceleration)
        start = problem.ends_along(to_complex(visits.polyline[0])).start
        heading = cmath.phase(complex(to_complex(start.velocity)) - self._wind)
        self._air, self._places = cmath.rect(speed, heading), [complex(problem.termini[0])]
        self._contacts: list[list[float]] = []  # node, start, end, bits
        self._node, self._left, self._in_contact = 0, 0.0, 0.0  # and bits; s

    def after_visit(self, node: int, aims: Array) -> "Pursuit":
        """Return a copy that has flown to some places in turn, or until the node is empty."""
        problem, other = self._problem, copy(self)
        other._places, other._contacts = list(self._places), list(self._contacts)
        other._node, other._left, other._in_contact = node, problem.demand[node], 0.0
        site, is_circled = problem.sites[node], self._visits.passes.loops[node] > 0
        for place in nearest_allowed(problem, aims).tolist():
            other._fly_to(place, other._is_empty, self._radius / 5)
        if is_circled:
            other._circle(site, self._visits.loop_radii[node])
        elif other._left > (1 - NEARLY) * problem.demand[node]:
            other._pass_again(complex(nearest_allowed(problem, np.array([site]))[0]))
        return other

    def seconds_to(self, place: complex) -> float:
        """Return about when it could be at a place, counted from its start."""
        seen, speed = self._seen(place), abs(self._air)
        turn = abs(cmath.phase(seen))
        turn = 2 * np.pi - turn if self._is_inside(seen) else turn - np.sin(turn)
        return float(len(self._places) * self._step + (abs(seen) + turn * self._radius) / speed)

    def outline(self) -> Outline:
        """Fly home, and return the whole track."""
        problem, self._left = self._problem, 0.0
        home = complex(problem.termini[1])
        while len(self._places) < FEWEST_STEPS:
            self._steer(home)
        self._fly_to(home, lambda: False, 0)
        self._places[-1] = home
        nodes, starts, ends, bits = np.array([each for each in self._contacts if each[3] > 0]).T
        nodes, times = nodes.astype(int), self._step * np.arange(len(self._places))
        bits *= (problem.demand / np.bincount(nodes, bits))[nodes]
        return Outline(np.array(self._places), times, nodes, np.column_stack([starts, ends]), bits)

    def _seen(self, place: complex) -> complex:
        """A place as it lies from here: ahead + i·left."""
        return (place - self._places[-1]) * cmath.rect(1, -cmath.phase(self._air + self._wind))

    def _is_inside(self, seen: complex) -> bool:
        """Whether a place is too near its side to be turned to."""
        return abs(complex(seen.real, abs(seen.imag)) - 1j * self._radius) < 0.97 * self._radius

    def _is_empty(self) -> bool:
        return self._left <= 0

    def _fly_to(self, place: complex, is_done: Callable[[], bool], slack: float) -> None:
        """Round the zones, until it is within a step and `slack` m of a place, or done."""
        router = self._problem.router
        here, there = router.nearest_allowed(to_vectors(np.array([self._places[-1], place])))
        for corner in to_complex(router.way(here, there)).tolist():
            self._reach(corner, is_done, self._radius / 3)
        self._reach(place, is_done, slack)

    def _reach(self, place: complex, is_done: Callable[[], bool], slack: float) -> None:
        while not is_done():
            if (
                abs(place - self._places[-1])
                < slack + 0.7 * abs(self._air + self._wind) * self._step
            ):
                return
            self._steer(place)

    def _pass_again(self, place: complex) -> None:
        while not self._is_empty():
            self._steer(place)
            self._fly_to(place, self._is_empty, 0)

    def _circle(self, centre: complex, radius: float) -> None:
        radius, airspace = max(radius, self._radius), self._problem.world.airspace
        if airspace:
            centre = complex(*airspace.circle_near(to_vectors(np.array(centre)), radius + 10)[0])
        side = 1 if ((self._air + self._wind) / (self._places[-1] - centre + 1e-9)).imag > 0 else -1
        while not self._is_empty():
            bearing = cmath.phase(self._places[-1] - centre) + side * LEAD
            self._steer(centre + cmath.rect(radius * 1.15, bearing), may_wait=False)

    def _steer(self, aim: complex, *, may_wait: bool = True) -> None:
        """One step toward a place. If that is inside the turn, it first flies on."""
        place, seen = self._places[-1], self._seen(aim)
        turn = min(max(cmath.phase(seen), -STEP_ANGLE), STEP_ANGLE)
        turn = 0.0 if may_wait and self._is_inside(seen) else turn
        before, self._air = self._air, self._air * cmath.rect(1, turn)
        self._places.append(place + ((before + self._air) / 2 + self._wind) * self._step)
        now = (len(self._places) - 1) * self._step
        self._problem.check_duration(now, None if self._is_empty() else self._node)
        if not self._is_empty():
            self._listen((place + self._places[-1]) / 2, now)

    def _listen(self, place: complex, now: float) -> None:
        rate = self._visits.coverage.rate_of(
            self._node, abs(place - self._problem.sites[self._node])
        )
        if rate <= 0:
            self._in_contact = 0.0
            return
        if not self._in_contact:
            self._contacts.append([self._node, now - self._step, now, 0.0])
        self._in_contact += self._step
        connected = self._in_contact - self._problem.world.channel.connect_time
        bits = rate * min(max(connected, 0.0), self._step)
        self._contacts[-1][2:] = now, self._contacts[-1][3] + bits
        self._left -= bits
