"""The multipliers of an augmented Lagrangian, in Powell's form: shifts of the limits.

A penalty k (g + s)₊² / 2 on a limit g ≤ 0 that is tightened by s has the multiplier k s. Once the
route has settled, s becomes the excess (g + s)₊ that is left.
"""

import numpy as np

from ....model.values import Array
from ...compiler import inner

ZONE, HEIGHT = 5, 6  # columns, in m; those before are the aircraft's five limits, and relative
LARGEST = np.array([0.2] * 5 + [20.0, 20.0])  # for a route that cannot keep a limit at all


# Shifts are (N, 2, limits): each slot's shifts, and the most by which it breaks each shifted limit,
# which the penalties fill in. With no slots, a penalty is plain.
SHIFT, EXCESS = 0, 1
UNSHIFTED = np.zeros((0, 2, len(LARGEST)))


@inner
def shift_of(shifts: Array, n: int, limit: int) -> float:
    """Return by how much a limit is tightened in slot n."""
    return float(shifts[n, SHIFT, limit]) if len(shifts) else 0.0


@inner
def note_excess(shifts: Array, n: int, limit: int, excess: float) -> None:
    """Record by how much a limit is broken at one point of slot n."""
    if len(shifts):
        shifts[n, EXCESS, limit] = max(shifts[n, EXCESS, limit], excess)
