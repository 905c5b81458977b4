"""Diffraction over the terrain. The paper has none.

A ray's profile is dear, so it is traced only for a node that might win the slot. The others keep
their rate in open air, which is too high, and still does not win.
"""

from math import exp, sqrt

from ....model.channel import NEAREST, PROFILE
from ....model.values import Array
from ...compiler import Plain, compiled, inner
from .ground import Ground, ground_at
from .links import CLEAR, efficiency, knife_edge, named_links, path_snr
from .slot import blend, blend_up, dot, position_weights

SAMPLES = len(PROFILE)
WIDTHS = 1 / (PROFILE * (1 - PROFILE)) ** 0.5
CONTENTION = 5.0  # temperatures below the best, at which a node gets under 1 % of the slot
FINEST, COARSEST = 16, 64  # strides through the profile; the worst edge is then closed in on


@inner
def _edge(ground: Ground, site: complex, foot: float, ray: complex, up: float, k: int) -> float:
    """h / √(f (1 − f)) at the k-th fraction f of the ray."""
    f = (k + 0.5) / SAMPLES
    return float((ground_at(ground, site + f * ray)[0] - foot - f * up) * WIDTHS[k])


@inner
def _worst_edge(
    ground: Ground, site: complex, foot: float, ray: complex, up: float, wavelength: float
) -> tuple[float, complex, float]:
    """ν, and its gradient by the aircraft's position."""
    stride, cells = COARSEST, sqrt(dot(ray, ray)) * ground.per_metre
    while stride > FINEST and stride * cells > 2 * SAMPLES:
        stride //= 2
    worst, at, k, step = -1e30, 0, 0, 1
    while k < SAMPLES:
        edge = _edge(ground, site, foot, ray, up, k)
        if edge > worst:
            worst, at = edge, k
        k, step = k + step, min(3 * step, stride)
    squared = max(dot(ray, ray) + up**2, NEAREST**2)
    scale = sqrt(2 / (wavelength * sqrt(squared)))
    if worst * scale < 1.5 * CLEAR:
        return worst * scale, 0j, 0.0
    while stride > 1:
        stride //= 2
        for k in (at - stride, at + stride):
            edge = _edge(ground, site, foot, ray, up, k) if 0 <= k < SAMPLES else worst
            if edge > worst:
                worst, at = edge, k
    # On a crest the slope is between those of its sides: the one at which this edge is the worst.
    f = (at + 0.5) / SAMPLES
    width = sqrt(f * (1 - f))
    before = ground_at(ground, site + (f - 0.5 / SAMPLES) * ray)[1]
    change = ground_at(ground, site + (f + 0.5 / SAMPLES) * ray)[1] - before
    wanted = up + worst * (0.5 - f) / width - dot(before, ray)
    share = min(max(wanted / dot(change, ray), 0.0), 1.0) if dot(change, ray) else 0.5
    nu, lever = worst * scale, scale * f / width
    shrinking = nu / (2 * squared)
    return nu, lever * (before + share * change) - shrinking * ray, -lever - shrinking * up


@compiled
def trace_rays(
    points: Array,
    durations: Array,
    gaps: Array,
    plain_links: Plain,
    samples: Array,
    ground: Ground,
    wavelength: float,
    multipliers: Array,
    temperature: float,
    rates: Array,
    diffraction: Array,
    traced: Array,
) -> bool:
    """Correct the rates of the nodes that are near the best. Return whether any was lowered."""
    links, lowered = named_links(plain_links), False
    for n in range(len(durations)):
        while True:
            best, highest, node = 0.0, -1.0, -1
            for i in range(len(multipliers)):
                if traced[i, n]:
                    best = max(best, multipliers[i] * rates[i, n])
                elif multipliers[i] * rates[i, n] > highest:
                    highest, node = multipliers[i] * rates[i, n], i
            if node < 0 or highest - best < -CONTENTION * temperature:
                break
            rate, site, foot = 0.0, links.sites[node], -links.depths[node]
            for k in range(len(samples)):
                weights = position_weights(durations, gaps, n, samples[k])
                ray, up = blend(points, n, weights) - site, blend_up(points, n, weights) - foot
                nu, deeper, deeper_up = _worst_edge(ground, site, foot, ray, up, wavelength)
                edge = diffraction[node, n, k]
                edge[0], edge[3] = nu - CLEAR, deeper_up
                edge[1], edge[2] = deeper.real, deeper.imag
                loss = knife_edge(nu)[0] if nu > CLEAR else 0.0
                lowered |= loss > 0
                rate += efficiency(links, path_snr(links, node, ray, up) * exp(-loss))
            rates[node, n], traced[node, n] = links.worth[node] * rate / len(samples), True
    return lowered
