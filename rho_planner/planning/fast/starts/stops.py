"""Where a visit sequence may stop, among zones."""

import numpy as np
import shapely

from ....model.airspace import Airspace, outlines
from ....model.values import Array, norm, to_complex, to_vectors
from ...geometry.routing import Router

MOST_MORE = 20  # stops, beyond one for each node
APART = 2.5  # radii; of two stops nearer than this that see each other, one will do


def stops_among_zones(
    airspace: Airspace, router: Router, wanted: Array, sites: Array, radii: Array
) -> tuple[Array, Array]:
    """Return complex places, and the metres of room round each.

    The first are the allowed points nearest to those wanted. Then come, for cramped nodes, places
    with room for a loop on each side of the zones; and corners, by which to go round another way.
    """
    assert router.area is not None
    stops, radius = to_complex(router.nearest_allowed(to_vectors(wanted))), float(radii.mean())
    cramped = sites[airspace.room_at(to_vectors(stops)) < radii]
    span = float(abs(sites[:, None] - sites).max()) + 4 * radius
    around = shapely.MultiPoint(to_vectors(sites)).convex_hull.buffer(span / 5, 2)
    roomy = (router.area & around.buffer(2 * radius, 2)).buffer(-0.9 * radius, 2)
    rims = [np.zeros((0, 2)), *outlines(shapely.segmentize(roomy, max(radius / 2, span / 200)))]
    hubs = to_complex(np.concatenate(rims))
    away = abs(hubs[:, None] - cramped).min(1, initial=np.inf)
    reach = 3 * radius + abs(stops - sites).max()
    hubs = _spread(router, hubs[np.argsort(away)[: (away < reach).sum()]], radius, 2 * len(cramped))
    corners = to_complex(router.corners[shapely.contains_xy(around, router.corners)])
    corners = corners[np.argsort(abs(corners[:, None] - sites).min(1))]
    across = _across(router, stops, span / 8)
    more = np.concatenate([across, hubs, _spread(router, corners, radius, MOST_MORE // 2)])[
        :MOST_MORE
    ]
    stops = np.append(stops, more)
    return stops, np.maximum(airspace.room_at(to_vectors(stops)) - 5, 1)


def _across(router: Router, stops: Array, reach: float) -> Array:
    """For each stop, the nearest allowed point that a zone hides from it, if one is in reach."""
    assert router.area is not None
    found = []
    for stop in to_vectors(stops):
        near = router.area.boundary & shapely.Point(stop).buffer(reach, 2)
        points = shapely.get_coordinates(shapely.segmentize(near, reach / 8))
        if len(hidden := points[~router.sees(stop, points)]):
            found.append(to_complex(hidden[np.argmin(norm(hidden - stop))]))
    return np.array(found, complex)


def _spread(router: Router, places: Array, radius: float, most: int) -> Array:
    """The first of them, then the first that it does not stand for, and so on."""
    chosen: list[complex] = []
    while len(places) and len(chosen) < most:
        chosen.append(places[0])
        is_covered = abs(places - places[0]) < APART * radius
        is_covered[is_covered] = router.sees(to_vectors(places[0]), to_vectors(places[is_covered]))
        places = places[~is_covered]
    return np.array(chosen, complex)
