"""Each node's rate along a route, and the derivatives of the bits that it sends.

Gains and losses are in nats here: natural logarithms of ratios of power.
"""

from dataclasses import replace
from functools import lru_cache
from math import asinh, atan2, cos, exp, log, sin, sqrt
from typing import NamedTuple

import numpy as np

from ....model.channel import NEAREST, SHARP_DB
from ....model.user_link import SCALE
from ....model.values import Array, to_complex
from ....model.world import World
from ...compiler import Plain, compiled, inner
from .curves import NO_CURVE, Curve, look_up
from .elementary import exponential, ln
from .slot import (
    LEVEL,
    Weights,
    add_curvature,
    add_slope,
    blend,
    blend_up,
    dot,
    position_weights,
    toward,
)
from .tables import NO_TABLE, Table, Three, interpolate, interpolate_along_x
from .user_tables import link_table

NATS = log(10) / 10  # in a dB
ANGLES = np.arange(-94.0, 95, 2)  # degrees at which an antenna's pattern is sampled
ROUNDED_LOSS = 0.25  # nats over which the onset of diffraction is spread
CLEAR = -2.0  # the ν below which there is no loss
TAIL = 1e-3  # of a table's top rate: a faint pull toward a node that is out of its range


class Links(NamedTuple):
    """The channel as the compiled terms see it."""

    sites: Array
    depths: Array  # m from each antenna up to the points' z = 0
    snr_at_1m: Array
    worth: Array  # scaled bit/s for each nat/s/Hz
    half_exponent: float
    pattern: Curve  # of the elevation in radians
    table: Curve  # nat/s/Hz, of the logarithm of the snr
    user: Table = NO_TABLE  # each node's log snr, in place of the exponent and the pattern

    @classmethod
    @lru_cache(maxsize=2)
    def of(cls, world: World, *, nulls: bool = True, tail: float = TAIL) -> "Links":
        """Return a world's links.

        Without `nulls`, an antenna's gain never falls toward the zenith.
        """
        channel, pattern, table = world.channel, NO_CURVE, NO_CURVE
        payload = channel.efficiency * channel.bandwidth
        if channel.pattern is not None:
            gains = NATS * np.interp(ANGLES, *channel.pattern.T)
            pattern = Curve.through(
                np.radians(ANGLES), gains if nulls else np.maximum.accumulate(gains)
            )
        if channel.rate_table is not None:
            (low, _), (high, top) = channel.rate_table[[0, -1]]
            # A sharp edge gives no slope to follow. It is rounded, and on its inner side.
            rounding = max(channel.shadowing_db, SHARP_DB)
            step = SHARP_DB / 4 if channel.is_abrupt else min(rounding / 4, 0.75)
            decibels = np.arange(low - 150, high + 50, step)
            snr = np.exp(NATS * (decibels - rounding + channel.shadowing_db))
            rates = replace(channel, shadowing_db=rounding).capacity(snr)
            if channel.connect_time:  # nothing flows out of range, which is an edge too
                true = channel.capacity(np.exp(NATS * decibels))
                edge = decibels[np.argmax(channel.is_in_range(true))]
                rates *= (1 + np.tanh((decibels - edge - SHARP_DB) / (SHARP_DB / 2))) / 2
            rates += tail * channel.efficiency * top / (1 + np.exp((low - decibels) / 10))
            table = Curve.through(NATS * decibels, rates * log(2) / payload)
        depths = (0.0 if world.height_limits else channel.altitude) - channel.antennas[:, 2]
        is_level_by_user = channel.user_links and not world.height_limits
        return cls(
            to_complex(channel.sites),
            np.full(len(depths), SCALE) if is_level_by_user else depths,
            channel.snr_at_1m,
            np.full(len(world.names), payload / log(2)),
            channel.path_loss_exponent / 2,
            pattern,
            table,
            link_table(world, tail) if channel.user_links else NO_TABLE,
        )


@inner
def named_links(plain_links: Plain) -> Links:
    """Return the links that `plain` was given."""
    sites, depths, snr_at_1m, worth, half_exponent, pattern, table, user = plain_links
    curves = Curve(*pattern), Curve(*table)
    return Links(sites, depths, snr_at_1m, worth, half_exponent, *curves, Table(*user))


@inner
def path_snr(links: Links, node: int, offset: complex, up: float) -> float:
    """Return the snr of a ray from a node's antenna, before any diffraction."""
    snr = links.snr_at_1m[node] * _fading(links.half_exponent, up**2 + dot(offset, offset))
    return float(snr * _antenna(links, offset, up) if len(links.pattern.samples) else snr)


@inner
def _by_user(table: Table, node: int, offset: complex, up: float) -> tuple[float, Three, Three]:
    """A node's log snr, with its derivatives by log distance², elevation and bearing."""
    out_squared, (_, _, angles, bearings) = dot(offset, offset), table.samples.shape
    angle = atan2(up, sqrt(out_squared)) if angles > 1 else 0.0
    bearing = atan2(offset.imag, offset.real) if bearings > 1 else 0.0
    return interpolate(table, node, ln(max(out_squared + up**2, SCALE**2)), angle, bearing)


@inner
def _fading(half_exponent: float, squared: float) -> float:
    squared = squared if squared > NEAREST**2 else NEAREST**2
    return 1 / squared if half_exponent == 1 else exponential(-half_exponent * ln(squared))


@inner
def _antenna(links: Links, offset: complex, up: float) -> float:
    return exp(look_up(links.pattern, atan2(up, sqrt(dot(offset, offset))))[0])


@inner
def _path(links: Links, node: int, offset: complex, up: float) -> tuple[float, Three, Three]:
    """A ray's snr before any diffraction; and as `_by_user`, the derivatives of its logarithm."""
    if len(links.user.samples):
        level, slopes, bends = _by_user(links.user, node, offset, up)
        return links.snr_at_1m[node] * exp(min(level, 600.0)), slopes, bends
    turn = bend = 0.0
    if len(links.pattern.samples):
        angle = atan2(up, max(sqrt(dot(offset, offset)), 1e-6))
        _, turn, bend = look_up(links.pattern, angle)
    return path_snr(links, node, offset, up), (-links.half_exponent, turn, 0.0), (0.0, bend, 0.0)


@inner
def efficiency(links: Links, snr: float) -> float:
    """Return the spectral efficiency at an snr, in nat/s/Hz."""
    return look_up(links.table, ln(snr))[0] if len(links.table.samples) else _shannon(snr)


@inner
def _shannon(snr: float) -> float:
    return ln(1 + snr) if snr > 1e-5 else snr - snr**2 / 2


@inner
def knife_edge(nu: float) -> tuple[float, float, float]:
    """Return the diffraction loss J(ν), its slope, and the convex part of its curvature."""
    loss, slope = 6.9 * NATS + 2 * asinh(nu - 0.1), 2 / sqrt(1 + (nu - 0.1) ** 2)
    if loss > ROUNDED_LOSS:
        return loss, slope, 0.0
    onset = max(0.0, loss + ROUNDED_LOSS) / (2 * ROUNDED_LOSS)
    return ROUNDED_LOSS * onset**2, onset * slope, (onset > 0) * slope**2 / (2 * ROUNDED_LOSS)


def slot_rates(points: Array, durations: Array, gaps: Array, links: Plain, samples: Array) -> Array:
    """Return (L, N) scaled bit/s by (11), as the mean at these fractions of a slot."""
    rates, room = np.empty((len(links[0]), len(durations))), np.empty((4, len(durations)))
    _fill_rates(points, durations, gaps, links, samples, rates, room)
    return rates


@compiled
def _fill_rates(
    points: Array,
    durations: Array,
    gaps: Array,
    plain_links: Plain,
    samples: Array,
    rates: Array,
    room: Array,
) -> None:
    """Each pass over the slots does one thing, so that the processor can take several at once."""
    links, slots = named_links(plain_links), len(durations)
    east, north, z, link = room[0], room[1], room[2], room[3]
    by_user, _, angles, bearings = links.user.samples.shape
    by_distance = by_user > 0 and angles * bearings == 1
    for k in range(len(samples)):
        for n in range(slots):
            weights = position_weights(durations, gaps, n, samples[k])
            position, z[n] = blend(points, n, weights), blend_up(points, n, weights)
            east[n], north[n] = position.real, position.imag
        for node in range(len(links.sites)):
            site, depth, gain = links.sites[node], links.depths[node], links.snr_at_1m[node]
            for n in range(slots if by_distance else 0):
                offset = complex(east[n], north[n]) - site
                link[n] = ln((z[n] + depth) ** 2 + dot(offset, offset))
            for n in range(slots if by_distance else 0):
                link[n] = interpolate_along_x(links.user, node, link[n])
            for n in range(slots if by_user and not by_distance else 0):
                offset = complex(east[n], north[n]) - site
                link[n] = _by_user(links.user, node, offset, z[n] + depth)[0]
            for n in range(slots if by_user else 0):
                link[n] = gain * exponential(min(max(link[n], -600.0), 600.0))
            for n in range(0 if by_user else slots):
                offset = complex(east[n], north[n]) - site
                squared = (z[n] + depth) ** 2 + dot(offset, offset)
                link[n] = gain * _fading(links.half_exponent, squared)
            for n in range(slots if len(links.pattern.samples) else 0):
                link[n] *= _antenna(links, complex(east[n], north[n]) - site, z[n] + depth)
            for n in range(slots if len(links.table.samples) else 0):
                link[n] = efficiency(links, link[n])
            for n in range(0 if len(links.table.samples) else slots):
                link[n] = _shannon(link[n])
            worth = links.worth[node] / len(samples)
            for n in range(slots):
                rates[node, n] = worth * link[n] + (rates[node, n] if k else 0.0)


@inner
def _add_link(
    gradient: Array,
    hessian: Array,
    n: int,
    weights: Weights,
    offset: complex,
    up: float,
    slopes: Three,
    bends: Three,
    first: float,
    second: float,
) -> tuple[complex, float]:
    """Add the curvature of f(log snr), given f′ and f″. Return its gradient by the position.

    `slopes` and `bends` are those of log snr, by log distance², elevation and bearing.
    """
    out = max(sqrt(dot(offset, offset)), 1e-6)
    outward = offset * (1 / out) if out > 1e-6 else 1 + 0j
    per_square, turn, bend = 1 / max(up**2 + out**2, NEAREST**2), slopes[1], bends[1]
    # In the upright plane through the node: outward, and up.
    fade = -2 * slopes[0]
    by_out, by_up = -(fade * out + turn * up) * per_square, (turn * out - fade * up) * per_square
    cc, cs, ss = out**2 * per_square, out * up * per_square, up**2 * per_square
    along, mixed = (fade + 4 * bends[0]) * per_square, -turn * per_square
    round_ = (bend - fade) * per_square
    oo = first * (along * cc - 2 * mixed * cs + round_ * ss) + second * by_out**2
    across, by_side = first * by_out * (1 / out), 0.0
    if slopes[2] or bends[2]:
        by_side = slopes[2] / out
        across += first * bends[2] / out**2 + second * by_side**2
    add_curvature(hessian, n, across, toward(weights, 1j * outward, 0.0))
    if gradient.shape[1] == 6:
        add_curvature(hessian, n, oo, toward(weights, outward, 0.0))
    else:
        uu = first * (along * ss + 2 * mixed * cs + round_ * cc) + second * by_up**2
        ou = first * ((along - round_) * cs + mixed * (cc - ss)) + second * by_out * by_up
        tilt, spread = atan2(2 * ou, oo - uu) / 2, sqrt((oo - uu) ** 2 / 4 + ou**2)
        c, s = cos(tilt), sin(tilt)
        add_curvature(hessian, n, (oo + uu) / 2 + spread, toward(weights, c * outward, s))
        add_curvature(hessian, n, (oo + uu) / 2 - spread, toward(weights, -s * outward, c))
    return complex(first * by_out, first * by_side) * outward, first * by_up


@compiled
def add_bits(
    points: Array,
    durations: Array,
    gaps: Array,
    plain_links: Plain,
    samples: Array,
    diffraction: Array,
    first_candidate: Array,
    candidates: Array,
    shares: Array,
    multipliers: Array,
    worth: float,
    rows: Array,
    columns: Array,
    gradient: Array,
    hessian: Array,
) -> None:
    """Add the derivatives of −worth × Σ μ_l bits_l, and each node's own gradient to its column.

    `diffraction` is ν − CLEAR and its gradient, for each node, slot and sample; or it is empty.
    """
    links = named_links(plain_links)
    for n in range(len(durations)):
        for k in range(len(samples)):
            weights = position_weights(durations, gaps, n, samples[k])
            position, z = blend(points, n, weights), blend_up(points, n, weights)
            seconds, whole, whole_rise = worth * durations[n] / len(samples), 0j, 0.0
            for entry in range(first_candidate[n], first_candidate[n + 1]):
                node, share = candidates[entry], shares[entry]
                if not share:
                    continue
                offset, up = position - links.sites[node], z + links.depths[node]
                nu = CLEAR + (diffraction[node, n, k, 0] if len(diffraction) else 0.0)
                loss, by_nu, onset = knife_edge(nu) if nu > CLEAR else (0.0, 0.0, 0.0)
                snr, slopes, bends = _path(links, node, offset, up)
                snr *= exp(-loss) if loss else 1.0
                first, second = snr * (1 / (1 + snr)), snr * (1 / (1 + snr)) ** 2
                if len(links.table.samples):
                    _, first, second = look_up(links.table, ln(snr))
                value = multipliers[node] * links.worth[node] * share * seconds
                first, second = -value * first, -value * second
                slope, rise = _add_link(
                    gradient, hessian, n, weights, offset, up, slopes, bends, first, second
                )
                if by_nu:
                    deeper = complex(diffraction[node, n, k, 1], diffraction[node, n, k, 2])
                    deeper_up = diffraction[node, n, k, 3]
                    slope, rise = slope - first * by_nu * deeper, rise - first * by_nu * deeper_up
                    add_curvature(hessian, n, -first * onset, toward(weights, deeper, deeper_up))
                direction = toward(weights, slope, rise)
                for i in range(LEVEL):
                    columns[node, rows[n, i]] += direction[i]
                for i in range(LEVEL, 9 if rows.shape[1] > LEVEL else 0):
                    columns[node, rows[n, i]] += direction[i]
                whole, whole_rise = whole + slope, whole_rise + rise
            add_slope(gradient, n, 1.0, toward(weights, whole, whole_rise))
