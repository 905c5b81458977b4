"""Estimates each node's gain, and which nodes are silent, from its bits and its airtime."""

from typing import Annotated, NamedTuple

import numpy as np
import shapely
from pydantic import Field

from ...model.contacts import Connecting
from ...model.values import Array, at_height, flat, from_db, norm, to_db
from ...model.world import World

GAINS_DB = np.arange(-80.0, 41.0)
GAIN_MEMORY = 60.0  # s of a node's own airtime
FADING_DB = 1.5  # the scatter of an estimate from one second of airtime
# Under a rate table: the share of the bits that tells nothing of the gain, and that to which a gain
# is fitted once it is known to differ.
LEVEL = 0.02, 0.004
SILENCE = 1.0  # s of airtime without a bit
NEAR, AFAR = 150.0, 30.0  # m; and the s of silence from further off that count as one
UNANSWERED_DB = -10.0  # the doubt of a link that does not answer, so that the route draws nearer
MISSED, MISSED_DB = 0.15, -6.0  # under a rate table: each miss of so many s adds this doubt
GIVEN_UP_DB = -20.0  # silence is near only where a link so weak would be in range
WELL_IN_RANGE_DB = 2.0


class GainEvidence(NamedTuple):
    """All that has been learnt of one node's gain."""

    bits: float
    airtime: float  # s
    silence: float  # s
    doubt_db: float
    earlier_doubt_db: float
    expected: Annotated[list[float], Field(min_length=len(GAINS_DB), max_length=len(GAINS_DB))]


class GainEstimator:
    """Estimates each node's gain: that at which the model gives the bits that were measured.

    A sortie `searches_nearer` for a node that does not answer: its link is taken to be weaker, and
    silence from afar counts for little.
    """

    def __init__(self, world: World, *, searches_nearer: bool = False) -> None:
        channel, self._margin_db = world.channel.with_margin(0), world.channel.margin_db
        nodes, self._searches_nearer = len(channel.sites), searches_nearer
        self._channel, self._gains = channel, from_db(GAINS_DB)
        self._bits, self._expected = np.zeros(nodes), np.zeros((nodes, len(GAINS_DB)))
        self.airtime = np.zeros(nodes)  # s of evidence
        self._unanswered = np.zeros(nodes)  # s of airtime in range since the last bit or miss
        self._silence = np.zeros(nodes)  # since the last bit, with silence from afar discounted
        self._doubt_db: Array = np.zeros(nodes)  # since the last bit
        self._earlier_doubt_db = np.zeros(nodes)  # which stands until the bits say otherwise
        self._anywhere, self._near = Connecting(channel), Connecting(channel)
        self._is_connected = np.zeros(nodes, bool)
        self._has_edges = searches_nearer and channel.rate_table is not None
        self.keep_to(world)

    def keep_to(self, world: World) -> None:
        """Take no link to be so weak that it is not worth trying from within this airspace."""
        self._weakest = _weakest_gains(world) if self._has_edges else np.array(-np.inf)

    def evidence(self, node: int) -> GainEvidence:
        """Return what it has learnt of a node."""
        return GainEvidence._make(each[node].tolist() for each in self._evidence)

    def restore(self, node: int, evidence: GainEvidence) -> None:
        """Take up what was learnt of a node earlier."""
        for each, value in zip(self._evidence, evidence, strict=True):
            each[node] = value

    @property
    def _evidence(self) -> tuple[Array, ...]:
        doubts = self._doubt_db, self._earlier_doubt_db
        return self._bits, self.airtime, self._silence, *doubts, self._expected

    @property
    def silent(self) -> Array:
        """(L,) true for a node that has had airtime and sent nothing."""
        return self._silence >= SILENCE

    @property
    def is_missed(self) -> Array:
        """(L,) true for a node that has not answered where it should, and is not yet given up."""
        return np.asarray((self._doubt_db < 0) & ~self.silent)

    @property
    def is_doubted(self) -> Array:
        """(L,) true for a node whose gain rests on its having been missed, now or earlier."""
        return np.asarray(self.is_missed | (self._earlier_doubt_db < 0))

    def observe(self, bits: Array, airtime: Array, position: Array | None) -> Array:
        """Take in (L,) bits and airtime, and return the airtime in which those bits could flow.

        Without a position, it only learns who answered.
        """
        self._listen(bits > 0, airtime, position)
        if self._channel.connect_time:  # a contact's first bits took an unknown part of the time
            airtime, self._is_connected = airtime * self._is_connected, bits > 0
        if position is None:
            return airtime
        snr = self._channel.snr(position)  # where it is 0, no gain would explain any bits
        if not len(heard := np.flatnonzero((bits > 0) & (airtime > 0) & (snr > 0))):
            return airtime
        kept = np.exp(-airtime[heard] / GAIN_MEMORY)
        rates = self._channel.capacity(snr[heard, None] * self._gains)
        self._expected[heard] = kept[:, None] * self._expected[heard] + airtime[heard, None] * rates
        self._bits[heard] = kept * self._bits[heard] + bits[heard]
        self.airtime[heard] = kept * self.airtime[heard] + airtime[heard]
        return airtime

    def gains_db(self, wanted: Array | bool = True) -> Array:
        """Return (L,) gains, of which only those that a mask has `wanted` are measured."""
        gains = self._earlier_doubt_db.copy()
        for node in np.flatnonzero(self.airtime * wanted).tolist():
            gains[node] = self._measured_db(node)
        return np.asarray(np.maximum(gains + self._doubt_db * ~self.silent, self._weakest))

    def _measured_db(self, node: int) -> float:
        """A change that fading alone could explain is shrunk to nothing."""
        bits, expected, prior = self._bits[node], self._expected[node], self._earlier_doubt_db[node]
        if self._channel.rate_table is None:
            change = np.interp(bits, expected, GAINS_DB)
        else:  # its rate is level over many dB, any of which would explain the bits
            wide, close = np.interp(bits * (1 + np.outer(LEVEL, (-1, 1))), expected, GAINS_DB)
            change = 0.0 if wide[0] <= prior <= wide[1] else np.clip(prior, *close) - prior
        signal = change**2 * self.airtime[node]
        return float(prior + change * (1 - FADING_DB**2 / max(signal, FADING_DB**2)))

    def _listen(self, answered: Array, airtime: Array, position: Array | None) -> None:
        channel, expected, near = self._channel, airtime, airtime
        if position is not None:
            expected, near = self._owed(answered, airtime, position)
        if channel.connect_time:  # a contact that has just broken must connect again
            is_unbroken = answered | ~self._is_connected
            expected = self._anywhere.connected(expected * is_unbroken)
            near = self._near.connected(near * is_unbroken)
        self._unanswered = np.where(answered, 0.0, self._unanswered + expected)
        self._silence = np.where(answered, 0.0, self._silence + near + (expected - near) / AFAR)
        if self._has_edges:
            is_missed = self._unanswered >= MISSED
            self._earlier_doubt_db += self._doubt_db * answered
            deepest = self._weakest - self._earlier_doubt_db + MISSED_DB
            self._doubt_db = np.maximum(self._doubt_db + MISSED_DB * is_missed, deepest) * ~answered
            self._unanswered *= ~is_missed
        else:
            self._doubt_db = UNANSWERED_DB * (self._unanswered >= SILENCE)

    def _owed(self, answered: Array, airtime: Array, position: Array) -> tuple[Array, Array]:
        """(L,) s of the airtime in which bits were to be expected, and of that, from near."""
        channel, expected = self._channel, airtime
        is_near = (norm(channel.sites - flat(position)) <= NEAR) | (not self._searches_nearer)
        # Out of range, silence is what the model expects.
        if channel.rate_table is None:
            expected = airtime * (channel.snr(position) > 0) if channel.has_edges else airtime
            return expected, expected * is_near
        snr, gains = channel.snr(position), np.zeros(len(airtime))
        if self._has_edges:  # and near the edge, it may only be a little weak
            gains = self.gains_db((airtime > 0) & ~answered)
            doubted = np.maximum(GIVEN_UP_DB, self._weakest) - self._margin_db
            is_near &= channel.is_in_range(channel.capacity(snr * from_db(doubted)))
        rates = channel.capacity(snr * from_db(gains))
        least = max(channel.efficiency * channel.rate_table[0, 1], 1e-9)
        expected = airtime * np.minimum(rates / least, 1)
        if channel.connect_time:
            expected = expected * channel.is_in_range(rates)
        return expected, expected * is_near


def _weakest_gains(world: World) -> Array:
    """(L,) dB at which each node is still well in range from the nearest that may be flown."""
    channel, sites = world.channel, world.channel.sites
    assert channel.rate_table is not None
    if world.airspace:
        ways = shapely.shortest_line(world.airspace.free, shapely.points(sites))
        sites = shapely.get_coordinates(ways)[::2]
    # A fixed wing cannot stay overhead.
    radius = world.aircraft.min_speed**2 / world.aircraft.max_acceleration
    positions = at_height(sites, world.lowest_flight(sites)) + np.array([radius, 0, 0])
    best = to_db(channel.snr_of(positions, np.arange(len(sites))))
    return np.asarray(np.minimum(channel.rate_table[0, 0] + WELL_IN_RANGE_DB - best, 0))
