"""The radio links from the ground nodes to the aircraft."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from .values import Array, Decibels, Number, Positive, Section, from_db


class Radio(Section):
    bandwidth: Positive = 1e6  # Hz
    tx_power: Positive = 0.01  # W
    reference_gain_db: Decibels = -40  # at 1 m
    noise_density_dbm_per_hz: Decibels = -169
    snr_gap_db: Decibels = 0
    path_loss_exponent: Annotated[Number, Field(ge=1, le=8)] = 2

    def snr_at_1m(self, tx_power: Array) -> Array:
        noise = 1e-3 * from_db(self.noise_density_dbm_per_hz) * self.bandwidth
        return np.asarray(tx_power * from_db(self.reference_gain_db - self.snr_gap_db) / noise)


@dataclass(frozen=True)
class Channel:
    sites: Array  # m, one row a node
    snr_at_1m: Array
    altitude: float  # m
    bandwidth: float  # Hz
    path_loss_exponent: float

    def snr_at_range(self, squared_range: Array | float) -> Array:
        """Each node's SNR (last axis) at a squared horizontal distance in m²."""
        path_loss = (self.altitude**2 + squared_range) ** (self.path_loss_exponent / 2)
        return np.asarray(self.snr_at_1m / path_loss)

    def snr(self, position: Array) -> Array:
        east = position[..., 0, None] - self.sites[:, 0]
        north = position[..., 1, None] - self.sites[:, 1]
        return self.snr_at_range(east**2 + north**2)

    def capacity(self, snr: Array) -> Array:
        """Bit/s of a node that has the whole channel."""
        return np.asarray(self.bandwidth / np.log(2) * np.log1p(snr))

    def rates(self, position: Array) -> Array:
        return self.capacity(self.snr(position))

    def rates_at_range(self, distance: Array | float) -> Array:
        return self.capacity(self.snr_at_range(distance**2))

    def with_gains(self, gains_db: Array) -> "Channel":
        return replace(self, snr_at_1m=self.snr_at_1m * from_db(gains_db))
