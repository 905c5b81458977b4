"""The world as the planner believes it to be, and when that has changed enough to matter."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...model import link_shape
from ...model.aircraft import FixedWing, RotaryWing
from ...model.plan import Plan, State, Trajectory
from ...model.values import Array, norm
from ...model.world import World

PROBE_SILENT, PROBE_UNHEARD = 0.004, 0.02  # share of every slot, for each such node
MOST_PROBING = 0.05
GUST_MARGIN = 3.5  # standard deviations between the slowest flight and the stall
RAYS = np.array([(out, 0, 1) for out in (0, 0.5, 1, 2, 4, 8)])  # along which links are compared
MARGIN_KEPT_DB = 1.0
HELD_BAND = 0.01  # either side of a held airspeed: the planner needs some room


@dataclass(frozen=True, eq=False)
class Belief:
    """A snapshot of the estimates: the gains, the live nodes and the air."""

    nominal: World
    gains_db: Array
    live: Array  # false for a node that is set aside, or is another aircraft's
    unheard: Array  # true for a node whose gain is still a guess
    wind: Array  # m/s
    gust: float  # m/s RMS
    held_airspeed: float = 0.0  # m/s, if the autopilot flies at no other
    shape: Array = field(default_factory=lambda: np.zeros(link_shape.SIZE))
    own: Array | bool = True  # in a fleet, true for this aircraft's nodes

    @classmethod
    def of(cls, world: World) -> "Belief":
        """Return the belief before anything has been learnt."""
        none = np.zeros(len(world.names))
        return cls(world, none, none == 0, none != 0, world.wind, 0.0)

    @cached_property
    def world(self) -> World:
        """The believed world, with every node and the aircraft's true limits.

        The margin is for a link that turns out weak. So one that has, has used most of it.
        """
        channel = link_shape.reshaped(self.nominal.channel, self.shape)
        used = np.clip(-self.gains_db, 0, max(channel.margin_db - MARGIN_KEPT_DB, 0))
        return replace(
            self.nominal, channel=channel.with_gains(self.gains_db + used), wind=self.wind
        )

    @cached_property
    def aircraft(self) -> FixedWing | RotaryWing:
        """The aircraft, with the speeds that it can be made to fly."""
        aircraft = self.nominal.aircraft
        return aircraft.held_at(self.held_airspeed, HELD_BAND) if self.held_airspeed else aircraft

    @cached_property
    def for_planning(self) -> World:
        """The believed world with the live nodes only, and room for gusts in the speeds."""
        aircraft = self.aircraft.in_gusts(0.0 if self.held_airspeed else self.gust, GUST_MARGIN)
        world = replace(self.world.only(self.live), aircraft=aircraft)
        if not world.ends:
            return world
        start, finish = (_flyable(world, end) for end in world.ends)
        return replace(world, ends=(start, finish))

    def with_probes(self, plan: Plan, *, is_sortie: bool = False) -> Plan:
        """A plan for the live nodes, widened to all, with a little airtime to learn from.

        An unheard node gets none if it must connect first, or a sortie is yet to come in its range.
        """
        channel = self.nominal.channel
        is_in_vain = channel.connect_time or (is_sortie and channel.has_edges)
        unheard = self.unheard * (not is_in_vain)
        probes = np.where(self.live, PROBE_UNHEARD * unheard, PROBE_SILENT) * self.own
        probes *= MOST_PROBING / max(probes.sum(), MOST_PROBING)
        shares = np.tile(probes, (len(plan.durations), 1))
        shares[:, self.live] += (1 - probes.sum()) * plan.shares
        return plan.scheduled(shares)

    def evenly(self, route: Trajectory) -> Plan:
        """Return a route with equal shares for all the aircraft's own nodes."""
        own = np.broadcast_to(self.own, self.live.shape)
        return route.evenly_shared(int(own.sum())).widened(own)

    def differs_in_air(self, other: "Belief", tolerance: float) -> bool:
        """Return whether the wind, the gusts or the held airspeed differ, by m/s of wind."""
        changes = (
            float(norm(self.wind - other.wind)),
            2 * abs(self.gust - other.gust),
            4 * abs(self.held_airspeed - other.held_airspeed),
        )
        return max(changes) > tolerance

    def differs_in_links(self, other: "Belief", tolerance_db: float) -> bool:
        """Return whether the live nodes or their links differ from another belief's.

        A gain that all nodes share hardly moves the best route, so half of it is discounted.
        """
        change = (self.gains_db - other.gains_db)[self.live, None]
        if (reshaping := self.shape - other.shape).any():
            change = change + link_shape.features(self.nominal.closest_approach * RAYS) @ reshaping
        moved = abs(change - change.mean() / 2).max() > tolerance_db
        return bool(moved or (self.live != other.live).any())


def _flyable(world: World, end: State) -> State:
    """An end of a route, with the nearest velocity that the day's wind and gusts allow."""
    return end if end.has_free_velocity else State(end.position, world.flyable(end.velocity))
