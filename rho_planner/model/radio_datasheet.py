"""A radio's constants, from its datasheet or a preset. The manual gives the sources."""

from collections.abc import Mapping, Sequence
from math import log, log10, pi
from typing import Annotated, Any

from pydantic import Field

from .units import LEVEL, RATE
from .values import LIGHT_SPEED, Number, Positive, Section

# Of a typical receiver: thermal noise, and 17 dB for its noise figure and its demodulator.
DBM_FOR_ONE_BIT_A_SECOND = -174 + 17
SAME_RATE = 1.15  # the ratio within which a data_rate is a row of the table
_IN_THE_FIELD = {"path_loss_exponent": 2.2, "margin_db": 3}
RADIOS: dict[str, dict[str, Any]] = {
    "wifi": _IN_THE_FIELD | {
        "tx_power": "15 dBm", "frequency": "2437 MHz", "rate_table": "wifi",
        "noise_density_dbm_per_hz": -164, "efficiency": 0.37, "connect_time": 6,
    },
    "bluetooth-le": _IN_THE_FIELD | {
        "tx_power": "0 dBm", "frequency": "2440 MHz", "bandwidth": "1 MHz",
        "sensitivity": -95, "data_rate": "1 Mbit/s", "efficiency": 0.24, "connect_time": 3,
    },
    "zigbee": _IN_THE_FIELD | {
        "tx_power": "8 dBm", "frequency": "2440 MHz", "bandwidth": "2 MHz",
        "sensitivity": -100, "data_rate": "250 kbit/s", "efficiency": 0.37, "connect_time": 1,
    },
    "lora": _IN_THE_FIELD | {
        "tx_power": "14 dBm", "frequency": "868 MHz", "rate_table": "lora",
        "noise_density_dbm_per_hz": -168, "efficiency": 0.005,
    },
}  # fmt: skip
KEYS = ("preset", "sensitivity", "data_rate")


class Receiver(Section):
    """The weakest signal that a radio hears, and at which rate."""

    sensitivity: Annotated[Number, Field(ge=-170, le=-20), LEVEL]
    """The weakest signal that the aircraft's receiver hears."""
    data_rate: Annotated[Positive, RATE] | None = None
    """The rate for which that sensitivity holds. By default it is the table's slowest."""

    @property
    def rate(self) -> float:
        """In bit/s: as it is given, or else that of a typical receiver of this sensitivity."""
        typical = 10 ** ((self.sensitivity - DBM_FOR_ONE_BIT_A_SECOND) / 10)
        return self.data_rate or float(f"{typical:.2g}")

    def threshold_in(self, table: Sequence[tuple[float, float]]) -> float:
        """Return the snr, in dB, of the table's row for its rate: by default the slowest."""
        rows = [(snr, rate) for snr, rate in table if rate]
        wanted = self.data_rate or rows[0][1]
        snr, rate = min(rows, key=lambda row: abs(log(row[1] / wanted)))
        if abs(log(rate / wanted)) > log(SAME_RATE):
            raise ValueError(
                f"data_rate: {wanted:g} bit/s is not in the rate_table, whose nearest is {rate:g}"
            )
        return snr


def with_preset(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return a radio's keys with its `preset` written out under them. Raises ValueError."""
    own = {key: value for key, value in keys.items() if key != "preset"}
    if (name := keys.get("preset")) is None:
        return own
    if not (isinstance(name, str) and name in RADIOS):
        raise ValueError(f"{name!r:.40} is no preset; choose from {', '.join(RADIOS)}")
    outdated = {
        "sensitivity": ["noise_density_dbm_per_hz"],
        "data_rate": ["sensitivity"],
        "rate_table": ["data_rate"],
    }
    dropped = {key for given in own for key in outdated.get(given, ())}
    return {key: value for key, value in RADIOS[name].items() if key not in dropped} | own


def free_space_gain_db(frequency: float) -> float:
    """Return the gain at 1 m between isotropic antennas, by Friis, at so many Hz."""
    return round(20 * log10(LIGHT_SPEED / (4 * pi * frequency)), 2)


def keeps_the_papers_gain(radio: object, terrain: object) -> bool:
    """Return whether a radio is written as when its frequency served only for diffraction."""
    if not (terrain and isinstance(radio, dict)) or radio.keys() & {"reference_gain_db", *KEYS}:
        return False
    try:
        return float(radio["frequency"]) > 0
    except (KeyError, TypeError, ValueError):
        return False
