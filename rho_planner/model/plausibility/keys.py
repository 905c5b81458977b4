"""Doubts about the values of a scenario."""

from collections.abc import Iterator

from ..scenario import Scenario
from . import ranges


def doubts_about(scenario: Scenario) -> Iterator[str]:
    """Yield a warning for each value that is allowed, but unlikely to be meant."""
    radio, aircraft = scenario.radio, scenario.aircraft
    loudest = max(scenario.nodes, key=lambda node: node.tx_power or 0)
    hours = (scenario.battery_energy or 0) / aircraft.power(aircraft.cruise_speed, 0.0) / 3600
    for key, value, usual in (
        ("radio.tx_power", radio.tx_power, ranges.TX_POWER),
        (f"tx_power of {loudest.name!r}", loudest.tx_power, ranges.TX_POWER),
        ("radio.bandwidth", radio.bandwidth, ranges.BANDWIDTH),
        ("radio.reference_gain_db", radio.reference_gain_db, ranges.REFERENCE_GAIN),
        ("radio.noise_density_dbm_per_hz", radio.noise_density_dbm_per_hz, ranges.NOISE_DENSITY),
        ("aircraft.mass", aircraft.mass, ranges.MASS),
        ("the endurance on battery_energy", round(float(hours), 1), ranges.ENDURANCE),
        ("altitude", scenario.altitude, ranges.HEIGHT),
        ("min_height", scenario.min_height, ranges.HEIGHT),
    ):
        if value is not None and not usual.holds(value):
            yield usual.complaint(key, value)
