"""An aircraft's own airspace in a fleet, and its reservations of the airspace over home.

Two aircraft that are in their areas are apart, and so is one in its corridor from all that are in
their areas. Only corridors overlap, and reservations keep them to one aircraft at a time.
"""

from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
import shapely
from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter
from shapely.geometry.base import BaseGeometry

from .airfield import Airfield, Cost, departure_height
from .values import Array, Coordinate, Positive, at_height, norm
from .world import World

SLOWEST_TURN = 0.7  # of max_acceleration, as in a follower's loiter
LEAST_HOLDING_RADIUS = 30.0  # m
TAKEOFF_WINDOW = 8.0  # s at the start of a reserved time, in which a take-off may begin
_PAIR = TypeAdapter(tuple[Coordinate, Coordinate])


def _area(given: object) -> BaseGeometry:
    area = shapely.from_wkt(given, on_invalid="ignore") if isinstance(given, str) else None
    if area is None or not (area.is_valid and 0 < area.area < np.inf):
        raise ValueError("should be an area, as WKT")
    return area


# As they are written in a message, where the aliases below are the keys.
Area: TypeAlias = Annotated[
    BaseGeometry, PlainValidator(_area), PlainSerializer(lambda area: shapely.to_wkt(area, -1))
]
Place: TypeAlias = Annotated[
    Array,
    PlainValidator(lambda given: np.array(_PAIR.validate_python(given))),
    PlainSerializer(lambda place: place.tolist()),
]


@dataclass(frozen=True, eq=False)
class Sector:
    """One aircraft's area, the holding point at which it waits, and its corridor from home."""

    area: Area  # for its laps and holds
    holding_point: Annotated[Place, Field(alias="gate")]  # (2,) m
    holding_area: Annotated[Area, Field(alias="core")]  # round that point
    corridor: Annotated[Area | None, Field(alias="lane")] = None  # from home to that area

    @property
    def way_home(self) -> BaseGeometry:
        """Its holding area and its corridor: the air that it needs for as long as it may fly."""
        return shapely.union_all([self.holding_area, self.corridor])

    def airfield(self, home: Airfield, world: World, reservation: "Reservation") -> Airfield:
        """Return home with plans that begin at the holding point, and the way there as a cost."""
        z, aircraft = departure_height(world, self.holding_point), world.aircraft
        power = float(aircraft.power(aircraft.cruise_speed, aircraft.max_acceleration / 2))
        if not aircraft.min_speed:
            power = max(power, float(aircraft.power(1e-3, 0.0)))
        # It may just miss its reservation.
        seconds = reservation.cycle + reservation.transit
        landing = Cost(home.landing.seconds + seconds, home.landing.joules + power * seconds)
        return replace(
            home,
            departure_point=at_height(self.holding_point, z)[: world.axes],
            departure_z=z,
            landing=landing,
        )


class Reservation(NamedTuple):
    """The repeating time in which an aircraft may be outside its area, in s on the shared clock."""

    first: float  # at which a reserved time begins
    length: Positive
    cycle: Positive  # from one reserved time to the next
    transit: Positive  # about what the way through its corridor takes

    def start_of(self, time: float) -> float:
        """Return the start of the last reserved time that has begun."""
        return time - (time - self.first) % self.cycle

    def holds(self, start: float, end: float) -> bool:
        """Return whether a span of time lies within one reserved time."""
        return end <= self.start_of(start) + self.length


def waiting_radius(world: World) -> float:
    """Return the radius, in m, on which a fixed wing waits; 0 for an aircraft that can hover."""
    aircraft = world.aircraft
    speed = aircraft.cruise_speed + float(norm(world.wind)) / 2 if aircraft.min_speed else 0.0
    return speed**2 / (SLOWEST_TURN * aircraft.max_acceleration)


def waiting_seconds(world: World) -> float:
    """Return the time for once round that circle."""
    aircraft, wind = world.aircraft, float(norm(world.wind))
    speed = max(aircraft.cruise_speed - wind / 3, aircraft.cruise_speed / 2)
    return 2 * np.pi * waiting_radius(world) / speed


def holding_radius(world: World, *, has_home: bool) -> float:
    """Return a holding area's radius, in m. From a home, a fixed wing may pass on any heading."""
    return (2.1 if has_home else 1.1) * waiting_radius(world) + LEAST_HOLDING_RADIUS
