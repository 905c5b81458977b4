"""A mission's items as the route that they give, between the take-off and the landing."""

import cmath
from collections.abc import Iterator, Sequence
from math import ceil, copysign, isfinite, pi

import numpy as np

from ...errors import NoFeasiblePlanError
from ...missions.evaluation.record import Record
from ...missions.evaluation.routes import most_slots
from ...missions.problem import MissionProblem
from ...model.scenario import MAX_SPAN
from ...model.values import Array, to_vectors
from ...planning.waypoints.following import STEP, TURN_EFFORT, Waypoint, follow
from ...provenance import warn
from ..geodesy import LocalFrame
from ..sites.features import naming
from . import items as mav
from .items import Item
from .reading import ReadItem

LOITER_FOR_EVER, SPLINE, DELAY, LAST_NAVIGATION = 17, 82, 93, 95  # MAV_CMD
ABOVE_TERRAIN, AS_WHOLE_NUMBERS = 10, {5: 0, 6: 3, 11: 10}  # MAV_FRAME
LOITERS = mav.LOITER_TURNS, mav.LOITER_TIME, mav.LOITER_TO_HEIGHT
MOST_REACHED, LONGEST_LAP = 100_000, 3600.0  # items, with jumps; s beyond the time that is scored
CORNERS = 24  # of a circle


def flown_mission(problem: MissionProblem, source: str, read: Sequence[ReadItem]) -> Record:
    """Return the route of a mission, whose first item is home. Raises ValueError."""
    world, longest = problem.world, 0.95 * STEP * most_slots(problem)
    route = _Route(problem, source, read[0], longest)
    for count, (entry, following) in enumerate(_in_turn(read, route)):
        with naming(entry.where):
            if count > MOST_REACHED:
                raise ValueError(f"its jumps pass the limit of {MOST_REACHED} items in all")
            if not route.add(entry.item, following):
                break
    if len(route.waypoints) < 2:
        raise ValueError("has no route between its take-off and its landing")
    try:
        flown = follow(world.aircraft, complex(*world.wind), route.waypoints, longest + LONGEST_LAP)
    except NoFeasiblePlanError as error:
        raise ValueError(f"{error}, in this wind and at its speeds") from None
    rows = flown.times, flown.positions
    return Record(source, "mission", *rows, velocities=flown.velocities, ends=route.ends)


def _in_turn(read: Sequence[ReadItem], route: "_Route") -> Iterator[tuple[ReadItem, Item]]:
    """Each item as it is reached, with the next one of the file."""
    row, jumps, rows = 1, dict[int, int](), {entry.number: k for k, entry in enumerate(read)}
    while row < len(read):
        entry, row = read[row], row + 1
        yield entry, read[min(row, len(read) - 1)].item
        if entry.item.command != mav.JUMP:
            continue
        target, repeats = entry.item.parameters[:2]
        if target not in rows or not isfinite(repeats):
            raise ValueError(f"{entry.where}: jumps to {target:g}, which is no item")
        done = jumps.get(row, 0)
        if done >= repeats >= 0:
            jumps[row] = 0
        elif (done and repeats < 0) or route.is_long:
            warn(f"{route.source}: {entry.where}: only {done} of its jumps are flown and scored")
        else:
            jumps[row], row = done + 1, max(rows[int(target)], 1)


class _Route:
    """Collects the waypoints."""

    def __init__(self, problem: MissionProblem, source: str, home: ReadItem, longest: float):
        scenario, self._world = problem.scenario, problem.world
        if not scenario.origin:
            raise ValueError("is in degrees, so the scenario needs an origin, or nodes in degrees")
        self.source, self.waypoints, self._seconds_left = source, list[Waypoint](), longest
        self._frame, self._aircraft = LocalFrame(scenario.origin), self._world.aircraft
        self._places: dict[tuple[float, ...], complex] = {}
        self._speed, self._is_climbing_out = 0.0, False
        airfield, limits, datum = problem.airfield, self._world.height_limits, scenario.datum
        with naming(home.where):
            self._home = self._place(home.item, complex(*airfield.place) if airfield else 0j)
        elevation = home.item.place[2]
        self._sea = -elevation if datum is None else -datum  # z
        self._ground = airfield.ground if airfield else (elevation + self._sea) * bool(elevation)
        if limits and scenario.terrain:
            self._ground = float(limits.ground.at(to_vectors(np.array(self._home))))
        self._landing: complex | None = None

    @property
    def is_long(self) -> bool:
        """Whether it has used most of the time that is scored."""
        return self._seconds_left < 0

    @property
    def ends(self) -> Array:
        """(2, 2) m: where it takes off, and where it lands or else ends."""
        last = self.waypoints[-1].place if self._landing is None else self._landing
        return to_vectors(np.array([self._home, last]))

    def add(self, item: Item, following: Item) -> bool:
        """Take in an item, and return whether the mission goes on."""
        command, (first, second, third, _) = item.command, np.nan_to_num(item.parameters).tolist()
        has_wings, here = self._aircraft.min_speed, self.waypoints[-1] if self.waypoints else None
        if command == mav.CHANGE_SPEED and first < 2 and second > 0:
            self._speed = second
        if command > LAST_NAVIGATION:
            return True
        place = self._place(item, here.place if here else self._home)
        if command in (mav.LAND, mav.RETURN_TO_LAUNCH):
            self._landing = self._home if command == mav.RETURN_TO_LAUNCH else place
            if here and not (has_wings and command == mav.LAND):
                self._to(self._landing, here.z)
            return False
        if command == DELAY and here:
            self._loiter(here.place, here.z, 0.0, seconds=max(first, 0))
            return True
        z = self._z(item, place, here)
        if command == mav.TAKEOFF:
            self._is_climbing_out = bool(has_wings)
            self.waypoints = [] if has_wings else [Waypoint(self._home, z, 0.0)]
        elif command == mav.LOITER_TO_HEIGHT and self._is_climbing_out:
            pass
        elif command == mav.LOITER_TO_HEIGHT and following.command in (mav.LAND, mav.LAND_START):
            if here and abs(here.place - place) < 1:  # the approach, which is part of the landing
                self.waypoints.pop()
        elif command in LOITERS:
            rate = self._aircraft.max_climb if here and z > here.z else self._aircraft.max_sink
            seconds = {
                mav.LOITER_TIME: first,
                mav.LOITER_TO_HEIGHT: abs(z - here.z) / rate if here else 0,
            }
            radius = second if command == mav.LOITER_TO_HEIGHT else third
            self._loiter(place, z, radius, seconds.get(command), abs(first))
        elif command in (mav.WAYPOINT, SPLINE, LOITER_FOR_EVER):
            self._to(place, z, first if first > 0 and not has_wings else None)
        else:
            raise ValueError(f"the command {command} is not one whose flight is known")
        return command != LOITER_FOR_EVER

    def _to(self, place: complex, z: float, hold: float | None = None) -> None:
        self._is_climbing_out = False
        if self.waypoints:
            metres = abs(place - (last := self.waypoints[-1]).place)
            if metres < 0.01 and (self._aircraft.min_speed or (z == last.z and not hold)):
                return
            if not self._speed:
                self._speed = self._aircraft.cruise_speed
                warn(f"{self.source}: begins with no speed, so {self._speed:.1f} m/s is taken")
            self._seconds_left -= metres / self._speed + (hold or 0)
        self.waypoints.append(Waypoint(place, z, self._speed, hold))

    def _loiter(
        self, centre: complex, z: float, radius: float, seconds: float | None, turns: float = 0
    ) -> None:
        """MAVLink's radius is positive to the right. A multirotor that is given a time hovers."""
        aircraft, speed = self._aircraft, self._speed or self._aircraft.cruise_speed
        if not aircraft.min_speed and (seconds is not None or not radius):
            return self._to(centre, z, seconds or 0.0)
        tightest = speed**2 / (TURN_EFFORT * aircraft.max_acceleration)
        size = abs(radius) or tightest
        turns = turns if seconds is None else seconds * speed / (2 * pi * size)
        if 2 * pi * size * turns / speed > self._seconds_left + LONGEST_LAP:
            raise ValueError("loiters for longer than is scored")
        before = self.waypoints[-1].place if self.waypoints else self._home
        entry, count = cmath.phase(before - centre), ceil(CORNERS * turns)
        if (distance := abs(before - centre)) > size:  # on the tangent
            entry -= copysign(np.arccos(size / distance), radius)
        for angle in np.linspace(0, 2 * pi * turns, count + 1).tolist():
            self._to(centre + cmath.rect(size, entry - copysign(angle, radius)), z)
        return None

    def _place(self, item: Item, otherwise: complex) -> complex:
        """Without a latitude and a longitude, it is where the aircraft is."""
        degrees = item.place[:2]
        if not np.nan_to_num(degrees).any():
            return otherwise
        if degrees not in self._places:
            if not (abs(degrees[0]) <= 90 and abs(degrees[1]) <= 360):
                raise ValueError(f"{degrees[0]:g}, {degrees[1]:g} is no latitude and longitude")
            place = self._places[degrees] = complex(*self._frame.to_metres(np.array(degrees))[0])
            if (away := abs(place - complex(*self._world.channel.sites[0]))) > 2 * MAX_SPAN:
                raise ValueError(f"is {away / 1e3:.0f} km from the nodes")
        return self._places[degrees]

    def _z(self, item: Item, place: complex, here: Waypoint | None) -> float:
        frame, height = AS_WHOLE_NUMBERS.get(item.frame, item.frame), item.place[2]
        if here and not (height and isfinite(height)):
            return here.z
        if not abs(height) < 1e5:
            raise ValueError(f"{height:g} is no height")
        limits = self._world.height_limits
        under = float(limits.ground.at(to_vectors(np.array(place)))) if limits else self._ground
        bases = {mav.ABOVE_SEA: self._sea, mav.ABOVE_HOME: self._ground, ABOVE_TERRAIN: under}
        if frame not in bases:
            raise ValueError(f"the frame {item.frame} is not above the sea, home or the terrain")
        return float(height + bases[frame])
