"""A plan's contacts: the unbroken stretches in which a node has airtime and is in range."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .channel import Channel
from .plan import Plan
from .values import Array, from_db

_abscissae, _weights = np.polynomial.legendre.leggauss(4)
GAUSS_FRACTIONS, GAUSS_WEIGHTS = (_abscissae + 1) / 2, _weights / 2
PARTS = 8  # of a slot, each with its own Gauss points, where a link can end within one
MOST_SPARE_DB, SPARE_TOLERANCE_DB = 60.0, 0.01


def quadrature(channel: Channel) -> tuple[Array, Array]:
    """Return the fractions of a slot at which a channel's rates are sampled, and their weights."""
    parts = PARTS if channel.is_abrupt else 1
    fractions = (np.arange(parts)[:, None] + GAUSS_FRACTIONS).ravel() / parts
    return fractions, np.tile(GAUSS_WEIGHTS, parts) / parts


@dataclass(frozen=True, eq=False)
class Contacts:
    """The links of a plan, with a row for each slot in which a node has airtime, node by node."""

    channel: Channel
    node: Array  # (R,)
    follows: Array  # (R,) true where the row before is the same node's slot before
    airtime: Array  # (R, F) s, at each sample of the slot
    snr: Array  # (R, F)

    @classmethod
    def of(cls, channel: Channel, plan: Plan) -> "Contacts":
        """Sample a plan's links."""
        (node, slot), (fractions, weights) = np.nonzero(plan.shares.T), quadrature(channel)
        snr = channel.snr_of(plan.within_slots(fractions).position.take(slot, 0), node[:, None])
        follows = np.zeros(len(node), bool)
        follows[1:] = (node[1:] == node[:-1]) & (slot[1:] == slot[:-1] + 1)
        airtime = np.outer(plan.durations[slot] * plan.shares[slot, node], weights)
        return cls(channel, node, follows, airtime, snr)

    @classmethod
    def joined(cls, flights: Sequence["Contacts"]) -> "Contacts":
        """Return the contacts of several flights on one channel."""
        rows = ((each.node, each.follows, each.airtime, each.snr) for each in flights)
        return cls(flights[0].channel, *map(np.concatenate, zip(*rows, strict=True)))

    def bits(self, gains_db: Array | None = None) -> Array:
        """Return (L,) bits that each node sends, if its link is stronger by so many dB."""
        snr = self.snr if gains_db is None else self.snr * from_db(gains_db)[self.node, None]
        rates = self.channel.capacity(snr)
        return self._by_node(self._connected(rates) * rates)

    @property
    def seconds(self) -> Array:
        """(L,) s of airtime that each node has while it is in range."""
        return self._by_node(
            self.airtime * self.channel.is_in_range(self.channel.capacity(self.snr))
        )

    def spare_db(self, demand: Array) -> Array:
        """Return (L,) dB by which each link could be weaker, and still bring its demand in bits."""
        enough, too_much = np.full(len(demand), -MOST_SPARE_DB), np.full(len(demand), MOST_SPARE_DB)
        while too_much[0] - enough[0] > SPARE_TOLERANCE_DB:
            middle = (enough + too_much) / 2
            is_met = self.bits(-middle) >= demand
            enough, too_much = np.where(is_met, middle, enough), np.where(is_met, too_much, middle)
        return enough

    def _connected(self, rates: Array) -> Array:
        """The airtime that is left once each contact has spent the time to connect."""
        if not self.channel.connect_time:
            return self.airtime
        counted = self.airtime * self.channel.is_in_range(rates)
        total = counted.cumsum().reshape(counted.shape)
        at_breaks = np.where(counted > 0, 0.0, total)
        at_breaks[~self.follows, 0] = (total - counted)[~self.follows, 0]
        in_contact = total - np.maximum.accumulate(at_breaks.ravel()).reshape(total.shape)
        return np.asarray(np.clip(in_contact - self.channel.connect_time, 0, counted))

    def _by_node(self, samples: Array) -> Array:
        return np.bincount(self.node, samples.sum(1), len(self.channel.antennas)).astype(float)


class Connecting:
    """Follows each node's contact as time passes."""

    def __init__(self, channel: Channel) -> None:
        self._connect_time, self._seconds = channel.connect_time, np.zeros(len(channel.antennas))

    def connected(self, airtime: Array) -> Array:
        """Take in the next (L,) s of airtime in range, and return the part in which data flows."""
        self._seconds = np.where(airtime > 0, self._seconds + airtime, 0.0)
        return np.asarray(np.clip(self._seconds - self._connect_time, 0, airtime))
