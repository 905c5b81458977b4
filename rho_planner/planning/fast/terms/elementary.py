"""A logarithm and an exponential, to ten digits, in plain arithmetic.

The C library's are calls, which keep the compiler from doing several slots at once.
"""

from math import log, sqrt

import numpy as np

from ...compiler import inner

LN2 = log(2)
MANTISSA = 52  # bits
ROOT_HALF = int(np.float64(sqrt(0.5)).view(np.int64))
ROUNDER = 1.5 * 2.0**MANTISSA  # added to a number, it leaves the nearest integer in the last bits


@inner
def ln(x: float) -> float:
    """Return the natural logarithm of a positive number."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - ROOT_HALF) >> MANTISSA
    rest = np.int64(bits - (twos << MANTISSA)).view(np.float64)  # from √½ to √2
    s = (rest - 1) / (rest + 1)
    z = s * s
    series = 2 + z * (2 / 3 + z * (2 / 5 + z * (2 / 7 + z * (2 / 9 + z * (2 / 11)))))
    return float(np.int32(twos) * LN2 + s * series)


@inner
def exponential(x: float) -> float:
    """Return e to the power of a number between −700 and 700."""
    rounded = x * (1 / LN2) + ROUNDER
    r = x - (rounded - ROUNDER) * LN2
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880))))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    twos = np.float64(rounded).view(np.int64) << MANTISSA
    return float(np.int64(np.float64(series).view(np.int64) + twos).view(np.float64))
