"""The numbers that a planner works with: a scenario's, or what has been learnt in flight."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from .aircraft import FixedWing, RotaryWing
from .airspace import Airspace
from .channel import Channel
from .contacts import GAUSS_FRACTIONS, GAUSS_WEIGHTS, Contacts, quadrature
from .height_limits import HeightLimits
from .plan import Plan, State, Trajectory
from .radio import Radio
from .reach import Reach
from .scenario import Scenario
from .sections import Horizon, RouteEnd
from .values import Array, at_height, flat, norm, upward

ABOVE_THE_FLOOR = 4.0  # m, of a start or a finish that has no z
AHEAD, LEVELLING = np.arange(11.0), 2.0  # s from such an end: looked at, and spent level


@dataclass(frozen=True)
class Totals:
    """Each node's bits, and the joules of propulsion."""

    bits: Array  # of each node
    energy: float  # J

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(self.bits + other.bits, self.energy + other.energy)

    def __sub__(self, other: "Totals") -> "Totals":
        return Totals(self.bits - other.bits, self.energy - other.energy)


@dataclass(frozen=True, eq=False)
class World:
    """The nodes, the channel, the aircraft, the wind and the limits, as arrays."""

    names: tuple[str, ...]
    weights: Array
    channel: Channel
    aircraft: FixedWing | RotaryWing
    wind: Array  # m/s
    airspace: Airspace | None
    horizon: Horizon
    period: float  # s
    height_limits: HeightLimits | None = None  # None for level flight
    ends: tuple[State, State] | None = None  # of an open route; None for closed laps

    @classmethod
    def of(cls, scenario: Scenario) -> "World":
        """Return a scenario's world.

        With `period: auto`, the period is the longest allowed until one has been chosen.
        """
        nodes, height_limits = scenario.nodes, HeightLimits.of(scenario)
        area = height_limits.area if height_limits else None
        channel = channel_of(scenario, scenario.radio, height_limits)
        rates = scenario.aircraft.max_climb, -scenario.aircraft.max_sink
        start, finish = (
            end and _state_at(end, height_limits, rate)
            for end, rate in zip((scenario.start, scenario.finish), rates, strict=True)
        )
        return cls(
            names=tuple(node.name for node in nodes),
            weights=np.array([node.weight for node in nodes], float),
            channel=channel.with_margin(scenario.radio.margin_db),
            aircraft=scenario.modelled_aircraft,
            wind=np.array([scenario.wind.east, scenario.wind.north], float),
            airspace=Airspace.of(
                scenario.walls, scenario.geofence, scenario.margin, area, scenario.range_circle
            ),
            horizon=scenario.horizon,
            period=float(scenario.longest_period if scenario.period == "auto" else scenario.period),
            height_limits=height_limits,
            ends=(start, finish) if start and finish else None,
        )

    @property
    def axes(self) -> int:
        """D: how many parts a position has."""
        return 3 if self.height_limits else 2

    @cached_property
    def reach(self) -> Reach:
        """The upper bound on each node's rate at a distance."""
        return Reach(self.channel, self.height_limits)

    @cached_property
    def closest_approach(self) -> float:
        """About how near, in m, the aircraft comes to a node: the scale on which a link changes."""
        above = self.lowest_flight(self.channel.sites) - self.channel.antennas[:, 2]
        return max(float(abs(above).min()), 1.0)

    def lowest_flight(self, places: Array) -> Array:
        """Return (...) m: the least z over places (..., D) m."""
        if self.height_limits:
            return self.height_limits.floor(places)
        return np.full(places.shape[:-1], self.channel.altitude)

    def airspeed(self, velocities: Array) -> Array:
        """Return V: (...) m/s, horizontal, of velocities (..., D) m/s over the ground."""
        return norm(flat(velocities) - self.wind)

    def flyable(self, velocity: Array) -> Array:
        """Return the nearest velocity over the ground, (D,) m/s, that the aircraft may fly."""
        aircraft = self.aircraft
        level = aircraft.flyable(flat(velocity) - self.wind) + self.wind
        climb = np.clip(velocity[2:], -0.99 * aircraft.max_sink, 0.99 * aircraft.max_climb)
        return np.append(level, climb)

    def only(self, kept: Array) -> "World":
        """Return the same world with only the nodes that a mask keeps."""
        return replace(
            self,
            names=tuple(name for name, keep in zip(self.names, kept, strict=True) if keep),
            weights=self.weights[kept],
            channel=self.channel.only(kept),
        )

    def within(self, own: BaseGeometry) -> "World":
        """Return the same world for an aircraft that must keep to an area."""
        if not (site := self.airspace):
            return replace(self, airspace=Airspace(own, (), None, own))
        free = (site.free & own).buffer(0)
        return replace(self, airspace=replace(site, free=free, own=own))

    def centred(self) -> tuple["World", Array]:
        """Return the same world seen from its first node, and where that is.

        Rounding takes out what the offset cost in precision, so that a site gives the same plan
        wherever its coordinates put it.
        """
        origin = self.channel.sites[0]

        def moved(points: Array) -> Array:
            return np.asarray(np.round(points - origin, 6))

        antennas, height_limits = (
            self.channel.antennas,
            self.height_limits and self.height_limits.transformed(moved),
        )
        channel = replace(
            self.channel,
            antennas=at_height(moved(flat(antennas)), antennas[:, 2]),
            obstacles=height_limits.ground if height_limits and self.channel.obstacles else None,
        )
        airspace = self.airspace and self.airspace.transformed(moved)
        local = replace(self, channel=channel, airspace=airspace, height_limits=height_limits)
        if self.ends:
            start, finish = (State(np.append(moved(q[:2]), q[2:]), v) for q, v in self.ends)
            local = replace(local, ends=(start, finish))
        return local, origin

    def nothing(self) -> Totals:
        """Return totals of no bits and no joules: C_l,0 and E_0 of Algorithm 1."""
        return Totals(np.zeros(len(self.names)), 0.0)

    def slot_rates(self, trajectory: Trajectory) -> Array:
        """Return (N, L) bit/s: the mean of (11) in each slot, for a node given all of it."""
        fractions, weights = quadrature(self.channel)
        positions = trajectory.within_slots(fractions).position
        parts = (w * self.channel.rates(positions[:, k]) for k, w in enumerate(weights))
        return np.asarray(sum(parts))

    def energy(self, trajectory: Trajectory) -> float:
        """Return joules of propulsion, (6).

        Its kinetic term is left out: over a closed lap it is nothing.
        """
        velocity = trajectory.within_slots(GAUSS_FRACTIONS).velocity
        acceleration = norm(trajectory.accelerations)[:, None]
        power = self.aircraft.power(self.airspeed(velocity), acceleration, upward(velocity))
        return float(trajectory.durations @ power @ GAUSS_WEIGHTS)

    def energy_so_far(self, trajectory: Trajectory) -> Array:
        """Return (N + 1,) J at the knots. A fixed wing on its runway is charged as at min_speed."""
        velocity = (trajectory.velocities[1:] + trajectory.velocities[:-1]) / 2
        airspeed = np.maximum(self.airspeed(velocity), self.aircraft.min_speed)
        power = self.aircraft.power(airspeed, norm(trajectory.accelerations), upward(velocity))
        return np.append(0, np.cumsum(power * trajectory.durations))

    def totals(self, plan: Plan) -> Totals:
        """Return each node's bits, R_l of (5), and the joules, E of (6)."""
        return Totals(Contacts.of(self.channel, plan).bits(), self.energy(plan))

    def common_bits(self, totals: Totals) -> float:
        """Return η of (15a): the least of the nodes' bits, each divided by its weight."""
        return float((totals.bits / self.weights).min())

    def bits_per_joule(self, totals: Totals) -> float:
        """Return the energy efficiency, (7)."""
        return self.common_bits(totals) / totals.energy


def channel_of(scenario: Scenario, radio: Radio, height_limits: HeightLimits | None) -> Channel:
    """Return a scenario's channel with this radio, or by the user's own rate. It has no margin."""
    ground = height_limits.ground if height_limits and scenario.terrain else None
    channel = Channel.of(scenario, radio, ground)
    lowest = height_limits.floor(channel.sites) if height_limits else np.array(channel.altitude)
    return channel.by_user(scenario, lowest)


def _state_at(end: RouteEnd, height_limits: HeightLimits | None, rate: float) -> State:
    """A start, with the rate of climb in m/s; or a finish, with that of sinking, negative.

    An end with a velocity is passed level, so by default it clears the ground along that line too.
    """
    place, velocity = np.array([end.x, end.y]), np.array([end.vx, end.vy], float)
    if not height_limits:
        return State(place, velocity)
    line = place + np.outer(np.sign(rate) * AHEAD, np.nan_to_num(velocity))
    gained = abs(rate) * np.maximum(AHEAD - LEVELLING, 0)
    low, high = (height_limits.lowest_open(line) - gained).max(), height_limits.ceiling(place)
    z = min(low + ABOVE_THE_FLOOR, high - 1) if end.z is None else end.z
    return State(np.append(place, z), np.append(velocity, 0 * velocity[0]))
