"""One colour for each node, the same in pictures and in rviz."""

import colorsys

import numpy as np

from ...model.values import Array

# Okabe and Ito's palette, which colour-blind readers can tell apart.
FIRST = ("0072B2", "E69F00", "009E73", "CC79A7", "D55E00", "56B4E9", "8C7B00")
GOLDEN = 0.381966


def node_colours(count: int) -> Array:
    """Return rows of red, green and blue, from 0 to 1."""
    if count <= len(FIRST):
        return np.array([[byte / 255 for byte in bytes.fromhex(code)] for code in FIRST[:count]])
    return np.array(
        [colorsys.hsv_to_rgb(k * GOLDEN % 1, 0.75, 0.85 - 0.12 * (k % 3)) for k in range(count)]
    )
