"""Whether a log's levels and heights can be what their titles say."""

import numpy as np

from ..values import Array
from .ranges import RSSI, SNR

MARKERS = (0, -1, 99, -99, 127, -127, 128, -128, 255)  # that radios write for no reading
FAINT = -70.0  # a column that is typically below this is a power, and no snr
GAP = 10.0  # dB between a marker and the nearest true reading


def lacks_its_sign(levels: Array, distances: Array) -> bool:
    """Return whether an RSSI has lost its minus sign. Raises ValueError if it is no dBm."""
    given = (levels != 0) & (abs(levels) != 127) & (levels != 255)
    if not given.any() or np.median(levels[given]) < 0:
        return False
    if RSSI.holds(-np.median(levels[given])) and rises_with(levels[given], distances[given]):
        return True
    raise ValueError(
        "is positive, so it is not in dBm; convert it from the radio's own scale, by its manual"
    )


def rises_with(levels: Array, distances: Array) -> bool:
    """Return whether the levels are higher far from the node than near it."""
    near = distances <= np.median(distances)
    return not near.all() and bool(np.median(levels[~near]) > np.median(levels[near]) + 1)


def markers_in(levels: Array, *, is_rssi: bool) -> Array:
    """Return where a number stands for no reading.

    Raises ValueError if few can be readings at all.
    """
    possible = RSSI if is_rssi else SNR
    is_outside = ~np.asarray(possible.holds(levels))
    typical = float(np.median(distinct := np.unique(levels)))
    if len(distinct) > 3 and (not possible.holds(typical) or (not is_rssi and typical < FAINT)):
        raise ValueError(f"{typical:g} is no level in {possible.unit}; check what the column holds")
    values, counts = np.unique(levels[~is_outside], return_counts=True)
    for k in np.flatnonzero(np.isin(values, MARKERS)) if len(values) > 3 else ():
        apart = np.delete(abs(values - values[k]), k)
        beside = np.delete(counts, k)[np.argsort(apart)[:4]].max()
        # At either end such a pile is the receiver's floor or ceiling, which the fit allows for.
        is_spike = 0 < k < len(values) - 1 and counts[k] >= max(5, 2 * beside + 3 * beside**0.5)
        if is_spike or apart.min() > GAP:
            is_outside |= levels == values[k]
    return is_outside


def is_saturated(snr: Array, rssi: Array) -> bool:
    """Whether the strongest packets gain less than half as much in snr as they do in RSSI."""
    both = np.asarray(SNR.holds(snr)) & RSSI.holds(rssi)
    if both.sum() < 30:
        return False
    order = np.argsort(rssi[both])
    rises = [
        np.median(top) - np.median(next_down)
        for *_, next_down, _, top in (np.array_split(v[both][order], 8) for v in (snr, rssi))
    ]
    return bool(rises[1] > 3 and rises[0] < rises[1] / 2)


def is_above_the_sea(
    as_given: Array, over_sea: Array | None, planned: float, *, is_usually_so: bool
) -> bool:
    """Return whether an untitled height is above the sea, from the heights that it gives.

    Those are `over_sea` if it is, which needs the ground's elevation, and `as_given` if it is not.
    """
    is_too_high = bool(np.percentile(as_given, 2) > max(2 * planned, planned + 100))
    if over_sea is None:
        return is_too_high
    one, other = float(np.median(over_sea)), float(np.median(as_given))
    if is_near(one, planned) != is_near(other, planned):
        return is_near(one, planned)
    return one > 0 and (is_usually_so or is_too_high)


def is_near(height: float, planned: float) -> bool:
    """Return whether a logged height is about the planned one."""
    return abs(height - planned) <= 0.25 * planned + 5
