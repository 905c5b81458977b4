"""The items of a MAVLink mission, and those that leave and reach the ground."""

from dataclasses import dataclass
from math import nan
from typing import Any, NamedTuple

import numpy as np

from ...model.airfield import Airfield, Ramp
from ...model.scenario import Scenario
from ...model.values import Array, flat
from ..geodesy import LocalFrame

# MAV_CMD
WAYPOINT, LOITER_TURNS, LOITER_TIME, RETURN_TO_LAUNCH, LAND, TAKEOFF = 16, 18, 19, 20, 21, 22
LOITER_TO_HEIGHT, JUMP, CHANGE_SPEED, LAND_START = 31, 177, 178, 189
ABOVE_SEA, NO_PLACE, ABOVE_HOME = 0, 2, 3  # MAV_FRAME
CLIMB_PITCH = 15.0  # degrees
NO_YAW = (0, 0, 0, nan)  # a yaw of 0 would mean: face north


class Item(NamedTuple):
    """One MAVLink mission item."""

    command: int
    frame: int = NO_PLACE
    parameters: tuple[float, ...] = (0, 0, 0, 0)
    place: tuple[float, ...] = (0, 0, 0)  # latitude, longitude, altitude


@dataclass(frozen=True, eq=False)
class ItemMaker:
    """Makes a scenario's mission items, in degrees and in its frame of heights."""

    scenario: Scenario
    frame: LocalFrame

    @property
    def has_wings(self) -> bool:
        """Whether the aircraft is a fixed wing."""
        return self.scenario.aircraft.model == "fixed_wing"

    @property
    def height_frame(self) -> int:
        """The MAV_FRAME of the heights: above the sea wherever elevations are known."""
        return ABOVE_HOME if self.scenario.datum is None else ABOVE_SEA

    def degrees(self, metres: Any) -> list[list[float]]:
        """Return rows of latitude and longitude, from places in m."""
        return list(self.frame.to_degrees(np.array(metres, float)).round(8).tolist())

    def places(self, positions: Array) -> list[tuple[float, ...]]:
        """Latitude, longitude and the height in `height_frame`, of rows of positions in m."""
        z = (
            positions[:, 2]
            if positions.shape[1] > 2
            else np.full(len(positions), self.scenario.altitude)
        )
        heights = (z + (self.scenario.datum or 0)).round(2).tolist()
        return [(*at, up) for at, up in zip(self.degrees(flat(positions)), heights, strict=True)]

    def at(self, command: int, parameters: tuple[float, ...], *position: float) -> Item:
        """Return an item at a position in m."""
        return Item(command, self.height_frame, parameters, self.places(np.array([position]))[0])

    def home(self, place: Array, ground: float) -> Item:
        """Return item 0, which gives the place and the elevation of home."""
        return self.at(WAYPOINT, (0, 0, 0, 0), *place, ground)._replace(frame=ABOVE_SEA)

    def speed(self, speed: float) -> Item:
        """Return a change of speed: a plane's through the air, a multirotor's over the ground."""
        speed = round(max(speed, self.scenario.aircraft.min_speed if self.has_wings else 0.2), 2)
        return Item(CHANGE_SPEED, parameters=(int(not self.has_wings), speed, -1, 0))

    def takeoff(self, airfield: Airfield) -> list[Item]:
        """Return the items from the ground to the departure point."""
        departure_point = (*airfield.place, airfield.departure_z)
        if not (ramp := airfield.climb_out):
            return [self.at(TAKEOFF, NO_YAW, *departure_point)]
        return [
            self.at(TAKEOFF, (CLIMB_PITCH, 0, 0, nan), ramp.top.real, ramp.top.imag, ramp.z),
            self._circle_to(ramp, airfield.departure_z),
            self.at(WAYPOINT, NO_YAW, *departure_point),
        ]

    def landing(self, airfield: Airfield, *, marked: bool = False) -> list[Item]:
        """Return the items from there to the ground.

        A return to launch flies a `marked` approach.
        """
        land = self.at(LAND, NO_YAW, *airfield.place, airfield.ground)
        if not (ramp := airfield.approach):
            return [land]
        over_the_circle = self.at(
            WAYPOINT, NO_YAW, ramp.centre.real, ramp.centre.imag, airfield.departure_z
        )
        return ([Item(LAND_START)] if marked else []) + [
            over_the_circle,
            self._circle_to(ramp, ramp.z),
            land,
        ]

    def _circle_to(self, ramp: Ramp, z: float) -> Item:
        """It leaves on the tangent. MAVLink's radius is positive to the right."""
        return self.at(
            LOITER_TO_HEIGHT, (1, -round(ramp.radius), 0, 1), ramp.centre.real, ramp.centre.imag, z
        )
