"""What a window can optimise. `fast/solver/objectives.py` has the merit function of each."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..model.channel import Channel
from ..model.job import Job
from ..model.plan import Plan, Trajectory
from ..model.values import Array, norm
from ..model.world import Totals, World

TIME_PRICE = 100.0  # times the power of cruising, where the energy only breaks ties


class Objective:
    """The quantity that a window maximises, and the bits that it must deliver."""

    is_fair: ClassVar[bool] = True  # whether its schedule levels the nodes' bits

    def value(self, world: World, totals: Totals) -> float:
        """Return the objective for these bits and joules. More is better."""
        raise NotImplementedError

    def bit_scales(self, world: World) -> Array:
        """Return (L,) bits of each node that count as one unit of the common throughput, η."""
        return world.weights

    def priced(self, world: World) -> World:
        """Return the world whose joules the fast method counts for this objective."""
        return world

    def faults(self, world: World, plan: Plan) -> list[str]:
        """Return a sentence if a plan does not deliver the bits that it must."""
        return []


@dataclass(frozen=True)
class MaxMinEfficiency(Objective):
    """Maximise η^w / E over a lap: for w = 1, the worst node's bits per joule of (7).

    In a fleet only the worst aircraft's bits count. That aircraft gets a `throughput_weight` w
    above 1, and the others one below it.
    """

    throughput_weight: float = 1.0

    def value(self, world: World, totals: Totals) -> float:
        """Return η^w / E."""
        return float(world.common_bits(totals) ** self.throughput_weight / totals.energy)


@dataclass(frozen=True)
class MaxMinRate(MaxMinEfficiency):
    """Maximise η / T. That is the efficiency of an aircraft whose power is all but constant."""

    def value(self, world: World, totals: Totals) -> float:
        """Return η / T, in bit/s."""
        return world.common_bits(totals) / world.period

    def priced(self, world: World) -> World:
        """Return the world with such an aircraft."""
        return replace(world, aircraft=world.aircraft.with_time_price(TIME_PRICE))


@dataclass(frozen=True)
class SumEfficiency(Objective):
    """Maximise the weighted sum of all the nodes' bits, per joule. A node may get nothing."""

    is_fair = False

    def value(self, world: World, totals: Totals) -> float:
        """Return Σ weight_l bits_l / E."""
        return float(world.weights @ totals.bits / totals.energy)

    def bit_scales(self, world: World) -> Array:
        """Return the scales at which the mean over the nodes is that sum."""
        return np.asarray(1 / (world.weights * len(world.names)))


@dataclass(frozen=True, eq=False)
class LeastEnergy(Objective):
    """Minimise the energy, subject to each node's sending its `demand`, in a free duration.

    The window's knots are all stretched by one factor, to no less than `shortest` in total.
    """

    demand: Array  # (L,) bits, all above zero
    shortest: float  # s

    def value(self, world: World, totals: Totals) -> float:
        """Return −E."""
        return -totals.energy

    def bit_scales(self, world: World) -> Array:
        """Return the demand, so that the constraint reads η ≥ 1."""
        return self.demand

    def faults(self, world: World, plan: Plan) -> list[str]:
        """Return a sentence if any node sends less than its demand."""
        is_met = (world.totals(plan).bits >= self.demand).all()
        return [] if is_met else ["it does not fetch all the data"]


@dataclass(frozen=True)
class Transit(Objective):
    """Minimise the energy of a leg of fixed duration, whatever the nodes send on the way."""

    def value(self, world: World, totals: Totals) -> float:
        """Return −E."""
        return -totals.energy


@dataclass(frozen=True, eq=False)
class KeepContacts(Transit):
    """A transit that must be within given ranges of given nodes, at K given moments."""

    slots: Array  # (K,): each moment, as the number of a slot and a fraction
    nodes: Array  # (K,)
    ranges: Array  # (K,) m from the antenna

    def distances(self, route: Trajectory, channel: Channel) -> Array:
        """Return (K,) m from each antenna to a route on the window's knots."""
        times = np.interp(self.slots, np.arange(len(route.times)), route.times)
        return norm(channel.sight(route.at(times).position, self.nodes))


@dataclass(frozen=True, eq=False)
class FollowRoute(Transit):
    """Keep as near to a given route as the limits allow."""

    places: Array  # (N, D) m, in the middle of each slot


EFFICIENCY = MaxMinEfficiency()  # the paper's objective


def lap_objective(job: Job, throughput_weight: float = 1.0) -> Objective:
    """Return what a job's laps maximise. The weight is an aircraft's in a fleet."""
    others = {"sum-efficiency": SumEfficiency(), "max-min-rate": MaxMinRate()}
    return others.get(job.objective) or MaxMinEfficiency(throughput_weight)
