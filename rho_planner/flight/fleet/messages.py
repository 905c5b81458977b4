"""What the coordinator and the planners tell each other.

Each message holds all that its sender knows, so a lost one does no harm, and either side can be
restarted from the other's.
"""

from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

import shapely
from pydantic import Field
from shapely.geometry.base import BaseGeometry

from ...errors import BadInputError
from ...model.plan import Trajectory
from ...model.sector import TAKEOFF_WINDOW, Area, Reservation, Sector
from ...model.values import Array, Decibels, Positive, Velocity
from ...model.world import World

SAY_EVERY = 2.0  # s
Bits = Annotated[float, Field(ge=0, allow_inf_nan=False)]
# "homebound" and "landed" are of an aircraft that has stopped work, not of one between two sorties.
State = Literal["working", "homebound", "landed", "lost"]


class Grant(NamedTuple):
    """An area that an aircraft was given, and the version of that assignment."""

    version: int
    area: Area


@dataclass(frozen=True, eq=False)
class Assignment:
    """The nodes, the airspace and the reservation that the coordinator gives one aircraft."""

    version: int  # from 1; it grows with every change of the nodes, the area or the weight
    nodes: tuple[str, ...]
    sector: Sector
    throughput_weight: Annotated[Positive, Field(alias="eagerness")]
    reservation: Annotated[Reservation | None, Field(alias="turn")]  # None without a home
    earlier: tuple[Grant, ...] = ()  # that the aircraft has not yet said it is out of
    fetched: dict[str, Bits] = field(default_factory=dict)  # bits, by the other aircraft

    def held(self, cleared: int = 0) -> BaseGeometry:
        """All the areas in which an aircraft may be that has left those before a version."""
        earlier = [area for version, area in self.earlier if version >= cleared]
        return shapely.union_all([self.sector.area, *earlier])


@dataclass(frozen=True, eq=False)
class FleetState:
    """Every aircraft's assignment, as it goes out on `roster`."""

    serial: int  # grows with every change
    period: Positive  # s
    assignments: tuple[Assignment, ...]
    is_settled: bool = True  # false while an aircraft waits for air that another has yet to leave


def check_corridors(fleet_state: FleetState, old: World, new: World) -> None:
    """Raise BadInputError if a new site closes any of an aircraft's only way home."""
    for number, assignment in enumerate(fleet_state.assignments, 1):
        way = assignment.sector.way_home
        before, after = (way & site.airspace.free if site.airspace else way for site in (old, new))
        if assignment.reservation and (before - after).area > 1:
            raise BadInputError(
                f"that would close the corridor or the holding area of uav{number}, "
                "which is its only way home"
            )


@dataclass(frozen=True, eq=False)
class AircraftReport:
    """A planner's report on its aircraft, as it goes out on `claims`."""

    aircraft: int  # from 1
    state: State
    laps: int  # that it has ended
    fleet_state: Annotated[FleetState | None, Field(alias="roster")]  # the latest that it has
    cleared: int  # it is out of the areas of all versions before this one, and will stay out
    gains_db: dict[str, Decibels]  # of the nodes that it has heard
    silent: tuple[str, ...]
    fetched: dict[str, Bits]  # bits
    wind: tuple[Velocity, Velocity] | None  # m/s, if it has been measured


class Clearance(NamedTuple):
    """Permission for an aircraft on the ground to take off."""

    time: float  # s at which it may take off
    holding_point: Array  # (2,) m: where a simulated aircraft with no home is to circle

    def holds(self, now: float, way_out: Trajectory | None) -> bool:
        """Whether a take-off from home may begin, given the latest trajectory that has come."""
        has_way_out = way_out is not None and way_out.start_time >= self.time
        return has_way_out and 0 <= now - self.time <= TAKEOFF_WINDOW
