"""An aircraft's own airspace in a fleet, and its turns to use the airspace over home.

Two aircraft that are in their areas are apart, and so is one in its lane from all that are in their
areas. Only lanes overlap, and the turns keep them to one aircraft at a time.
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
TAKEOFF_WINDOW = 8.0  # s at the start of a turn, in which a take-off may begin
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
    area: Area  # for its laps and holds
    holding_point: Annotated[Place, Field(alias="gate")]  # (2,) m
    holding_area: Annotated[Area, Field(alias="core")]  # round that point
    corridor: Annotated[Area | None, Field(alias="lane")] = None  # from home to that area

    @property
    def way_home(self) -> BaseGeometry:
        """Its core and its lane: the air that it needs for as long as it may fly."""
        return shapely.union_all([self.holding_area, self.corridor])

    def airfield(self, home: Airfield, world: World, reservation: "Reservation") -> Airfield:
        """With this gate in the place of the one above home, at the cost of the way between."""
        z, aircraft = departure_height(world, self.holding_point), world.aircraft
        power = float(aircraft.power(aircraft.cruise_speed, aircraft.max_acceleration / 2))
        if not aircraft.min_speed:
            power = max(power, float(aircraft.power(1e-3, 0.0)))
        # It may just miss its turn.
        seconds = reservation.cycle + reservation.transit
        landing = Cost(home.landing.seconds + seconds, home.landing.joules + power * seconds)
        return replace(
            home,
            departure_point=at_height(self.holding_point, z)[: world.axes],
            departure_z=z,
            landing=landing,
        )


class Reservation(NamedTuple):
    """When an aircraft may be outside its area. All in s, on the clock that the fleet shares."""

    first: float  # at which one of its turns begins
    length: Positive
    cycle: Positive  # from one of its turns to the next
    transit: Positive  # about what the way through its lane takes

    def start_of(self, time: float) -> float:
        """Of the last turn that has begun."""
        return time - (time - self.first) % self.cycle

    def holds(self, start: float, end: float) -> bool:
        """Whether a span of time lies within one turn."""
        return end <= self.start_of(start) + self.length


def waiting_radius(world: World) -> float:
    """In m: of the circle that a fixed wing flies as it waits; 0 for an aircraft that can hover."""
    aircraft = world.aircraft
    speed = (aircraft.cruise_speed + float(norm(world.wind)) / 2) * bool(aircraft.min_speed)
    return speed**2 / (SLOWEST_TURN * aircraft.max_acceleration)


def waiting_seconds(world: World) -> float:
    """For once round that circle."""
    aircraft, wind = world.aircraft, float(norm(world.wind))
    speed = max(aircraft.cruise_speed - wind / 3, aircraft.cruise_speed / 2)
    return 2 * np.pi * waiting_radius(world) / speed


def holding_radius(world: World, *, has_home: bool) -> float:
    """The radius of a core, in m. On its way home a fixed wing passes the gate on any heading."""
    return (2.1 if has_home else 1.1) * waiting_radius(world) + LEAST_HOLDING_RADIUS
