"""The edges of the airspace, kept so that the nearest to a point is found in logarithmic time.

A row has an edge's start and span, the normals into free air at its two ends, and the centre and
the half diagonal of a box. Neighbours lie in neighbouring rows. The box of row e holds the run of
edges that begins there and is as long as the lowest set bit of e, so a search skips whole runs.
"""

from math import sqrt

import numpy as np

from ....model.airspace import Airspace, outlines
from ....model.values import Array, to_complex
from ...compiler import inner
from .slot import dot

START, SPAN, NORMALS, CENTRE, HALF = 0, 1, 2, 4, 5
NO_EDGES = np.zeros((0, 6), complex)
_last: list[tuple[object, Array]] = [(None, NO_EDGES)]


def edges_of(airspace: Airspace | None) -> Array | None:
    """Return the edges of free air. Those of the last airspace are kept, for its next window."""
    if not airspace:
        return None
    free, edges = _last[0]
    if free is not airspace.free:
        _last[0] = airspace.free, (edges := edges_round(outlines(airspace.free)))
    return edges


def edges_round(rings: list[Array]) -> Array:
    """Return the edges of closed rings that have free air on their left."""
    places, counts = to_complex(np.concatenate(rings)), np.array([len(ring) - 1 for ring in rings])
    ends = np.cumsum(counts)
    starts = np.arange(ends[-1]) + np.repeat(np.arange(len(rings)), counts)
    before, after = np.arange(ends[-1]) - 1, np.arange(ends[-1]) + 1
    before[ends - counts], after[ends - 1] = ends - 1, ends - counts
    start, span = places[starts], places[starts + 1] - places[starts]
    normal = 1j * span / abs(span)
    rows = np.column_stack([start, span, normal + normal[before], normal + normal[after]])
    rows = rows[_z_order(start + span / 2)]
    return np.column_stack([rows, *_boxes(rows[:, START], rows[:, START] + rows[:, SPAN])])


def _z_order(places: Array) -> Array:
    """An order in which near places are mostly near: by the interleaved bits of their ranks."""
    east, north = (part.argsort().argsort() for part in (places.real, places.imag))
    bits = range(len(places).bit_length())
    return np.argsort(sum((east & 1 << k) << k + 1 | (north & 1 << k) << k for k in bits))


def _boxes(starts: Array, ends: Array) -> tuple[Array, Array]:
    corners = np.array([[starts.real, ends.real], [starts.imag, ends.imag]])
    lowest, highest = corners.min(1), corners.max(1)
    low, high = lowest.copy(), highest.copy()
    for run in 2 ** np.arange(1, len(starts).bit_length() + 1):
        firsts = np.arange(0, len(starts), run)
        low[:, ::run] = np.minimum.reduceat(lowest, firsts, axis=1)
        high[:, ::run] = np.maximum.reduceat(highest, firsts, axis=1)
    return to_complex((low + high).T / 2), to_complex((high - low).T / 2)


@inner
def _next_within(point: complex, squared: float, edges: Array, e: int) -> int:
    """The first row from e on whose box comes within the root of `squared` of a point."""
    while 0 < e < len(edges):
        east = abs(point.real - edges[e, CENTRE].real) - edges[e, HALF].real
        north = abs(point.imag - edges[e, CENTRE].imag) - edges[e, HALF].imag
        if (east**2 if east > 0 else 0.0) + (north**2 if north > 0 else 0.0) <= squared:
            break
        e += e & -e
    return e


@inner
def _offset(point: complex, edges: Array, e: int) -> tuple[complex, float]:
    """From the nearest point of an edge to a point, and how far along the edge that is."""
    start, span = edges[e, START], edges[e, SPAN]
    fraction = dot(point - start, span) / dot(span, span)
    fraction = 0.0 if fraction < 0 else 1.0 if fraction > 1 else fraction
    return point - start - fraction * span, fraction


@inner
def room_at(point: complex, edges: Array, likely: int) -> tuple[float, complex, int]:
    """Return the distance to the nearest edge, the way in which it grows, and that edge's row.

    The distance is negative in forbidden air. The search is quickest if row `likely` is near.
    """
    offset, fraction = _offset(point, edges, likely)
    least, nearest, e = dot(offset, offset), likely, 0
    while e < len(edges):
        other, along = _offset(point, edges, e)
        if dot(other, other) < least:
            least, nearest, offset, fraction = dot(other, other), e, other, along
        e = _next_within(point, least, edges, e + 1)
    inward = 1j * edges[nearest, SPAN]
    if fraction == 0 or fraction == 1:
        inward = edges[nearest, NORMALS + int(fraction)]
    if least < 1e-18:
        return 0.0, inward * (1 / sqrt(dot(inward, inward))), nearest
    room = sqrt(least) if dot(offset, inward) > 0 else -sqrt(least)
    return room, offset * (1 / room), nearest


@inner
def crosses(start: complex, span: complex, edges: Array) -> bool:
    """Return whether a segment crosses an edge: each has the other's ends on its two sides."""
    e = 0
    while e < len(edges):
        apart, other_span = edges[e, START] - start, edges[e, SPAN]
        left, other_left = 1j * span, 1j * other_span
        straddled = (dot(left, apart) > 0) != (dot(left, apart + other_span) > 0)
        if straddled and (dot(other_left, -apart) > 0) != (dot(other_left, span - apart) > 0):
            return True
        e = _next_within(start, dot(span, span), edges, e + 1)
    return False
