"""How a plan ends in a fleet: at rest in the aircraft's own airspace, or at home when it may."""

from dataclasses import dataclass, replace
from math import ceil

import shapely
from shapely.geometry.base import BaseGeometry

from ...model.airfield import Airfield
from ...model.airspace import Airspace
from ...model.plan import Plan, State
from ...model.sector import Reservation, Sector, waiting_radius
from ...model.values import Array, flat
from ...model.world import World
from ..verify import faults
from .waiting import resting_at, wait_from, with_room


@dataclass(frozen=True, eq=False)
class Ending:
    """The safe end of a plan in a fleet, which is flown if no other plan follows."""

    leg: Plan  # to where it rests, or home
    wait: Plan | None = None  # closed, and flown before the leg until the reservation begins


@dataclass(frozen=True, eq=False)
class AssignedAirspace:
    """The areas and the times that the legs of one aircraft in a fleet must keep to."""

    sector: Sector
    held: Airspace  # its area, and those that it has yet to leave
    holding_area: Airspace
    corridor: Airspace  # with the holding area
    home: Airfield | None
    reservation: Reservation | None

    @classmethod
    def of(
        cls,
        site: World,
        sector: Sector,
        held: BaseGeometry,
        home: Airfield | None,
        reservation: Reservation | None,
    ) -> "AssignedAirspace":
        """Return the airspaces of a sector, less the site's zones."""
        areas = held, sector.holding_area, sector.way_home
        spaces = [airspace for area in areas if (airspace := site.within(area).airspace)]
        return cls(sector, spaces[0], spaces[1], spaces[2], home, reservation)

    def distance_to(self, position: Array) -> float:
        """Return the distance, in m, from a position to the areas that the aircraft holds."""
        return float(shapely.distance(self.held.own, shapely.Point(flat(position))))

    def ending(self, world: World, start: State) -> Ending:
        """Return the ending from the holding point or, with no home, from any state."""
        from .joining import SHORTEST_WAY, leg_to, way_home  # loads the compiler

        if self.home:
            leg = way_home(replace(world, airspace=self.corridor), self.home, start)
            radius = min(
                waiting_radius(world), float(self.holding_area.room_at(start.position)) / 2.1
            )
            waiting = replace(world, airspace=self.holding_area)
            return Ending(leg, wait_from(waiting, start, radius))
        place = self.sector.holding_point
        if self.holding_area.free.area < 0.99 * self.sector.holding_area.area:  # a zone has come
            place = with_room(world, place)
        speed = world.aircraft.range_speed()
        return Ending(leg_to(world, start, resting_at(world, place), speed, SHORTEST_WAY)[0])

    def faults(self, world: World, ending: Ending | None, start: State) -> list[str]:
        """Return what is wrong with an ending that should begin in this state."""
        if not ending or (self.home and not ending.wait):
            return ["it has no safe end"]
        leg, wait = ending.leg, ending.wait
        if not (self.home and wait):
            return faults(world, leg, (start, leg.end))
        found = faults(replace(world, airspace=self.corridor), leg, (start, leg.end))
        found += faults(replace(world, airspace=self.holding_area), wait, (start, start))
        # Each wait shifts the leg against the reservation, so it must fit however it is shifted.
        assert self.reservation
        is_long = wait.duration + leg.duration + self.home.landing.seconds > self.reservation.length
        return [*found, "its way home takes longer than its turn"] if is_long else found

    def after(self, time: float, ending: Ending) -> list[Plan]:
        """Return what is flown from a time at which the aircraft is at the ending's start."""
        if not (self.home and self.reservation and ending.wait):
            return [ending.leg]
        waits = 0
        if not self.reservation.holds(time, time + ending.leg.duration + self.home.landing.seconds):
            waits = ceil(
                (self.reservation.start_of(time) + self.reservation.cycle - time)
                / ending.wait.duration
            )
        return [*[ending.wait] * waits, ending.leg]
