"""The multipliers of an augmented Lagrangian, in Powell's form: shifts of the limits.

A penalty k (g + s)₊² / 2 on a limit g ≤ 0 that is tightened by s has the multiplier k s. Once the
route has settled, s becomes the excess (g + s)₊ that is left.
"""

from typing import NamedTuple

import numpy as np

from ....model.values import Array
from ...compiler import inner

ZONE, HEIGHT = 5, 6  # columns, in m; those before are the aircraft's five limits, and relative
LARGEST = np.array([0.2] * 5 + [20.0, 20.0])  # for a route that cannot keep a limit at all


class Shifts(NamedTuple):
    """A row for each slot, and a column for each limit. With no rows, a penalty is plain."""

    now: Array
    excess: Array  # filled in by the penalties: the most by which each shifted limit is broken


UNSHIFTED = Shifts(np.zeros((0, len(LARGEST))), np.zeros((0, len(LARGEST))))


@inner
def shift_of(shifts: Shifts, n: int, limit: int) -> float:
    """Return by how much a limit is tightened in slot n."""
    return float(shifts.now[n, limit]) if len(shifts.now) else 0.0


@inner
def note_excess(shifts: Shifts, n: int, limit: int, excess: float) -> None:
    """Record by how much a limit is broken at one point of slot n, if that is wanted."""
    if len(shifts.excess):
        shifts.excess[n, limit] = max(shifts.excess[n, limit], excess)
