"""Routes that pass a zone on its other side, which no descent could reach."""

from collections.abc import Iterator

import numpy as np

from ....model.values import Array, to_complex, to_vectors
from ....model.world import World
from ...geometry.routing import Router
from ...geometry.spline import Spline
from .leg_graph import WIDER
from .timed_tours import bends
from .variations import SWELL

LONGEST = 1.25  # times the leg that a detour replaces
MOST = 6


def detours(world: World, router: Router, spline: Spline, points: Array) -> Iterator[Array]:
    """Yield control points, each with one leg led round a corner that it cannot see."""
    if router.area is None or not len(router.corners):
        return
    places, corners = to_complex(points[1:] + points[:-1]) / 2, to_complex(router.corners)
    away = abs(places[:, None] - to_complex(world.channel.sites)).min(1)
    if not spline.ends:  # so that no leg spans the seam
        order = (np.arange(len(places)) + np.argmin(away[:-1])) % (len(places) - 1)
        places, away = places[order], away[order]
    passes = 1 + np.flatnonzero((away[1:-1] < away[:-2]) & (away[1:-1] <= away[2:]))
    found = []
    for i, j in zip([0, *passes], [*passes, len(places) - 1], strict=True):
        leg = places[i : j + 1]
        stretch = (abs(corners - leg[0]) + abs(corners - leg[-1])) / (abs(np.diff(leg)).sum() + 1)
        near = np.flatnonzero(stretch < LONGEST)
        beside = leg[abs(leg[:, None] - corners[near]).argmin(0)]
        hidden = ~router.sees(router.nearest_allowed(to_vectors(beside)), router.corners[near])
        if hidden.any():
            farthest = near[np.argmax(abs(beside - corners[near]) * hidden)]
            found.append((stretch[farthest], i, j, farthest))
    step = world.aircraft.cruise_speed * spline.durations.max()
    for _, i, j, corner in sorted(found)[:MOST]:
        stops = to_vectors(np.array([places[i], corners[corner], places[j]]))
        way = to_complex(router.through(stops)[0])
        way[1:-1] += WIDER * step * bends(way)
        slots = abs(np.diff(way)) * (j - i) / abs(np.diff(places[i : j + 1])).sum()
        polyline = np.concatenate([places[: i + 1], way[1:-1], places[j:]])
        times = np.concatenate([np.ones(i), slots, np.ones(len(places) - 1 - j)])
        yield spline.widened_in_bends(spline.along(polyline, times), SWELL)
