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
        """γ_l of (5), (L,), for each node's transmit power in W."""
        noise = 1e-3 * from_db(self.noise_density_dbm_per_hz) * self.bandwidth
        return np.asarray(tx_power * from_db(self.reference_gain_db - self.snr_gap_db) / noise)


@dataclass(frozen=True)
class Channel:
    sites: Array  # w_l: (L, 2) m
    snr_at_1m: Array  # γ_l: (L,)
    altitude: float  # H, m
    bandwidth: float  # B, Hz
    path_loss_exponent: float  # 2α

    def snr_at_range(self, squared_range: Array | float) -> Array:
        """γ_l / (H² + d²)^α of (5), with the nodes on the last axis, at a range d² in m²."""
        path_loss = (self.altitude**2 + squared_range) ** (self.path_loss_exponent / 2)
        return np.asarray(self.snr_at_1m / path_loss)

    def snr(self, position: Array) -> Array:
        """(..., L) at positions (..., 2) m."""
        east = position[..., 0, None] - self.sites[:, 0]
        north = position[..., 1, None] - self.sites[:, 1]
        return self.snr_at_range(east**2 + north**2)

    def capacity(self, snr: Array) -> Array:
        """B log2(1 + snr) of (4): the bit/s of a node that has the whole channel."""
        return np.asarray(self.bandwidth / np.log(2) * np.log1p(snr))

    def rates(self, position: Array) -> Array:
        """R_l of (11) at a share of one: (..., L) bit/s at positions (..., 2) m."""
        return self.capacity(self.snr(position))

    def rates_at_range(self, distance: Array | float) -> Array:
        """Bit/s of each node (last axis) at a horizontal distance in m."""
        return self.capacity(self.snr_at_range(distance**2))

    def with_gains(self, gains_db: Array) -> "Channel":
        """The same channel with each node's link stronger by so many dB, (L,)."""
        return replace(self, snr_at_1m=self.snr_at_1m * from_db(gains_db))
