"""The aircraft's outline as triangles, one unit across: x is forward, y left and z up."""

import numpy as np

from ...model.aircraft import Airframe, FixedWing
from ...model.values import Array

BODY = [(0.42, 0), (0.32, 0.05), (0, 0.05), (-0.4, 0)]
WING = [(0.2, 0), (0.08, 0.5), (-0.02, 0.5), (0, 0)]
TAIL = [(-0.26, 0), (-0.35, 0.19), (-0.42, 0.19), (-0.4, 0)]
FIN = [[(-0.24, 0, 0), (-0.42, 0, 0.16), (-0.4, 0, 0)]]
HULL = [(0.26, 0), (0.08, 0.09), (-0.14, 0.09), (-0.14, 0)]
ARM = np.array([(0.025, -0.025), (0.305, 0.255), (0.255, 0.305), (-0.025, 0.025)])
ANGLES = np.linspace(0, 2 * np.pi, 14, endpoint=False)
ROTOR = 0.28 + 0.17 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def triangles(aircraft: Airframe) -> Array:
    """Return an aircraft's outline, (count, 3, 3)."""
    if isinstance(aircraft, FixedWing):
        return np.vstack([*map(_both_sides, (BODY, WING, TAIL)), FIN])
    return np.vstack([*map(_both_sides, (HULL, ARM, -ARM, ROTOR, -ROTOR))])


def _both_sides(outline: object) -> Array:
    """A flat convex outline, and its mirror image."""
    corners = np.pad(np.array(outline, float), ((0, 0), (0, 1)))
    fan = np.array([corners[[0, k, k + 1]] for k in range(1, len(corners) - 1)])
    return np.vstack([fan, fan * [1, -1, 1]])
