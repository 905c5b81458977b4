"""The stops that a visit sequence may have, the legs between them, and its route."""

import numpy as np

from ....model.values import Array, to_complex, to_vectors
from ....model.world import World
from ...geometry.loops import Loop
from ...geometry.routing import Router
from ...geometry.spline import Spline
from .stops import stops_among_zones
from .timed_tours import bends

MARKS = (1 - np.cos(np.linspace(0, np.pi, 11))) / 2  # along a leg; rates change most at its ends
SWELL = 0.12  # the most by which a route is enlarged, to fill its time
WIDER = 0.7  # slots by which the corner of a zone is drawn wide, since the spline cuts it


class LegGraph:
    """The stops of a lap, and the shortest allowed leg between each two.

    S stops, the first L of them the nodes' own. Places are complex.
    """

    def __init__(self, world: World, relaxed: Array, loops: list[Loop], router: Router) -> None:
        """A node's stop is as near to it as the relaxed tour, a polyline, comes."""
        self._world, self._router = world, router
        sites, (radii, seconds) = to_complex(world.channel.sites), np.array(loops).T
        nearest = np.argmin(abs(relaxed[:, None] - sites), axis=0)
        offsets = relaxed[nearest] - sites
        self.order = np.argsort(nearest)  # of the nodes, on the relaxed tour
        self.stops = sites + offsets * np.maximum(0, 1 - radii / np.maximum(abs(offsets), 1e-9))
        self.room = np.full(len(sites), np.inf)  # (S,) m
        if world.airspace:
            self.stops, self.room = stops_among_zones(
                world.airspace, router, self.stops, sites, radii
            )
        node = np.argmin(abs(self.stops[:, None] - sites), axis=1)
        self.radii, self.per_radian = radii[node], seconds[node] / (2 * np.pi)  # (S,) m and s
        span = self.stops - self.stops[:, None]
        self.marks = self.stops[:, None, None] + span[..., None] * MARKS
        self.lengths, self.leaving, self.arriving = abs(span), np.angle(span), np.angle(span)
        pairs = np.argwhere(np.tri(len(span), k=-1))
        for pair, corners in router.ways(to_vectors(self.stops), pairs).items():
            self._bend(pairs[pair, 0], pairs[pair, 1], to_complex(corners))

    def _bend(self, i: int, j: int, corners: Array) -> None:
        """Lead a leg, both ways, round the corners of zones."""
        way = np.concatenate([self.stops[i, None], corners, self.stops[j, None]])
        sides = way[1:] - way[:-1]
        along = np.append(0, np.cumsum(abs(sides)))
        self.marks[i, j] = self.marks[j, i, ::-1] = np.interp(MARKS * along[-1], along, way)
        self.leaving[i, j], self.arriving[i, j] = np.angle(sides[[0, -1]])
        self.arriving[j, i], self.leaving[j, i] = np.angle(-sides[[0, -1]])
        bent = abs(np.angle(sides[1:] * sides[:-1].conj()).sum())
        wide = self.radii[i] * (bent - 2 * np.sin(min(bent, np.pi) / 2))
        self.lengths[i, j] = self.lengths[j, i] = along[-1] + wide

    def drawn(self, sequence: Array, seconds: Array, spline: Spline) -> Array:
        """Return a sequence's control points: an arc at each visit, and legs of those `seconds`."""
        stop, extra_turns = sequence.T
        visit = np.arange(len(stop))
        before, after = stop[visit - 1], stop[visit + 1 - len(stop)]
        arriving, room = self.arriving[before, stop], self.room[stop]
        bend = (self.leaving[stop, after] - arriving + np.pi) % (2 * np.pi) - np.pi
        side = np.where((bend >= 0) == (extra_turns % 2 == 0), 1, -1)
        sweep, radius = (
            bend + side * 2 * np.pi * ((extra_turns + 1) // 2),
            np.minimum(self.radii[stop], room),
        )
        # A slight turn passes over the stop, and a loop goes round it.
        inward = np.minimum(np.cos(np.minimum(abs(sweep) / 4, np.pi / 2)), room / radius - 1)
        counts = 2 + (2 * abs(sweep)).astype(int)
        of = np.repeat(visit, counts)
        part = (np.arange(len(of)) - (np.cumsum(counts) - counts)[of]) / (counts[of] - 1)
        spokes = (inward * np.exp(0.5j * sweep))[of] - np.exp(1j * sweep[of] * part)
        places = self.stops[stop[of]] + (1j * side * radius * np.exp(1j * arriving))[of] * spokes
        places = np.append(places, places[0])
        on_leg = (seconds[stop, after] + 1e-9) / (self.lengths[stop, after] + 1e-8)
        pace = np.where(part == 1, on_leg[of], (self.per_radian[stop] / radius)[of])  # s/m
        if self._world.airspace:
            polyline, rows = self._router.through(to_vectors(places))
            places, pace = to_complex(polyline), np.repeat(pace, np.diff(rows))
            is_corner = np.ones(len(places), bool)
            is_corner[rows] = False
            slot = self._world.aircraft.cruise_speed * spline.durations.max()
            places[1:-1] += WIDER * slot * bends(places) * is_corner[1:-1]
        return spline.widened_in_bends(
            spline.along(places, abs(places[1:] - places[:-1]) * pace), SWELL
        )
