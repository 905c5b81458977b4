"""What rviz shows: nodes and their progress, zones, the plan, the trail, the aircraft, the link."""

from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ..flight.loop import FlightLoop
from ..flight.messages import Bulletin
from ..formats.colours import node_colours
from ..model.airspace import outlines
from ..model.values import Array, norm
from ..model.world import World
from .convert import FRAME, face, put

WHITE, GREY, RED, YELLOW = (1, 1, 1), (0.5, 0.5, 0.5), (0.9, 0.2, 0.2), (1, 0.9, 0.2)
MOST_LABELS = 50
TRAIL_POINTS, ROUTE_POINTS = 400, 300


def _colour(rgb: Iterable[float]) -> ColorRGBA:
    red, green, blue = map(float, rgb)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def _points(places: Iterable[Array], height: float) -> list[Point]:
    return [put(Point(), *place, height) for place in places]


class Scene:
    def __init__(self, world: World) -> None:
        self._world, self._altitude = world, world.channel.altitude
        self._colours = node_colours(len(world.names))
        self._unit = max(np.ptp(world.channel.sites, axis=0).max(), 600) / 300  # m, a thin line
        self._trail: deque[Point] = deque(maxlen=TRAIL_POINTS)
        self._route: tuple[Bulletin | None, list[Marker]] = None, []
        self._zones = self._draw_zones()

    def draw(self, loop: FlightLoop) -> MarkerArray:
        """The whole scene each time, so that a late subscriber needs only the last message."""
        bulletin = loop.published.at(loop.now)
        if bulletin and bulletin is not self._route[0]:
            self._route = bulletin, self._draw_route(bulletin)
        markers = [
            *self._zones,
            *self._draw_nodes(loop),
            *self._route[1],
            *self._draw_aircraft(loop, bulletin),
        ]
        for number, marker in enumerate(markers):
            marker.id = number
        clear = self._marker("", Marker.ARROW, 1, WHITE)
        clear.action = Marker.DELETEALL
        return MarkerArray(markers=[clear, *markers])

    def _marker(
        self, name: str, kind: int, size: float, rgb: Iterable[float], points: Sequence[Point] = ()
    ) -> Marker:
        marker = Marker(ns=name, type=kind, color=_colour(rgb), points=list(points))
        marker.header.frame_id, marker.pose.orientation.w = FRAME, 1.0
        width = size * self._unit
        lines = kind in (Marker.LINE_STRIP, Marker.LINE_LIST)
        put(
            marker.scale,
            width * (kind != Marker.TEXT_VIEW_FACING),
            width * (not lines),
            width * (not lines),
        )
        return marker

    def _draw_zones(self) -> list[Marker]:
        airspace = self._world.airspace
        areas = [*airspace.no_fly, airspace.geofence] if airspace else []
        rings = [ring for area in areas if area for ring in outlines(area)]
        return [
            self._marker("zones", Marker.LINE_STRIP, 1, RED, _points(ring, self._altitude))
            for ring in rings
        ]

    def _draw_nodes(self, loop: FlightLoop) -> list[Marker]:
        """Beside each node a bar grows north, with its share of the lap's expected bits."""
        world, silent, course = self._world, loop.learner.gains.silent, loop.course
        goal = course.common_bits if course else np.inf
        done = loop.laps.so_far(loop.learner.ledger.totals).bits / world.weights / max(goal, 1e-30)
        colours = [
            _colour(GREY if gone else rgb) for gone, rgb in zip(silent, self._colours, strict=True)
        ]
        nodes = self._marker("nodes", Marker.SPHERE_LIST, 5, WHITE, _points(world.channel.sites, 0))
        feet = world.channel.sites - [6 * self._unit, 0]
        tops = feet + np.outer(np.clip(done, 0.01, 1.5), [0, 25 * self._unit])
        bars = self._marker(
            "progress",
            Marker.LINE_LIST,
            3,
            WHITE,
            _points(np.hstack([feet, tops]).reshape(-1, 2), 0),
        )
        nodes.colors, bars.colors = colours, [colour for colour in colours for _ in range(2)]
        markers = [nodes, bars]
        for k in np.argsort(~silent, kind="stable")[
            : MOST_LABELS if len(done) <= MOST_LABELS else silent.sum()
        ]:
            label = self._marker("labels", Marker.TEXT_VIEW_FACING, 8, RED if silent[k] else WHITE)
            label.text = f"{world.names[k]}\n{'silent' if silent[k] else f'{done[k]:.0%}'}"
            put(
                label.pose.position,
                *world.channel.sites[k] - [0, 12 * self._unit],
                1.2 * self._altitude,
            )
            markers.append(label)
        return markers

    def _draw_route(self, bulletin: Bulletin) -> list[Marker]:
        parts = (
            ("fine", bulletin.start_time, bulletin.fine_end, 1.0, WHITE),
            ("coarse", bulletin.fine_end, bulletin.lap_end, 0.6, GREY),
        )
        markers = []
        for name, start, end, size, rgb in parts:
            if end > start:
                times = np.linspace(start, end, min(ROUTE_POINTS, 2 + int(end - start)))
                points = _points(bulletin.plan.at(times).position, self._altitude - 2)
                markers.append(self._marker(name, Marker.LINE_STRIP, size, rgb, points))
        return markers

    def _draw_aircraft(self, loop: FlightLoop, bulletin: Bulletin | None) -> list[Marker]:
        if (fix := loop.navigator.fix) is None:
            return []
        here = put(Point(), *fix.position, self._altitude)
        if (
            not self._trail
            or norm(fix.position - [self._trail[-1].x, self._trail[-1].y]) > 3 * self._unit
        ):
            self._trail.append(here)
        arrow = self._marker("aircraft", Marker.ARROW, 3, YELLOW)
        arrow.scale.x, arrow.pose.position = 4 * arrow.scale.x, here
        face(arrow.pose.orientation, fix.velocity)
        markers = [
            arrow,
            self._marker("trail", Marker.LINE_STRIP, 0.6, YELLOW, [*self._trail, here]),
        ]
        if bulletin and bulletin.names == self._world.names:
            talker = np.argmax(bulletin.schedule.shares_at(loop.now))
            ends = [here, *_points([self._world.channel.sites[talker]], 0)]
            markers.append(
                self._marker("link", Marker.LINE_STRIP, 0.8, self._colours[talker], ends)
            )
        return markers
