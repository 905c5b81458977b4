"""What rviz shows: nodes and their progress, zones, the plan, the trail, the aircraft, the link."""

from collections import deque

import numpy as np
import shapely
from geometry_msgs.msg import Quaternion
from visualization_msgs.msg import Marker, MarkerArray

from ...flight.loop import FlightLoop
from ...flight.messages import Fix, PublishedPlan
from ...formats.pictures.colours import node_colours
from ...formats.pictures.relief import relief
from ...model.airspace import outlines
from ...model.job import CollectData
from ...model.sections import Home
from ...model.values import Array, at_height, norm
from ...model.world import World
from ..messages.convert import FRAME, put
from . import airframes, caption
from .caption import GREY, PALE, RED, VIOLET, WHITE, YELLOW
from .marker_builder import MarkerBuilder
from .view import SCREEN_UP, View

MOST_LABELS = 50
MESH, DIM = 64, 0.5  # points a side of the terrain, and its brightness under the lines
LEVEL_GROUND = 0.15, 0.17, 0.19
BELOW_AND_NEARER = np.array([0, -22, 20])  # units; as seen from the camera, and clear of a slope
TRAIL_POINTS, ROUTE_POINTS = 70, 300


class Scene:
    """Draws one planner's site and flight as markers."""

    def __init__(self, world: World, home: Home | None = None, number: int = 0) -> None:
        """In a fleet, `number` is the aircraft's. What all share is drawn by the first alone."""
        self._is_first, self._is_in_fleet, self._view = (
            number <= 1,
            bool(number),
            View.of(world, home),
        )
        self._unit, self._builder = self._view.unit, MarkerBuilder(self._view.unit)
        self._trail: deque[Array] = deque(maxlen=TRAIL_POINTS)
        self._route: tuple[PublishedPlan | None, list[Marker]] = None, []
        self._aircraft = self._builder.solid(
            "aircraft", airframes.triangles(world.aircraft), 30, YELLOW
        )
        self.adopt(world)

    def adopt(self, world: World) -> None:
        """Draw these nodes and zones from now on, in the same view."""
        if self._trail and len(self._trail[0]) != world.axes:
            self._trail.clear()
        self._world, self._colours = world, node_colours(len(world.names))
        zones, fleet = self._draw_zones(), self._is_in_fleet
        legend = caption.legend(self._view, self._builder, zones=bool(zones), fleet=fleet)
        self._fixed = [*zones, *legend] * self._is_first

    def follow(self, fix: Fix, attitude: Quaternion) -> None:
        """Turn the aircraft to an attitude, and add a fix to its trail."""
        self._aircraft.pose.orientation = attitude
        if len(fix.position) != self._world.axes:
            return
        if not self._trail or norm(fix.position - self._trail[-1]) > 3 * self._unit:
            self._trail.append(fix.position)

    def draw(self, loop: FlightLoop) -> MarkerArray:
        """The whole scene each time, so that a late subscriber needs only the last message."""
        published = loop.estimates.sent_plans.at(loop.now)
        if published and published is not self._route[0]:
            self._route = published, self._draw_route(published)
        markers = [
            *self._fixed,
            *self._draw_own_airspace(loop),
            *self._route[1],
            *self._draw_nodes(loop),
            *self._draw_aircraft(loop, published),
            *caption.status(self._view, self._builder, loop),
        ]
        for number, marker in enumerate(markers):
            marker.id = number
        clear = Marker(action=Marker.DELETEALL)
        clear.header.frame_id = FRAME
        return MarkerArray(markers=[clear, *markers])

    def _in_air(self, places: Array, layer: float = 0) -> Array:
        """Lines in one plane would flicker, so each kind has a layer of its own."""
        z = places[:, 2] if places.shape[1] > 2 else self._world.lowest_flight(places)
        return at_height(places, z + layer * self._unit)

    def draw_terrain(self) -> MarkerArray:
        """Return the ground, which is large and seldom changes, and so has a topic of its own."""
        clear, height_limits = Marker(action=Marker.DELETEALL), self._world.height_limits
        clear.header.frame_id = FRAME
        if not self._is_first:
            return MarkerArray(markers=[clear])
        if not height_limits or height_limits.area is None:  # rviz takes a click only on a surface
            (west, south), (east, north) = self._view.ground_box
            box = np.array([(west, south), (east, south), (east, north), (west, north)])
            level = at_height(box[[0, 1, 2, 0, 2, 3]], self._view.bottom - 4 * self._unit)
            ground = self._builder.surface("terrain", level, np.tile(LEVEL_GROUND, (6, 1)))
            ground.id = 1
            return MarkerArray(markers=[clear, ground])
        points, colours = relief(height_limits.ground, self._view.ground_box, MESH)
        number = np.arange(MESH**2).reshape(MESH, MESH)
        a, b, c, d = number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]
        corners = np.stack([a, b, c, a, c, d], -1).ravel()
        sunk = points.reshape(-1, 3) - [
            0,
            0,
            2 * self._unit,
        ]  # its straight edges must hide no node
        mesh = self._builder.surface(
            "terrain", sunk[corners], DIM * colours.reshape(-1, 3)[corners]
        )
        mesh.id = 1
        return MarkerArray(markers=[clear, mesh])

    def _draw_zones(self) -> list[Marker]:
        airspace = self._world.airspace
        areas = [*airspace.no_fly, airspace.geofence] if airspace else []
        if height_limits := self._world.height_limits:
            areas += [layer.shape for layer in height_limits.layers]
            areas = [
                area.segmentize(max(area.length / 200, 10 * self._unit)) for area in areas if area
            ]
        rings = [ring for area in areas if area for ring in outlines(area)]
        return [self._builder.line("zones", self._in_air(ring), 1, RED) for ring in rings]

    def _draw_own_airspace(self, loop: FlightLoop) -> list[Marker]:
        if not loop.orders.assigned:
            return []
        area = loop.orders.assigned.sector.area & shapely.box(*self._view.ground_box.ravel())
        rings = outlines(area.segmentize(10 * self._unit) if self._world.height_limits else area)
        return [self._builder.line("sector", self._in_air(ring), 0.6, VIOLET) for ring in rings]

    def _draw_nodes(self, loop: FlightLoop) -> list[Marker]:
        """Beside each node a bar grows north, with its share of the lap's expected bits."""
        world, builder, silent = self._world, self._builder, loop.estimates.learner.gains.silent
        goal = loop.active_plan.common_bits if loop.active_plan else np.inf
        done = (
            loop.progress.laps.so_far(loop.progress.totals).bits / world.weights / max(goal, 1e-30)
        )
        if isinstance(job := loop.orders.job, CollectData):
            done = 1 - loop.orders.data_left(loop.progress.running.certain.bits) / np.maximum(
                job.data, 1
            )
        colours = np.where(silent[:, None], GREY, self._colours)
        size = max(0.3, min(1.0, (12 / len(done)) ** 0.25))  # smaller where there are many
        sites, step = world.channel.antennas, size * self._unit
        feet = sites - [8 * step, 0, 0]
        tops = feet + np.outer(np.clip(done, 0.02, 1.5), [0, 22 * step, 0])
        own, markers = loop.estimates.learner.own, []
        if loop.orders.member:
            own = np.isin(
                world.names,
                loop.orders.member.assignment.nodes if loop.orders.member.assignment else (),
            )
        if own.any():
            markers.append(builder.dots("nodes", sites[own], 7 * size, colours[own]))
            markers.append(
                builder.strokes("progress", feet[own], tops[own], 3.5 * size, colours[own])
            )
        named = np.flatnonzero(own & (silent | (len(done) <= MOST_LABELS)))[:MOST_LABELS]
        if len(named):
            # On a mast, so that no route hides a label, whatever the camera's angle from above.
            heads = self._in_air(world.channel.sites[named], 30 * size)
            markers.append(
                builder.strokes("labels", sites[named], heads, 0.5 * size, colours[named])
            )
            for k, place in zip(named, heads + 13 * step * SCREEN_UP, strict=True):
                words = f"{world.names[k]}\n{'silent' if silent[k] else f'{done[k]:.0%}'}"
                colour = RED if silent[k] else WHITE
                markers.append(builder.text("labels", words, place, 10 * size, colour))
        if self._is_first and (airfield := loop.orders.airfield):
            place = np.append(airfield.place, airfield.ground)
            markers.append(builder.dots("nodes", place[None], 5, np.array([WHITE])))
            markers.append(
                builder.text("labels", "home", place + self._unit * BELOW_AND_NEARER, 10, WHITE)
            )
        return markers

    def _draw_route(self, published: PublishedPlan) -> list[Marker]:
        parts = (
            ("fine", published.start_time, published.fine_end, 1.4, PALE),
            ("coarse", published.fine_end, published.lap_end, 1.0, GREY),
        )
        markers = []
        for name, start, end, width, colour in parts:
            if end > start:
                times = np.linspace(start, end, min(ROUTE_POINTS, 2 + int(end - start)))
                points = self._in_air(published.plan.at(times).position, -1.5)
                markers.append(self._builder.line(name, points, width, colour))
        return markers

    def _draw_aircraft(self, loop: FlightLoop, published: PublishedPlan | None) -> list[Marker]:
        if (fix := loop.estimates.state.fix) is None:
            return []
        trail = self._in_air(np.array([*self._trail, fix.position]), 1.5)
        put(self._aircraft.pose.position, *trail[-1] + [0, 0, 2 * self._unit])
        markers = [self._aircraft, self._builder.line("trail", trail, 0.7, YELLOW)]
        if published and published.names == self._world.names:
            talker = np.argmax(published.schedule.shares_at(loop.now))
            ends = [trail[-1], self._world.channel.antennas[talker]]
            markers.append(self._builder.line("link", ends, 1, self._colours[talker]))
        return markers
