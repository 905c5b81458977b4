"""The radio as the user states it, and its presets. The manual gives their sources."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator, model_validator

from .radio_datasheet import Receiver, free_space_gain_db, with_preset
from .units import ANGLE, DECIBELS, FREQUENCY, NOISE_DENSITY, POWER, RATE, SHARE, TIME
from .values import Array, Decibels, NonNegative, Number, Positive, Section, from_db

Degrees = Annotated[Number, Field(ge=-90, le=90), ANGLE]
Loss = Annotated[Number, Field(ge=0, le=100), DECIBELS]
DEEPEST_NULL = -25.0  # dB; reflections and the aircraft's tilt fill in a real one


def _dipole() -> list[tuple[float, float]]:
    """Upright, and half a wave long."""
    degrees = np.r_[-90:-70:2.5, -70:70:5, 70:91:2.5]
    angle = np.radians(degrees)
    power = 1.64 * (np.cos(np.pi / 2 * np.sin(angle)) / np.maximum(np.cos(angle), 1e-3)) ** 2
    gain = 10 * np.log10(np.maximum(power, from_db(DEEPEST_NULL)))
    return list(zip(degrees.tolist(), gain.round(2).tolist(), strict=True))


_LTE = np.array([0.1523, 0.2344, 0.3770, 0.6016, 0.8770, 1.1758, 1.4766, 1.9141,
                 2.4063, 2.7305, 3.3223, 3.9023, 4.5234, 5.1152, 5.5547])  # fmt: skip
_LTE_GAP = -np.log(5 * 5e-5) / 1.5
_SPREADING = np.arange(12, 6, -1)
_WIFI_DBM, _WIFI_NOISE_DBM = np.array([-82, -81, -79, -77, -74, -70, -66, -65]), -91
ANTENNAS = {"dipole": _dipole()}
# The usual bandwidth in Hz, the thresholds in dB, and the rates in bit/s for each Hz.
RATES: dict[str, tuple[float, Array, Array]] = {
    "lora": (125e3, 10 - 2.5 * _SPREADING, 0.8 * _SPREADING / 2.0**_SPREADING),
    "wifi": (20e6, _WIFI_DBM - _WIFI_NOISE_DBM, np.array([6, 9, 12, 18, 24, 36, 48, 54]) / 20),
    "lte": (1.08e6, (10 * np.log10(_LTE_GAP * (2**_LTE - 1))).round(1), _LTE),
}


class Environment(Section):
    """The probabilistic line of sight of Al-Hourani, Kandeepan and Lardner (2014)."""

    a: Annotated[Positive, Field(le=90)]
    """With `b`, it sets the chance of a line of sight at each angle of elevation."""
    b: Annotated[Positive, Field(le=10)]
    """For each degree."""
    los_db: Loss
    """The mean loss beyond free space, in sight."""
    nlos_db: Loss
    """The same out of sight."""

    def loss_db(self, degrees: Array) -> Array:
        """Return the mean excess loss at angles of elevation."""
        in_sight = 1 / (1 + self.a * np.exp(np.minimum(-self.b * (degrees - self.a), 700)))
        return np.asarray(in_sight * self.los_db + (1 - in_sight) * self.nlos_db)


ENVIRONMENTS = {
    "suburban": Environment(a=4.88, b=0.43, los_db=0.1, nlos_db=21),
    "urban": Environment(a=9.61, b=0.16, los_db=1, nlos_db=20),
    "dense-urban": Environment(a=12.08, b=0.11, los_db=1.6, nlos_db=23),
    "high-rise-urban": Environment(a=27.23, b=0.08, los_db=2.3, nlos_db=34),
}
PRESETS: dict[str, Iterable[str]] = {
    "gain_by_elevation": ANTENNAS,
    "environment": ENVIRONMENTS,
    "rate_table": RATES,
}


class Radio(Section):
    """The radio that all the nodes have, and the model of its links."""

    bandwidth: Annotated[Positive, FREQUENCY] = 1e6
    """B, of the channel."""
    tx_power: Annotated[Positive, POWER] = 0.01
    """P, of each node."""
    reference_gain_db: Decibels = -40
    """β0, the gain of the channel at 1 m. With a `frequency`, it defaults to that of free space."""
    noise_density_dbm_per_hz: Annotated[Number, Field(ge=-300, le=300), NOISE_DENSITY] = -169
    """N0, at the aircraft's receiver."""
    snr_gap_db: Decibels = 0
    """Γ, by which the real coding falls short of Shannon's."""
    path_loss_exponent: Annotated[Number, Field(ge=1, le=8)] = 2
    """n: the received power falls as the distance to this power."""
    gain_by_elevation: tuple[tuple[Degrees, Decibels], ...] | None = Field(
        default=None, min_length=1, max_length=1000
    )
    """The antennas' pattern, as `[[degrees, dB], ...]` or `dipole`."""
    environment: Environment | None = None
    """How buildings block the line of sight: a preset such as `urban`, or its constants."""
    frequency: Annotated[Number, Field(ge=1e6, le=1e12), FREQUENCY] | None = None
    """Of the carrier. With terrain, it also turns on the loss by diffraction."""
    rate_table: tuple[tuple[Decibels, Annotated[NonNegative, RATE]], ...] | None = Field(
        default=None, min_length=1, max_length=100
    )
    """The radio's rates, as `[[snr in dB, bit/s], ...]`, `lora`, `wifi` or `lte`."""
    shadowing_db: Annotated[Number, Field(ge=0, le=50), DECIBELS] = 3
    """The standard deviation over which a table's rates are averaged. 0 gives sharp edges."""
    efficiency: Annotated[Number, Field(ge=1e-6, le=1), SHARE] = 1
    """The share of the physical rate that is payload, after the protocol and the duty cycle."""
    connect_time: Annotated[Number, Field(ge=0, le=3600), TIME] = 0
    """The airtime that each contact spends before data flows."""
    margin_db: Loss = 0
    """Plans take every link to be this much weaker. A simulation's true links are not."""

    @model_validator(mode="before")
    @classmethod
    def _as_constants(cls, given: Any) -> Any:
        given = {"preset": given} if isinstance(given, str) else given
        if not isinstance(given, dict):
            return given
        return cls._from_datasheet(cls._look_up_tables(with_preset(given)))

    @classmethod
    def _from_datasheet(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The gain follows the frequency. The sensitivity places a table, or makes one."""
        heard = {key: given.pop(key) for key in Receiver.model_fields if key in given}
        if not heard and ("reference_gain_db" in given or given.get("frequency") is None):
            return given
        rest, found = cls.model_validate({"reference_gain_db": 0} | given), dict[str, Any]()
        if rest.frequency:
            found["reference_gain_db"] = free_space_gain_db(rest.frequency)
        if heard:
            receiver = Receiver.model_validate(heard)
            snr = receiver.sensitivity - rest.noise_dbm - rest.snr_gap_db
            if rest.rate_table:
                spare = snr - receiver.threshold_in(rest.rate_table)
                found["noise_density_dbm_per_hz"] = round(rest.noise_density_dbm_per_hz + spare, 3)
            else:
                given["rate_table"] = [(round(snr, 3), receiver.rate)]
        return found | given

    @classmethod
    def _look_up_tables(cls, given: dict[str, Any]) -> dict[str, Any]:
        for key, known in PRESETS.items():
            if isinstance(name := given.get(key), str) and name not in known:
                raise ValueError(
                    f"{key}: {name!r:.40} is no preset; choose from {', '.join(known)}"
                )
        if isinstance(name := given.get("gain_by_elevation"), str):
            given = given | {"gain_by_elevation": ANTENNAS[name]}
        if isinstance(name := given.get("environment"), str):
            given = given | {"environment": ENVIRONMENTS[name]}
        if isinstance(name := given.get("rate_table"), str):
            usual, thresholds, efficiencies = RATES[name]
            bandwidth = cls(bandwidth=given.get("bandwidth", usual)).bandwidth
            rows = np.column_stack([thresholds, (bandwidth * efficiencies).round(3)])
            given = given | {"bandwidth": bandwidth, "rate_table": rows.tolist()}
        return given

    @field_validator("gain_by_elevation")
    @classmethod
    def _angles_rise(cls, rows: Any) -> Any:
        if any(one[0] >= other[0] for one, other in pairwise(rows or ())):
            raise ValueError("the angles must rise from row to row")
        return rows

    @field_validator("rate_table")
    @classmethod
    def _rates_rise(cls, rows: Any) -> Any:
        if any(one[0] >= other[0] or one[1] > other[1] for one, other in pairwise(rows or ())):
            raise ValueError("the thresholds and the rates must rise from row to row")
        if rows and not rows[-1][1]:
            raise ValueError("every rate is 0")
        return rows

    @property
    def pattern(self) -> Array | None:
        """G(θ), the antenna's gain less the environment's loss: rows of degrees and dB."""
        antenna = np.array(self.gain_by_elevation or [(0, 0)], float)
        if not self.environment:
            return antenna if self.gain_by_elevation else None
        degrees = np.union1d(antenna[:, 0], np.arange(0, 90.1, 0.5))
        loss = self.environment.loss_db(np.maximum(degrees, 0))
        return np.column_stack([degrees, (np.interp(degrees, *antenna.T) - loss).round(4)])

    @property
    def noise_dbm(self) -> float:
        """The noise power, N0 B."""
        return float(self.noise_density_dbm_per_hz + 10 * np.log10(self.bandwidth))

    def snr_at_1m(self, tx_power: Array) -> Array:
        """Return γ_l of (5), (L,), for each node's transmit power in W."""
        noise = 1e-3 * from_db(self.noise_density_dbm_per_hz) * self.bandwidth
        return np.asarray(tx_power * from_db(self.reference_gain_db - self.snr_gap_db) / noise)
