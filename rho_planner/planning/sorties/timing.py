"""The timing of a sortie: how long each slot must be, and who talks in it."""

from dataclasses import dataclass

import numpy as np

from ...model.plan import Plan, Trajectory
from ...model.values import Array, norm, to_complex, upward
from ...model.world import World
from .problem import SortieProblem

SPARE = 1.003  # of the bits
EFFORT = 0.97  # of the limits on acceleration and climb
SAMPLES = 32  # of a contact
LEAST_FACTOR, MOST_FACTOR = 0.85, 1.5  # in one round
SHORTEST_SLOT = 1e-4  # s


@dataclass(frozen=True, eq=False)
class Timing:
    """A sortie's contacts, which are tied to its slots and so last longer when those do."""

    problem: SortieProblem
    nodes: Array  # (K,) of each contact in turn
    contacts: Array  # (K, 2): the start and the end of each, counted in slots
    bits: Array  # (K,) that each is to bring

    def factors(self, route: Trajectory, haste: float, more: Array) -> Array:
        """Return (N,): by how much each slot must be longer, or may be shorter.

        The route is to be flown `haste` times as fast as is best, and each node's contact is to be
        `more` times as long as it needs, (L,).
        """
        factors = self._for_motion(route, haste)
        needed = self._for_data(route) * more[self.nodes]
        for (first, last), factor in zip(self.contacts, needed, strict=True):
            slots = np.arange(int(first), min(int(last) + 1, len(factors)))
            inside = np.minimum(slots + 1, last) - np.maximum(slots, first)
            if inside @ factors[slots] < factor * inside.sum():
                factors[slots] = np.maximum(factors[slots], factor)
        return np.asarray(np.clip(factors, LEAST_FACTOR, MOST_FACTOR))

    def scheduled(self, route: Trajectory) -> Plan:
        """Return the plan in which each node talks until half-way to the next one's contact."""
        world, times = self.problem.world, self._times(route)
        changes = (times[1:, 0] + times[:-1, 1]) / 2
        # A slot that lies wholly in range has its bits however it is sampled.
        edges = times if world.channel.has_sharp_edges else np.zeros(0)
        return in_turn(world, route, self.nodes, changes, edges)

    def _times(self, route: Trajectory) -> Array:
        return np.interp(self.contacts, np.arange(len(route.times)), route.times)

    def _for_motion(self, route: Trajectory, haste: float) -> Array:
        aircraft, velocities = self.problem.world.aircraft, to_complex(route.velocities)
        speeding = abs(velocities) / (haste * self.problem.ground_speed(velocities))
        climb = upward(route.velocities)
        climbing = np.maximum(climb / aircraft.max_climb, -climb / aircraft.max_sink) / EFFORT
        on_knots = np.pad(np.maximum(speeding, climbing)[1:-1], 1, "edge")
        turning = np.sqrt(norm(route.accelerations) / (EFFORT * aircraft.max_acceleration))
        rough = np.pad(np.maximum((on_knots[1:] + on_knots[:-1]) / 2, turning), 1, "edge")
        return np.asarray((rough[:-2] + 2 * rough[1:-1] + rough[2:]) / 4)

    def _for_data(self, route: Trajectory) -> Array:
        channel, times = self.problem.world.channel, self._times(route)
        seconds, middles = np.diff(times), (np.arange(SAMPLES) + 0.5) / SAMPLES
        positions = route.at(times[:, :1] + seconds * middles).position
        rates = channel.capacity(channel.snr_of(positions, self.nodes[:, None]))
        counts = channel.is_in_range(rates) if channel.connect_time else np.ones(rates.shape)
        is_connected = (seconds * middles > channel.connect_time) | (middles == middles[-1])
        weights = counts * (is_connected + 1e-6) + 1e-12
        rate = np.maximum(np.average(rates, 1, weights), 1e-12)
        needed = channel.connect_time + SPARE * self.bits / rate
        return np.asarray(needed / (seconds[:, 0] * counts.mean(1) + 1e-9))


def in_turn(
    world: World, route: Trajectory, order: Array, changes: Array, knots: Array | None = None
) -> Plan:
    """Return the plan in which the nodes talk in an order, and change at given times, in s.

    It has knots at those times, and at any others that are given.
    """
    route = _on_short_slots(world, route, changes if knots is None else np.append(changes, knots))
    talkers = order[np.searchsorted(changes, (route.times[1:] + route.times[:-1]) / 2)]
    shares = np.zeros((len(talkers), len(world.names)))
    shares[np.arange(len(talkers)), talkers] = 1
    return route.scheduled(shares)


def _on_short_slots(world: World, route: Trajectory, more: Array) -> Trajectory:
    """The same route with more knots, and no slot longer than a plan may have."""
    more = np.unique(more)
    more = more[np.diff(more, prepend=-np.inf) > SHORTEST_SLOT]
    nearest = route.times[
        np.rint(np.interp(more, route.times, np.arange(len(route.times)))).astype(int)
    ]
    more = more[abs(more - nearest) > SHORTEST_SLOT]
    knots = np.union1d(route.times, more[more < route.end_time])
    return Trajectory(knots, *route.at(knots)).on_slots(
        world.horizon.fine_segment / world.aircraft.max_speed
    )
