"""The most that each node can send to an aircraft that is at least so far away."""

import numpy as np

from .channel import NEAREST, Channel
from .height_limits import HeightLimits
from .user_link import UserLink
from .values import Array, from_db

RANGES = np.append(0, np.geomspace(1, 1e6, 700))  # m
ANGLES = np.linspace(-90, 90, 361)  # degrees: the edges of the bands in which a ray may lie
HIGHER = (1.5, 2.5, 4.0)  # times the lowest flight, at which a user's rate is sampled too
SURROUNDINGS = 3  # times min_height: how far round a node the slope of the ground is looked at


class Reach:
    """An upper bound on each node's rate, over every allowed height and without diffraction.

    Of a user's own rate, it is only the best that has been sampled.
    """

    def __init__(self, channel: Channel, height_limits: HeightLimits | None) -> None:
        self._channel, z = channel, channel.antennas[:, 2]
        # Straight above each antenna: m up to the lowest and to the highest allowed point.
        self.lowest = (
            height_limits.floor(channel.sites) if height_limits else channel.altitude
        ) - z
        self._gains: Array | None = None
        if channel.user_links:
            ceilings = height_limits.ceiling(channel.sites) - z if height_limits else self.lowest
            best = map(_best_user_rates, channel.user_links, ceilings)
            self._gains = channel.shannon_snr(np.column_stack(list(best)))
            return
        if not height_limits and channel.pattern is None:
            return
        highest = height_limits.ceiling(channel.sites) - z if height_limits else self.lowest
        slopes, around = np.zeros(len(z)), np.inf
        if height_limits and height_limits.area is not None:
            around, highest = SURROUNDINGS * height_limits.min_height, np.full(len(z), np.inf)
            steps = np.linspace(-around, around, 2 + int(2 * around / height_limits.ground.cell))
            nearby = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2)
            slopes = np.array(
                [height_limits.steepest(site + nearby).max() for site in channel.sites]
            )
        kinds, kind = np.unique(
            np.column_stack([self.lowest, highest, slopes]), axis=0, return_inverse=True
        )
        self._gains = np.column_stack(
            [self._best_gains(low, high, slope, around) for low, high, slope in kinds]
        )[:, kind.ravel()]

    def rates(self, distance: Array | float) -> Array:
        """Bit/s of each node (last axis), at a horizontal distance in m or any greater one."""
        channel = self._channel
        if self._gains is None:
            squared = np.maximum(self.lowest**2 + distance**2, NEAREST**2)
            return channel.capacity(channel.snr_at_1m / squared ** (channel.path_loss_exponent / 2))
        row = np.searchsorted(RANGES, distance, side="right") - 1
        return channel.capacity(channel.snr_at_1m * self._gains[row, np.arange(len(self.lowest))])

    def _best_gains(self, lowest: float, highest: float, slope: float, around: float) -> Array:
        """G(θ) / d^2α at each of the ranges, for an antenna on ground that may fall away."""

        def most(at_edges: Array) -> Array:
            return np.asarray(np.maximum(at_edges[1:], at_edges[:-1]))

        pattern, angle = self._channel.pattern, np.radians(ANGLES)
        gain = np.zeros(len(angle) - 1)
        if pattern is not None:
            gain = most(np.interp(ANGLES, *pattern.T))
            band = np.minimum(np.searchsorted(ANGLES, pattern[:, 0], "right") - 1, len(gain) - 1)
            np.maximum.at(gain, band, pattern[:, 1])
        rise = 1.0001 * most(np.sin(angle) + slope * np.cos(angle))  # off the ground, for each m
        nearest = np.clip(lowest / np.maximum(rise, 1e-9), NEAREST, max(around, NEAREST))
        distance = np.maximum(RANGES[:, None] / most(np.cos(angle)), nearest)
        too_high = RANGES[:, None] * np.tan(angle[:-1]) > max(highest, 0)
        gains = from_db(gain) / distance**self._channel.path_loss_exponent
        return np.asarray(np.where(too_high, 0, gains).max(1))


def _best_user_rates(link: UserLink, highest: float) -> Array:
    """Bit/s at each of the ranges or further, for flight up to so many m above the antenna."""
    best = link.profile.max(1)
    for height in {min(times * link.lowest, highest) for times in HIGHER} - {link.lowest}:
        best = np.maximum(best, link.sampled(link.distances, height, link.bearings).max(1))
    return np.asarray(np.interp(RANGES, link.distances, np.maximum.accumulate(best[::-1])[::-1]))
