"""The heights at which an aircraft may fly, where its height is free."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import BadInputError
from .airspace import ARC_SEGMENTS, CIRCUMSCRIBED
from .scenario import Scenario
from .terrain import Terrain
from .values import Array, flat

NARROWEST = 2.0  # m between the floor and the ceiling; steeper ground than allows it is closed


class Layer(NamedTuple):
    """A zone that can be flown over or under."""

    shape: BaseGeometry  # with the margin added
    floor: float  # m above the ground; may be infinite
    ceiling: float


@dataclass(frozen=True, eq=False)
class HeightLimits:
    """The least and the greatest height over each place, and the zones that lie between."""

    ground: Terrain  # as z
    nearby: Terrain  # the highest ground within the margin
    min_height: float  # m above `nearby`
    max_height: float  # m above `ground`; may be infinite
    layers: tuple[Layer, ...]
    area: BaseGeometry | None  # the ground that can be flown over; None for all

    @classmethod
    def of(cls, scenario: Scenario) -> "HeightLimits | None":
        """Return a scenario's limits; None for level flight.

        Raises BadInputError if there is no room.
        """
        if not scenario.terrain:
            _check_known_ground(scenario)
        if not scenario.is_height_free:
            return None
        low, high = scenario.heights
        doubt, widening = scenario.ground_error, scenario.margin * CIRCUMSCRIBED**3
        layers = tuple(
            Layer(zone.shape(CIRCUMSCRIBED).buffer(widening, ARC_SEGMENTS), floor - doubt, ceiling)
            for zone, (floor, ceiling) in scenario.layers
        )
        if not (terrain := scenario.terrain):
            level = Terrain.level().lowered(-max(scenario.ground_span[1], 0))
            return cls(level, level, low, high, layers, None)
        surfaces = _surfaces(terrain, scenario.datum or 0.0, scenario.margin, high - low)
        return cls(*surfaces[:2], low, high, layers, surfaces[2])

    def transformed(self, move: Callable[[Array], Array]) -> "HeightLimits":
        """Return the limits with `move`, which shifts rows of places, applied to them."""
        ground, nearby = (
            replace(each, corner=move(each.corner)) for each in (self.ground, self.nearby)
        )
        layers = tuple(
            one._replace(shape=shapely.transform(one.shape, move)) for one in self.layers
        )
        area = self.area and shapely.transform(self.area, move)
        return replace(self, ground=ground, nearby=nearby, layers=layers, area=area)

    def floor(self, points: Array) -> Array:
        """Return (...) m: the least z over points (..., D) m."""
        return self.nearby.at(points) + self.min_height

    def ceiling(self, points: Array) -> Array:
        """Return (...) m: the greatest z."""
        return self.ground.at(points) + self.max_height

    def lowest_open(self, points: Array) -> Array:
        """Return (...) m: the floor or, where a layer reaches down to it, the layer's top."""
        ground, lowest = self.ground.at(points), self.floor(points)
        for layer in sorted(self.layers, key=lambda layer: layer.floor):
            within = shapely.contains_xy(layer.shape, points[..., 0], points[..., 1])
            blocked = within & (lowest - ground > layer.floor - NARROWEST)
            lowest = np.where(blocked, np.maximum(lowest, ground + layer.ceiling), lowest)
        return lowest

    def room_at(self, points: Array) -> Array:
        """Return (P,) m from points (P, 3) m to the nearest limit; negative beyond one."""
        height = points[:, 2] - self.ground.at(points)
        room = np.minimum(points[:, 2] - self.floor(points), self.max_height - height)
        for layer in self.layers:
            clear = np.maximum(layer.floor - height, height - layer.ceiling)
            low, high = np.reshape(layer.shape.bounds, (2, 2))
            aside = np.maximum(low - flat(points), flat(points) - high).max(1)
            near = np.flatnonzero(np.maximum(clear, aside) < room)
            aside = shapely.distance(layer.shape, shapely.points(flat(points[near])))
            beside = np.where(aside > 0, aside, -np.inf)
            room[near] = np.minimum(room[near], np.maximum(clear[near], beside))
        return np.asarray(room)

    def steepest(self, points: Array) -> Array:
        """Return (...) a bound on the slope of every limit within a cell's width of each point."""
        return np.asarray(np.maximum(self.ground.steepest(points), self.nearby.steepest(points)))


def _check_known_ground(scenario: Scenario) -> None:
    """Without terrain, the flight may be over any of the nodes' and home's elevations."""
    low, high = scenario.heights
    if low <= 0:
        raise BadInputError(
            f"altitude: {scenario.altitude:g} m above origin.elevation is {-low:.0f} m under the "
            "highest node; raise one of them"
        )
    reached = low + scenario.ground_error if scenario.is_height_free else high
    if reached > scenario.greatest_height or (scenario.is_height_free and low >= high):
        key = (
            "max_height" if scenario.max_height == scenario.greatest_height else "geofence.ceiling"
        )
        raise BadInputError(
            f"{key}: without terrain the flight stays above the highest ground, and so "
            f"{reached:.0f} m above the lowest node or home, where {scenario.greatest_height:g} m "
            "is allowed; give --terrain, so that it can follow the ground"
        )


@lru_cache(maxsize=4)
def _surfaces(
    terrain: Terrain, datum: float, margin: float, band: float
) -> tuple[Terrain, Terrain, BaseGeometry]:
    ground = terrain.lowered(datum)
    nearby = ground.widened(margin)
    has_room = nearby.elevations - ground.elevations <= max(band - NARROWEST, 0)
    return ground, nearby, ground.area(ground.known & has_room)
