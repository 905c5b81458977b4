"""A quadratic penalty on flying closer to the edge of the airspace than a clearance.

The paper has no airspace.
"""

from math import sqrt

import numpy as np

from ....model.airspace import Airspace, outlines
from ....model.values import Array, to_complex
from ...compiler import compiled, inner
from .limits import barrier_share
from .shifts import ZONE, note_excess, shift_of
from .slot import add_curvature, add_slope, blend, dot, position_weights, toward

NEAR = 60.0  # m from the clearance within which a step foresees it


def edges_of(airspace: Airspace | None) -> Array | None:
    """A row for each edge: its start, its span, and the normals into free air at both its ends."""
    return edges_round(outlines(airspace.free)) if airspace else None


def edges_round(rings: list[Array]) -> Array:
    """Return rows as `edges_of` does, for rings that have free air on their left."""
    rows = []
    for ring in map(to_complex, rings):
        span = np.diff(ring)
        normal = 1j * span / abs(span)
        corner = normal + np.roll(normal, 1)
        rows.append(np.column_stack([ring[:-1], span, corner, np.roll(corner, -1)]))
    return np.concatenate(rows)


@inner
def _offset(point: complex, edges: Array, e: int) -> tuple[complex, float]:
    """From the nearest point of an edge to a point, and how far along the edge that is."""
    start, span = edges[e, 0], edges[e, 1]
    fraction = dot(point - start, span) / dot(span, span)
    fraction = 0.0 if fraction < 0 else 1.0 if fraction > 1 else fraction
    return point - start - fraction * span, fraction


@inner
def room_at(point: complex, edges: Array) -> tuple[float, complex]:
    """Distance to the nearest edge, negative in forbidden air, and the way in which it grows."""
    least, nearest = np.inf, 0
    for e in range(len(edges)):
        offset, _ = _offset(point, edges, e)
        if dot(offset, offset) < least:
            least, nearest = dot(offset, offset), e
    offset, fraction = _offset(point, edges, nearest)
    inward = 1j * edges[nearest, 1]
    if fraction == 0 or fraction == 1:
        inward = edges[nearest, 2 + int(fraction)]
    if least < 1e-18:
        return 0.0, inward * (1 / sqrt(dot(inward, inward)))
    room = sqrt(least) if dot(offset, inward) > 0 else -sqrt(least)
    return room, offset * (1 / room)


@inner
def _crosses(start: complex, span: complex, other: complex, other_span: complex) -> bool:
    """Whether each segment has the other's ends on its two sides."""
    apart, left, other_left = other - start, 1j * span, 1j * other_span
    straddled = (dot(left, apart) > 0) != (dot(left, apart + other_span) > 0)
    return straddled and (dot(other_left, -apart) > 0) != (dot(other_left, span - apart) > 0)


@compiled
def zone_penalty(
    points: Array,
    durations: Array,
    gaps: Array,
    edges: Array,
    least_clearance: float,
    shifts: Array,
    samples_per_second: float,
    barrier_width: float,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> tuple[float, int]:
    """Return ∫ (intrusion in m)² dt / 2, and how often the route passes right through a zone.

    Unless `scale` is zero, the scaled derivatives of the first are added too.
    """
    penalty, crossings, near = 0.0, 0, np.empty(edges.shape, np.complex128)
    anchor, anchor_room, last_place, last_away = 0j, 0.0, 0j, 0j
    for n in range(len(durations)):
        clearance = least_clearance + shift_of(shifts, n, ZONE)
        notice = clearance + (NEAR if scale != 0 and barrier_width else 0.0)
        middle = blend(points, n, position_weights(durations, gaps, n, 0.5))
        reach = 0.0
        for corner in (0.0, 1.0):
            spoke = blend(points, n, position_weights(durations, gaps, n, corner)) - middle
            reach = max(reach, 1.1 * sqrt(dot(spoke, spoke)))
        if anchor_room - sqrt(dot(middle - anchor, middle - anchor)) > reach + notice:
            last_away = 0j
            continue
        anchor, anchor_room = middle, room_at(middle, edges)[0]
        if anchor_room > reach + notice:
            last_away = 0j
            continue
        count = 0
        for e in range(len(edges)):
            offset, _ = _offset(middle, edges, e)
            if dot(offset, offset) <= (abs(anchor_room) + 2 * reach + 1e-6) ** 2:
                for part in range(4):
                    near[count, part] = edges[e, part]
                count += 1
        samples = int(durations[n] * samples_per_second) + 1
        seconds = durations[n] / samples
        for k in range(samples):
            weights = position_weights(durations, gaps, n, (k + 0.5) / samples)
            place = blend(points, n, weights)
            room, away = room_at(place, near[:count])
            # Past the middle of a zone, the way out is suddenly ahead.
            step = place - last_place
            if dot(away, last_away) < -0.5 and dot(step, away) > 0 > dot(step, last_away):
                is_through = room < 0
                for m in range(count):
                    is_through |= _crosses(last_place, step, near[m, 0], near[m, 1])
                crossings += is_through
            last_place, last_away = place, away
            if room < clearance:
                penalty += seconds * (clearance - room) ** 2 / 2
                note_excess(shifts, n, ZONE, clearance - room)
                if scale != 0:
                    direction = toward(weights, away, 0.0)
                    add_slope(gradient, n, scale * seconds * (room - clearance), direction)
                    add_curvature(hessian, n, scale * seconds, direction)
            elif room < notice:
                felt = scale * seconds * barrier_share(barrier_width, room - clearance)
                add_curvature(hessian, n, felt, toward(weights, away, 0.0))
    return penalty, crossings
