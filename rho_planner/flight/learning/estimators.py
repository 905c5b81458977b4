"""What is learnt in flight: each node's gain, which nodes are silent, the wind, the energy."""

from math import exp, sqrt

import numpy as np
import shapely

from ...model.contacts import Connecting
from ...model.values import Array, at_height, flat, from_db, norm, to_db
from ...model.world import World

GAINS_DB = np.arange(-80.0, 41.0)
GAIN_MEMORY = 60.0  # s of a node's own airtime
FADING_DB = 1.5  # the scatter of an estimate from one second of airtime
SILENCE = 1.0  # s of airtime without a bit
NEAR, AFAR = 150.0, 30.0  # m; and the s of silence from further off that count as one
LEVEL = 0.03  # of the bits: a difference that tells nothing of the gain, under a rate table
MISSED = 0.15  # s of airtime without a bit, after which a short link is approached more closely
WELL_IN_RANGE_DB = 2.0
UNANSWERED_DB = -10.0  # so that the route draws nearer


class GainEstimator:
    """Estimates each node's gain: that at which the model gives the bits that were measured."""

    def __init__(self, world: World, *, searches_nearer: bool = False) -> None:
        """For a sortie it `searches_nearer`: silence from afar then counts for little."""
        channel = world.channel.with_margin(0)
        nodes, self._searches_nearer = len(channel.sites), searches_nearer
        self._channel, self._gains = channel, from_db(GAINS_DB)
        self._bits, self._expected = np.zeros(nodes), np.zeros((nodes, len(GAINS_DB)))
        self.airtime = np.zeros(nodes)  # s of evidence
        self._unanswered = np.zeros(nodes)  # s of airtime in range since the last bit
        self._silence = np.zeros(nodes)  # the same, with silence from afar discounted
        self._was_missed = np.zeros(nodes, bool)  # where the model had it in range
        self._anywhere, self._near = Connecting(channel), Connecting(channel)
        self._is_connected = np.zeros(nodes, bool)
        # A sortie does not give a node up on a guess: it must still be worth trying from overhead.
        self._has_edges = searches_nearer and channel.rate_table is not None
        self._weakest = _weakest_gains(world) if self._has_edges else np.full(nodes, -np.inf)

    @property
    def silent(self) -> Array:
        """(L,) true for a node that has had airtime and sent nothing."""
        return self._silence >= SILENCE

    def observe(self, bits: Array, airtime: Array, position: Array | None) -> Array:
        """Take in (L,) bits and airtime, and return the airtime in which those bits could flow.

        Without a position, it only learns who answered.
        """
        self._listen(bits > 0, airtime, position)
        if self._channel.connect_time:  # a contact's first bits took an unknown part of the time
            airtime, self._is_connected = airtime * self._is_connected, bits > 0
        if position is None or not len(heard := np.flatnonzero((bits > 0) & (airtime > 0))):
            return airtime
        kept = np.exp(-airtime[heard] / GAIN_MEMORY)
        rates = self._channel.capacity(self._channel.snr(position)[heard, None] * self._gains)
        self._expected[heard] = kept[:, None] * self._expected[heard] + airtime[heard, None] * rates
        self._bits[heard] = kept * self._bits[heard] + bits[heard]
        self.airtime[heard] = kept * self.airtime[heard] + airtime[heard]
        return airtime

    def gains_db(self) -> Array:
        """Return each node's gain. One that fading alone could explain is shrunk to nothing."""
        gains = np.zeros(len(self._bits))
        for node in np.flatnonzero(self.airtime).tolist():
            gain = self._gain_of(node)
            if (signal := gain**2 * self.airtime[node]) > FADING_DB**2:
                gains[node] = gain * (1 - FADING_DB**2 / signal)
        is_unheard = self._was_missed & (self.airtime == 0)
        is_doubted = ((self._unanswered >= SILENCE) | is_unheard) & ~self.silent
        return np.asarray(np.maximum(gains + UNANSWERED_DB * is_doubted, self._weakest))

    def _gain_of(self, node: int) -> float:
        """A table's rate is level over many dB, any of which would explain the bits."""
        bits, expected = self._bits[node], self._expected[node]
        if self._channel.rate_table is None:
            return float(np.interp(bits, expected, GAINS_DB))
        low, high = np.interp(bits * np.array([1 - LEVEL, 1 + LEVEL]), expected, GAINS_DB)
        return float(np.clip(UNANSWERED_DB * self._was_missed[node], low, high))

    def _listen(self, answered: Array, airtime: Array, position: Array | None) -> None:
        channel, is_near, expected = self._channel, np.ones(len(airtime), bool), airtime
        if position is not None and self._searches_nearer:
            is_near = norm(channel.sites - flat(position)) <= NEAR
        if position is not None and channel.rate_table is not None:
            # Out of range, silence is what the model expects.
            snr, least = channel.snr(position), channel.efficiency * channel.rate_table[0, 1]
            rates = channel.capacity(snr)
            expected = airtime * np.minimum(rates / max(least, 1e-9), 1)
            if self._searches_nearer:  # and near the edge, it may only be a little weak
                doubted = from_db(np.maximum(UNANSWERED_DB, self._weakest))
                is_near &= channel.is_in_range(channel.capacity(snr * doubted))
            if channel.connect_time:
                expected = expected * channel.is_in_range(rates)
        near = expected * is_near
        if channel.connect_time:
            expected, near = self._anywhere.connected(expected), self._near.connected(near)
        self._unanswered = np.where(answered, 0.0, self._unanswered + expected)
        self._silence = np.where(answered, 0.0, self._silence + near + (expected - near) / AFAR)
        self._was_missed |= self._has_edges & (self._unanswered >= MISSED)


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


class EnergyEstimator:
    """Estimates the ratio of measured to modelled energy."""

    MEMORY = 300.0  # s

    def __init__(self, power: float) -> None:
        self._measured = self._modelled = 3 * power  # a few seconds of belief in the model

    @property
    def ratio(self) -> float:
        """The joules drawn for each modelled one."""
        return min(max(self._measured / self._modelled, 0.05), 20.0)

    def observe(self, measured: float, modelled: float, seconds: float) -> None:
        """Take in the measured and the modelled joules of so many seconds."""
        kept = exp(-seconds / self.MEMORY)
        if measured or modelled:  # of a burst of reports, the first has all the model's joules
            self._measured = kept * self._measured + measured
            self._modelled = kept * self._modelled + modelled


class WindEstimator:
    """Estimates the mean wind and the gusts.

    A long mean, begun again when a short one leaves it by more than gusts would explain.
    """

    LONG, SHORT, QUICK = 300.0, 10.0, 1.0  # s
    SENSOR_NOISE = 0.15  # m/s that is left after the quick mean, and is no gust

    def __init__(self, forecast: Array) -> None:
        self.mean = self.latest = self._recent = forecast
        self._variance, self._seconds, self._age = 0.0, 0.0, 0.0
        self._time: float | None = None

    @property
    def has_readings(self) -> bool:
        """Whether any wind has been measured."""
        return self._time is not None

    @property
    def gust(self) -> float:
        """The gusts' RMS along one axis, in m/s."""
        return sqrt(max(0.0, self._variance - self.SENSOR_NOISE**2))

    @property
    def doubt(self) -> float:
        """About how far, in m/s, the mean may be from the truth."""
        return self.gust * sqrt(12 / (self._age + 6)) + 0.3 / sqrt(self._age + 0.1)

    def observe(self, time: float, wind: Array) -> None:
        """Take in the air's velocity, (2,) m/s, at a time in s."""
        step = 0.1 if self._time is None else min(time - self._time, 1.0)
        if step <= 0:
            return
        self._time, self._seconds, self._age = time, self._seconds + step, self._age + step

        def blend(old: Array, memory: float) -> Array:
            return np.asarray(old + (wind - old) * min(1.0, step / memory))

        self.latest = blend(self.latest, min(self.QUICK, self._seconds))
        self._recent = blend(self._recent, min(self.SHORT, self._seconds))
        self.mean = blend(self.mean, min(self.LONG, self._age))
        # Capped, so that a step in the wind is not taken for a gust.
        scatter = min(float(norm(self.latest - self._recent)) ** 2, 9 * self._variance + 1)
        self._variance += (scatter - self._variance) * step / min(self._seconds + 2, 120.0)
        if norm(self._recent - self.mean) > 1 + 2 * self.gust:
            self.mean, self._age = self._recent, self.SHORT / 2
