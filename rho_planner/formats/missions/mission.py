"""A thinned lap as the items of a MAVLink mission."""

from dataclasses import dataclass
from math import nan
from typing import Any, NamedTuple

import numpy as np

from ...model.aircraft import FixedWing
from ...model.airspace import Zone
from ...model.scenario import Scenario
from ...model.values import Array, flat
from ..geodesy import LocalFrame
from .thinning import Legs

WAYPOINT, RETURN_TO_LAUNCH, TAKEOFF, JUMP, CHANGE_SPEED = 16, 20, 22, 177, 178  # MAV_CMD
ABOVE_SEA, NO_PLACE, ABOVE_HOME = 0, 2, 3  # MAV_FRAME
CLIMB_PITCH = 15.0  # degrees
FIRST_OF_LAP = 3  # home, take-off and the lap's start come before it
NO_YAW = (0, 0, 0, nan)  # a yaw of 0 would mean: face north


class Autopilot(NamedTuple):
    name: str
    firmware: int  # MAV_AUTOPILOT
    most_items: int  # on its smaller boards
    most_fence_points: int
    keeps_home: bool  # as item 0; without it, every number is one less


AUTOPILOTS = {
    "ardupilot": Autopilot("ArduPilot", 3, 650, 70, keeps_home=True),
    "px4": Autopilot("PX4", 12, 500, 64, keeps_home=False),
}


class Item(NamedTuple):
    command: int
    frame: int = NO_PLACE
    parameters: tuple[float, ...] = (0, 0, 0, 0)
    place: tuple[float, ...] = (0, 0, 0)  # latitude, longitude, altitude


@dataclass(frozen=True, eq=False)
class Mission:
    scenario: Scenario
    frame: LocalFrame
    legs: Legs
    laps: int
    autopilot: Autopilot

    @property
    def has_wings(self) -> bool:
        return isinstance(self.scenario.aircraft, FixedWing)

    @property
    def size(self) -> int:
        """How many items the autopilot stores."""
        return int(self.on_board(len(self.items())))

    def on_board(self, index: Any) -> Any:
        """The autopilot's number for an index into `items`."""
        return index - (not self.autopilot.keeps_home)

    def degrees(self, metres: Any) -> list[list[float]]:
        return list(self.frame.to_degrees(np.array(metres, float)).round(8).tolist())

    @property
    def height_frame(self) -> int:
        """Above the sea wherever elevations are known."""
        return ABOVE_HOME if self.scenario.datum is None else ABOVE_SEA

    def places(self, positions: Array) -> list[tuple[float, ...]]:
        """Latitude, longitude and the height in `height_frame`, of rows of positions in m."""
        scenario = self.scenario
        z = (
            positions[:, 2]
            if scenario.is_height_free
            else np.full(len(positions), scenario.altitude)
        )
        heights = (z + (scenario.datum or 0)).round(2).tolist()
        return [(*at, up) for at, up in zip(self.degrees(flat(positions)), heights, strict=True)]

    def items(self) -> list[Item]:
        """Home, take-off, the lap, a jump that repeats it, and a return."""
        scenario, aircraft = self.scenario, self.scenario.aircraft
        (start, *places), frame = self.places(self.legs.positions), self.height_frame
        ground = (
            float(scenario.terrain.at(self.legs.positions[0]))
            if scenario.terrain
            else scenario.datum
        )
        # A plane is given its airspeed, a multirotor its speed over the ground.
        wind = np.array([scenario.wind.east, scenario.wind.north]) * self.has_wings
        speeds = self.legs.speed_changes(wind)
        items = [
            Item(WAYPOINT, ABOVE_SEA, place=(*start[:2], round(ground or 0, 2))),
            Item(TAKEOFF, frame, (CLIMB_PITCH * self.has_wings, 0, 0, nan), start),
            Item(WAYPOINT, frame, NO_YAW, start),
        ]
        for leg, place in enumerate(places):
            if leg in speeds:
                speed = round(max(speeds[leg], aircraft.min_speed if self.has_wings else 0.2), 2)
                items.append(Item(CHANGE_SPEED, parameters=(int(not self.has_wings), speed, -1, 0)))
            items.append(Item(WAYPOINT, frame, NO_YAW, place))
        return [
            *items,
            Item(JUMP, parameters=(FIRST_OF_LAP, self.laps - 1, 0, 0)),
            Item(RETURN_TO_LAUNCH),
        ]

    def zones(self, *, walls_only: bool = False) -> list[tuple[Zone, bool]]:
        """Each with whether the aircraft belongs inside it."""
        zones = self.scenario.walls if walls_only else self.scenario.no_fly
        fence = [(self.scenario.geofence, True)] if self.scenario.geofence else []
        return [*fence, *((zone, False) for zone in zones)]
