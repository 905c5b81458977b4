"""Simulated fleets whose messages can be lost and whose parts can fail."""

from itertools import combinations
from math import inf

import numpy as np
import shapely
from support import densely, nodes

from rho_planner import load_scenario
from rho_planner.flight import commands
from rho_planner.flight.fleet.coordinator import Coordinator
from rho_planner.flight.loop import FlightLoop
from rho_planner.model.airfield import Airfield
from rho_planner.model.world import World
from rho_planner.sim.closed_loop import ClosedLoop
from rho_planner.sim.fleet import ClosedFleet

# Three pairs of nodes round the origin.
PAIRS = [(500, -150), (520, 170), (-130, 520), (-400, 350), (-380, -380), (-100, -540)]


def fleet(size=2, sites=PAIRS, **keys):
    """A small one: multirotors with weak links, and a lap of 120 s."""
    defaults = {
        "fleet": {"size": size, "separation": 50},
        "nodes": nodes(sites),
        "aircraft": "quadrotor",
        "altitude": 60,
        "period": 120,
        "margin": 10,
        "radio": {"path_loss_exponent": 2.6},
        "horizon": {"window": 60, "execute": 40},
    }
    return load_scenario(**{key: value for key, value in (defaults | keys).items() if value})


def least_gap(plans):
    """In m, between any two of the routes at any two times, by brute force."""
    lines = [shapely.LineString(densely(plan).position[..., :2].reshape(-1, 2)) for plan in plans]
    return min(one.distance(other) for one, other in combinations(lines, 2))


def least_gap_in_time(itineraries, slip=0.0):
    """The same for flights on their timetable, if one of each two is so many s early or late."""

    def places(flight, times):
        plan, airfield = flight.plan, flight.airfield
        since = times - flight.takeoff_at - airfield.takeoff.seconds
        is_up = (times >= flight.takeoff_at) & (since <= plan.duration + airfield.landing.seconds)
        at = plan.at(plan.start_time + np.clip(since, 0, plan.duration)).position
        return np.where(is_up, at[:, 0] + 1j * at[:, 1], np.nan)

    times = np.arange(0, max(each.takeoff_at + each.seconds for each in itineraries) + 300, 0.2)
    gaps = [
        abs(places(one, times) - places(other, times + late))
        for one, other in combinations(itineraries, 2)
        for late in np.linspace(-slip, slip, 9)
    ]
    return np.nanmin(np.append(gaps, inf))


class Member(ClosedLoop):
    is_cut_off = False  # its planner hears nobody, and nobody hears it

    def loses_a_message(self):
        return self.is_cut_off

    def restart(self):
        wanted, self.loop = (
            self.loop.progress.laps_wanted,
            FlightLoop(self.loop.orders.scenario, aircraft=self.number),
        )
        self.loop.progress.laps_wanted = wanted

    def send_fix(self, fix):
        if not self.loses_a_message():
            super().send_fix(fix)

    def send_report(self, report):
        if not self.loses_a_message():
            super().send_report(report)

    def publish(self, published):
        if not self.loses_a_message():
            super().publish(published)


class Troubled(ClosedFleet):
    """It keeps the least distance between two aircraft. One that climbs or lands is over home."""

    def __init__(self, scenario, method, loss=0.0, seed=0):
        super().__init__(scenario, method, Member)
        self.scenario, self.closest, self.said = scenario, inf, set()
        self._airfield = Airfield.of(scenario, World.of(scenario))
        self._flew_at, rng = [-inf] * len(self.members), np.random.default_rng(seed)
        for each in self.members:
            each.loses_a_message = lambda each=each: each.is_cut_off or rng.random() < loss

    def restart_coordinator(self):
        self.coordinator = Coordinator(self.scenario)

    def send_aircraft_report(self, said):
        if not self.members[said.aircraft - 1].loses_a_message():
            super().send_aircraft_report(said)

    def send_fleet_state(self, member, fleet_state):
        if not member.loses_a_message():
            super().send_fleet_state(member, fleet_state)

    def step(self):
        super().step()
        places = [place for place in map(self._place, self.members) if place is not None]
        self.closest = min([self.closest, *(abs(a - b) for a, b in combinations(places, 2))])
        for part in filter(None, [self.coordinator, *(each.loop for each in self.members)]):
            self.said |= set(part.diagnostics.at(self.now).values())

    def _place(self, member):
        aircraft, airfield = member.aircraft, self._airfield
        if aircraft.is_flying:
            self._flew_at[member.number - 1] = self.now
            return aircraft.position
        if airfield and (
            aircraft.is_taking_off
            or self.now < self._flew_at[member.number - 1] + airfield.landing.seconds
        ):
            return complex(*airfield.place)
        return None

    def until(self, condition, most=1500):
        """A time in s, or a function."""
        end = self.now + most
        while not condition() if callable(condition) else self.now < condition:
            assert self.now < end, self.said
            self.step()

    def until_laps(self, more, among=None):
        members = [self.members[k] for k in among] if among else self.members
        wanted = [each.loop.progress.laps.ended + more for each in members]
        self.until(
            lambda: all(
                m.loop.progress.laps.ended >= n for m, n in zip(members, wanted, strict=True)
            )
        )

    def nodes_of(self, index):
        """Those that it plans for."""
        return set(self.members[index].loop.orders.member.assignment.nodes)


def lap_totals(flight, index, number):
    log = flight.members[index].log
    return next(lap.totals for lap in log.laps() if lap.number == number)


def last_one_called_home(scenario, method):
    flight = Troubled(scenario, method)
    flight.until(
        lambda: all(each.loop.progress.laps.progress > 0.3 for each in flight.members), 3000
    )
    commands.return_home(flight.members[-1].loop)
    return flight


def two_laps_on(flight):
    """For all but the last aircraft, the number of the second lap that it will begin from now."""
    return [each.loop.progress.laps.begun + 2 for each in flight.members[:-1]]


def bits_per_joule_in(flight, laps):
    """Of the first aircraft together, each in its lap of that number."""
    pairs = list(zip(flight.members, laps, strict=False))
    flight.until(lambda: all(each.loop.progress.laps.ended >= lap for each, lap in pairs), 3000)
    flight.until(flight.now + 1)
    world = World.of(flight.scenario)
    totals = sum((lap_totals(flight, *each) for each in enumerate(laps)), world.nothing())
    return world.bits_per_joule(totals)


def bad_day(seed, method, seconds=900):
    """A random fleet, flown through gusts, lost messages, restarts and the loss of an aircraft."""
    rng = np.random.default_rng(seed)
    size, has_wings, has_home = int(rng.integers(2, 5)), seed % 2, seed // 2 % 2
    side = (2500 if has_wings else 700) * np.sqrt(size / 2)
    wind = dict(zip(("east", "north"), rng.uniform(-3, 3, 2).tolist(), strict=True))
    scenario = fleet(
        size,
        rng.uniform(-side / 2, side / 2, (3 * size, 2)).round(),
        fleet={"size": size, "separation": 100 if has_wings else 50},
        aircraft=None if has_wings else "quadrotor",
        period=200 if has_wings else 120,
        margin=20 if has_wings else 10,
        home={"x": 0, "y": -0.7 * side * (seed % 8 > 3)} if has_home else None,
        wind=wind,
        simulation={"gust": 1.5, "rician_k_db": 8, "seed": seed},
    )
    seconds += 300 * (size - 1) * has_wings * has_home  # a plane's turn at home is long
    flight = Troubled(scenario, method, loss=0.2, seed=seed)
    lost, troubles = flight.members[0], []
    for member in flight.members:
        troubles += [(time, member.restart) for time in rng.uniform(0, seconds, 2)]
    troubles += [(time, flight.restart_coordinator) for time in rng.uniform(0, seconds, 2)]
    cut_at = rng.uniform(0.2, 0.6) * seconds
    troubles.append((cut_at, lambda: setattr(lost, "is_cut_off", True)))
    if rng.random() < 0.5:
        troubles.append((cut_at + 0.3 * seconds, lambda: setattr(lost, "is_cut_off", False)))
    if size > 2:
        leaver, called_at = flight.members[1], rng.uniform(0.3, 0.8) * seconds
        troubles.append((called_at, lambda: commands.return_home(leaver.loop)))
        troubles.append(((called_at + seconds) / 2, lambda: commands.replan(leaver.loop)))
    for time, trouble in sorted(troubles, key=lambda each: each[0]):
        flight.until(time)
        trouble()
    flight.until(seconds)
    return flight
