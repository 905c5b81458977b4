"""The tables of a user's own power and rate."""

from functools import lru_cache
from math import ceil

import numpy as np

from ....errors import BadInputError
from ....model.aircraft import Airframe
from ....model.user_link import BEARINGS, SCALE, UserLink
from ....model.values import Array
from ....model.world import World
from .tables import Table

SPEEDS, TURNS, CLIMBS = 100, 25, 60  # samples, at most
CLIMB_STEP = 0.2  # m/s, at least
ANGLES = np.radians(np.arange(-90.0, 91, 2))  # of elevation
ROUNDING = 4  # samples of distance over which a step is rounded: about 1 dB in free space
TAIL_SCALE, TAIL_EXPONENT = 100.0, 0.4  # m; of the distance squared
MOST_SAMPLES = 30e6


@lru_cache(maxsize=8)
def power_table(aircraft: Airframe, *, climbs: bool) -> Table:
    """Return W by the airspeed, the acceleration squared and the climb, within the limits."""
    slowest = max(aircraft.min_speed, aircraft.max_speed / 1000)
    speeds = np.linspace(slowest, aircraft.max_speed, SPEEDS)
    squares, rates = np.linspace(0, aircraft.max_acceleration**2, TURNS), np.zeros(1)
    if climbs:  # one sample is level flight, where the power may have a corner
        step = max(CLIMB_STEP, (aircraft.max_climb + aircraft.max_sink) / CLIMBS)
        rates = step * np.arange(-ceil(aircraft.max_sink / step), 1 + aircraft.max_climb / step)
    grid = np.meshgrid(speeds, np.sqrt(squares), rates, indexing="ij")
    return Table.on((speeds, squares, rates), aircraft.power(*grid)[None])


def link_table(world: World, tail: float) -> Table:
    """Return each node's log snr by log distance², the angle of elevation and the bearing.

    In level flight the distance is taken as if the aircraft were `SCALE` m above the antenna.
    `tail` is as for a table of rates.
    """
    channel, limits = world.channel, world.height_limits
    is_directional = channel.is_directional
    stride = 2 if limits and is_directional else 1
    axes = (
        channel.user_links[0].log_squares[::stride],
        (ANGLES if limits.area is not None else ANGLES[ANGLES >= 0])[::stride]
        if limits
        else np.zeros(1),
        BEARINGS[::stride] if is_directional else np.zeros(1),
    )
    shape = tuple(map(len, axes))
    if len(channel.user_links) > (most := int(MOST_SAMPLES / np.prod(shape))):
        raise BadInputError(f"rate: on a site like this, the limit for it is {most} nodes")
    rates = [_rates(link, axes[1], stride, tail) for link in channel.user_links]
    logs = [np.log(np.maximum(channel.shannon_snr(each), 1e-200)) for each in rates]
    return Table.on(axes, np.array([np.broadcast_to(each, shape) for each in logs]))


def _rates(link: UserLink, angles: Array, stride: int, tail: float) -> Array:
    """(R, A, B) bit/s. A step gives no slope to follow, so it is rounded, on its inner side."""
    squares = np.exp(link.log_squares[::stride])[:, None]
    rates = link.profile[:, None] if len(angles) == 1 else link.in_space(angles, stride)
    top = rates.max()
    if link.has_sharp_edges:
        from scipy.ndimage import gaussian_filter1d, minimum_filter1d

        for axis, width in enumerate((ROUNDING // stride, 1, 1)):
            inside = minimum_filter1d(rates, 2 * width + 1, axis, mode="nearest")
            rates = gaussian_filter1d(inside, width, axis, mode="nearest")
    pull = (1 + (squares - SCALE**2) / TAIL_SCALE**2) ** -TAIL_EXPONENT
    return np.asarray(rates + link.has_edges * tail * top * pull[..., None])
