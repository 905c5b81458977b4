"""A thinned flight as the items of a MAVLink mission."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from ...missions.itinerary import Itinerary
from ...model.airspace import Zone
from ...model.values import Array, flat
from ...planning.waypoints.loiters import Loiter
from ...planning.waypoints.thinning import Legs
from .items import (
    CLIMB_PITCH,
    JUMP,
    LOITER_TIME,
    LOITER_TURNS,
    NO_YAW,
    RETURN_TO_LAUNCH,
    TAKEOFF,
    WAYPOINT,
    Item,
    ItemMaker,
)

MOST_TURNS = 255  # that ArduPilot stores in one item


class Autopilot(NamedTuple):
    """What one kind of autopilot can store and fly."""

    name: str
    firmware: int  # MAV_AUTOPILOT
    most_items: int  # on its smaller boards
    most_fence_points: int
    keeps_home: bool  # as item 0; without it, every number is one less
    counts_turns: bool  # of a loiter; else it counts seconds, and a multirotor cannot circle
    marks_landing: bool  # a stock ArduPlane will not arm with DO_LAND_START in its mission


AUTOPILOTS = {
    "ardupilot": Autopilot(
        "ArduPilot", 3, 650, 70, keeps_home=True, counts_turns=True, marks_landing=False
    ),
    "px4": Autopilot("PX4", 12, 500, 64, keeps_home=False, counts_turns=False, marks_landing=True),
}


@dataclass(frozen=True, eq=False)
class AutopilotMission(ItemMaker):
    """One thinned flight as the items that an autopilot stores."""

    itinerary: Itinerary
    legs: tuple[Legs, ...]  # of each of its parts
    autopilot: Autopilot

    @property
    def size(self) -> int:
        """How many items the autopilot stores."""
        return int(self.on_board(len(self.items)))

    @property
    def items(self) -> list[Item]:
        """Home, the take-off, each part, with a jump to repeat a lap, and a landing or return."""
        return self._laid_out[0]

    @property
    def heading_for(self) -> list[list[int]]:
        """For each leg of each part, the index of the item that is being flown to."""
        return self._laid_out[1]

    @property
    def route(self) -> Array:
        """The waypoints in m, with a lap once."""
        return np.vstack([self.legs[0].waypoints[:1], *(legs.waypoints[1:] for legs in self.legs)])

    def on_board(self, index: Any) -> Any:
        """Return the autopilot's number for an index into `items`."""
        return index - (not self.autopilot.keeps_home)

    def zones(self, *, walls_only: bool = False) -> list[tuple[Zone, bool]]:
        """Return the fence and the zones, each with whether the aircraft belongs inside it."""
        zones = self.scenario.walls if walls_only else self.scenario.no_fly
        fence = [(self.scenario.geofence, True)] if self.scenario.geofence else []
        return [*fence, *((zone, False) for zone in zones)]

    @cached_property
    def _laid_out(self) -> tuple[list[Item], list[list[int]]]:
        airfield, wind = self.itinerary.airfield, self.itinerary.world.wind * self.has_wings
        items = (
            [self.home(airfield.place, airfield.ground), *self.takeoff(airfield)]
            if airfield
            else self._start_at_the_lap()
        )
        numbers: list[list[int]] = []
        for legs, (_, laps) in zip(self.legs, self.itinerary.parts, strict=True):
            first, speeds = len(items), legs.speed_changes(wind)
            numbers.append([])
            for leg, place in enumerate(self.places(legs.waypoints)[1:]):
                items += [self.speed(speeds[leg])] if leg in speeds else []
                if loiter := legs.loiters.get(leg + 1):
                    items += self._loiter(loiter, place)
                elif leg not in legs.loiters:
                    items.append(Item(WAYPOINT, self.height_frame, NO_YAW, place))
                numbers[-1].append(len(items) - 1)
            if laps and (laps > 1 or not airfield):
                items.append(Item(JUMP, parameters=(first, laps - 1, 0, 0)))
        if not airfield:
            return [*items, Item(RETURN_TO_LAUNCH)], numbers
        return items + self.landing(airfield, marked=self.autopilot.marks_landing), numbers

    def _start_at_the_lap(self) -> list[Item]:
        start, height_limits = self.legs[0].positions[0], self.itinerary.world.height_limits
        takeoff = self.at(TAKEOFF, (CLIMB_PITCH if self.has_wings else 0.0, *NO_YAW[1:]), *start)
        ground = float(height_limits.ground.at(start)) if height_limits else 0.0
        return [self.home(flat(start), ground), takeoff, self.at(WAYPOINT, NO_YAW, *start)]

    def _loiter(self, loiter: Loiter, place: tuple[float, ...]) -> list[Item]:
        """MAVLink's radius is positive to the right."""
        if not (loiter.radius and self.autopilot.counts_turns):
            parameters = (
                ceil(loiter.end - loiter.start),
                int(self.has_wings),
                -loiter.radius,
                0 if self.has_wings else NO_YAW[3],
            )
            return [Item(LOITER_TIME, self.height_frame, parameters, place)]
        counts = [min(left, MOST_TURNS) for left in range(loiter.turns, 0, -MOST_TURNS)]
        return [
            Item(LOITER_TURNS, self.height_frame, (turns, 0, -loiter.radius, 0), place)
            for turns in counts
        ]
