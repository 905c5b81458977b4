"""How a plan ends in a fleet: at rest in the aircraft's own airspace, or at home when it may."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...errors import NoFeasiblePlanError
from ...model.airfield import DEPARTURE_MARGIN, HEADINGS, Airfield
from ...model.airspace import Airspace
from ...model.plan import Plan, State, Trajectory
from ...model.sector import Reservation, Sector, waiting_radius, waiting_seconds
from ...model.values import Array, at_height, flat, to_complex, to_vectors
from ...model.world import World
from ..verify import faults

HOVER = 2.0  # s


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
            return Ending(leg, _wait(replace(world, airspace=self.holding_area), start))
        speed = world.aircraft.range_speed()
        return Ending(leg_to(world, start, self._resting(world), speed, SHORTEST_WAY)[0])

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

    def _resting(self, world: World) -> State:
        """(C, D): still at the holding point, or on the circle that a follower flies round it."""
        radius, aircraft = waiting_radius(replace(world, wind=0 * world.wind)), world.aircraft
        outward = np.exp(2j * np.pi * np.arange(HEADINGS) / HEADINGS)
        places, velocities = (
            self.sector.holding_point + to_vectors(radius * outward),
            1e-9j * outward,
        )
        if aircraft.min_speed:
            drift = complex(*world.wind) / (1j * outward)
            airspeed = aircraft.range_speed(-aircraft.cruise_speed / 2)
            along = drift.real + np.sqrt(np.maximum(airspeed**2 - drift.imag**2, 0))
            velocities = 1j * outward * along
        z = (
            world.height_limits.lowest_open(places).max() + DEPARTURE_MARGIN
            if world.height_limits
            else 0.0
        )
        states = at_height(places, z), at_height(to_vectors(velocities), 0.0)
        return State(*(each[:, : world.axes] for each in states))


def _wait(world: World, state: State) -> Plan:
    """A hover, or once round to the left or the right."""
    from ..geometry.loops import circle_from
    from .joining import flown

    if not world.aircraft.min_speed:
        still = Trajectory(np.array([0, HOVER]), *(np.array([each] * 2) for each in state))
        return still.evenly_shared(len(world.names))
    place, velocity = map(complex, to_complex(np.array(state)))
    assert world.airspace
    radius = min(waiting_radius(world), float(world.airspace.room_at(state.position)) / 2.1)
    for longer in (1.0, 1.15, 1.3):
        for side in (1, -1):
            places = np.append(
                place, circle_from(place, velocity / abs(velocity), side * radius, 24)
            )
            seconds = longer * waiting_seconds(world)
            if loop := flown(world, (state, state), places, np.ones(24), seconds):
                return loop
    raise NoFeasiblePlanError("there is no room to wait for a turn to land")
