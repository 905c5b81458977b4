"""The numbers that a planner works with: a scenario's, or what has been learnt in flight."""

from dataclasses import dataclass, replace

import numpy as np

from .aircraft import FixedWing, RotaryWing
from .airspace import Airspace
from .channel import Channel
from .plan import Plan, Trajectory
from .scenario import Horizon, Scenario
from .values import Array, norm

_abscissae, _weights = np.polynomial.legendre.leggauss(4)
GAUSS_FRACTIONS, GAUSS_WEIGHTS = (_abscissae + 1) / 2, _weights / 2


@dataclass(frozen=True)
class Totals:
    bits: Array  # of each node
    energy: float  # J

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(self.bits + other.bits, self.energy + other.energy)

    def __sub__(self, other: "Totals") -> "Totals":
        return Totals(self.bits - other.bits, self.energy - other.energy)


@dataclass(frozen=True, eq=False)
class World:
    names: tuple[str, ...]
    weights: Array
    channel: Channel
    aircraft: FixedWing | RotaryWing
    wind: Array  # m/s
    airspace: Airspace | None
    horizon: Horizon
    period: float  # s

    @classmethod
    def of(cls, scenario: Scenario) -> "World":
        """With `period: auto`, the period is the longest allowed until one has been chosen."""
        nodes, radio = scenario.nodes, scenario.radio
        tx_power = np.array([node.tx_power or radio.tx_power for node in nodes], float)
        return cls(
            names=tuple(node.name for node in nodes),
            weights=np.array([node.weight for node in nodes], float),
            channel=Channel(
                sites=np.array([(node.x, node.y) for node in nodes], float),
                snr_at_1m=radio.snr_at_1m(tx_power),
                altitude=float(scenario.altitude),
                bandwidth=float(radio.bandwidth),
                path_loss_exponent=float(radio.path_loss_exponent),
            ),
            aircraft=scenario.aircraft,
            wind=np.array([scenario.wind.east, scenario.wind.north], float),
            airspace=Airspace.of(scenario.no_fly, scenario.geofence, scenario.margin),
            horizon=scenario.horizon,
            period=float(scenario.longest_period if scenario.period == "auto" else scenario.period),
        )

    def only(self, kept: Array) -> "World":
        """The same world with only the nodes that a mask keeps."""
        channel = self.channel
        return replace(
            self,
            names=tuple(name for name, keep in zip(self.names, kept, strict=True) if keep),
            weights=self.weights[kept],
            channel=replace(channel, sites=channel.sites[kept], snr_at_1m=channel.snr_at_1m[kept]),
        )

    def centred(self) -> tuple["World", Array]:
        """The same world seen from its first node, and where that is.

        Rounding takes out what the offset cost in precision, so that a site gives the same plan
        wherever its coordinates put it.
        """
        origin = self.channel.sites[0]

        def moved(points: Array) -> Array:
            return np.asarray(np.round(points - origin, 6))

        channel = replace(self.channel, sites=moved(self.channel.sites))
        airspace = self.airspace and self.airspace.transformed(moved)
        return replace(self, channel=channel, airspace=airspace), origin

    def nothing(self) -> Totals:
        """No bits and no joules: C_l,0 and E_0 of Algorithm 1."""
        return Totals(np.zeros(len(self.names)), 0.0)

    def slot_rates(self, trajectory: Trajectory) -> Array:
        """(N, L) bit/s: the mean of (11) in each slot, for a node given all of it."""
        positions = trajectory.within_slots(GAUSS_FRACTIONS).position
        parts = (w * self.channel.rates(positions[:, k]) for k, w in enumerate(GAUSS_WEIGHTS))
        return np.asarray(sum(parts))

    def energy(self, trajectory: Trajectory) -> float:
        """Joules of propulsion, (6). Its kinetic term is left out: over a lap it is nothing."""
        airspeed = norm(trajectory.within_slots(GAUSS_FRACTIONS).velocity - self.wind)
        power = self.aircraft.power(airspeed, norm(trajectory.accelerations)[:, None])
        return float(trajectory.durations @ power @ GAUSS_WEIGHTS)

    def totals(self, plan: Plan) -> Totals:
        """Each node's bits, R_l of (5), and the joules, E of (6)."""
        return Totals(plan.durations @ (plan.shares * self.slot_rates(plan)), self.energy(plan))

    def common_bits(self, totals: Totals) -> float:
        """η of (15a): the least of the nodes' bits, each divided by its weight."""
        return float((totals.bits / self.weights).min())

    def bits_per_joule(self, totals: Totals) -> float:
        """The energy efficiency, (7)."""
        return self.common_bits(totals) / totals.energy
