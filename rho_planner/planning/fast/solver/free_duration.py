"""A free duration, eliminated as the shares are.

Flying the same route s times as slowly brings exactly s times the bits. So s = 1 / η fetches just
the demand, and the energy is a function of the route alone. Where the duration must stand still,
a penalty on the data that is lacking holds η at one.
"""

from math import log
from typing import NamedTuple

import numpy as np

from ....model.values import Array

SHARPNESS = 40  # of the change from the duration that the data needs to the shortest allowed
SHRINK = 0.7  # at most, in one descent: with data to spare, the route must get shorter first
MOST_WORTH, SHORTFALL = 1.2, 0.01  # the penalty's slope by log η; and the width of its bend


class Stretching(NamedTuple):
    """The derivatives of the cost of motion by σ = log s."""

    by_data: float  # dσ / d(−log η): 0 where the shortest duration holds instead
    slope: float  # by σ
    gradient: Array  # of its slope by σ, as each slot's gradient
    curvature: float  # by σ


def stretch_for(common_bits: float, least: float) -> tuple[float, float]:
    """Return the stretch s that meets the demand, and how much of it is the demand's doing."""
    needed, allowed = -SHARPNESS * np.log(common_bits), SHARPNESS * np.log(least)
    both = np.logaddexp(needed, allowed)
    return float(np.exp(both / SHARPNESS)), float(np.exp(needed - both))


def shortfall(common_bits: float, worth: float) -> tuple[float, float, float]:
    """Return the penalty on unmet demand, with its slope and curvature by −log η."""
    lack = -log(common_bits) / SHORTFALL - log(MOST_WORTH / worth - 1)
    bent = float(np.logaddexp(0, lack))
    share = float(np.exp(lack - bent))
    return (
        MOST_WORTH * SHORTFALL * bent,
        MOST_WORTH * share,
        MOST_WORTH * share * (1 - share) / SHORTFALL,
    )


def coupled(answers: Array, sides: Array, curvature: float) -> Array:
    """Return how much of each of three steps makes the step in which σ follows the route.

    The rows of `sides` are the gradients of the cost, of its slope by σ, and of σ, all whitened.
    Those of `answers` are the steps that each would give alone.
    """
    (g_b, b_b, s_b), (g_s, b_s, s_s) = sides[1:] @ answers.T
    curvature = max(curvature, 1.05 * b_b)  # keeps the model convex
    system = [[1 + b_s + curvature * s_s, s_s], [b_b + curvature * s_b, 1 + s_b]]
    stretch, pull = np.linalg.solve(system, [g_s, g_b])
    return np.array([1, -stretch, -pull - curvature * stretch])
