"""A mission as an autopilot can fly it: few waypoints, which still do the job."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import BatteryTooSmallError, NoFeasiblePlanError
from ..model.airfield import Airfield
from ..model.job import CollectData
from ..model.scenario import Scenario
from ..model.world import Totals
from ..planning.waypoints.thinning import Legs, thin
from .itinerary import Itinerary
from .mission import Mission, plan_mission
from .problem import MissionProblem, Options

ROUNDS = 4  # of planning again, to make up for what thinning loses
DATA_ROOM = 0.02  # planned beyond what thinning was seen to lose


@dataclass(frozen=True, eq=False)
class ThinnedFlight:
    """A planned flight, and the straight legs that stand for each of its parts."""

    itinerary: Itinerary
    legs: tuple[Legs, ...]

    @property
    def error(self) -> float:
        """The most by which the legs miss the plan, in m."""
        return max(legs.error for legs in self.legs)

    @cached_property
    def totals(self) -> Totals:
        """The bits and joules of the legs, flown on time."""
        world, totals = self.itinerary.world, self.itinerary.world.nothing()
        for legs, (plan, laps) in zip(self.legs, self.itinerary.parts, strict=True):
            once = sum(map(world.totals, legs.as_flown(plan)), world.nothing())
            totals += Totals((laps or 1) * once.bits, (laps or 1) * once.energy)
        return totals


@dataclass(frozen=True)
class Thinning:
    """What the legs must keep to, and what the autopilot can do."""

    tolerance: float  # m; it is widened if the legs would not fit
    can_circle: bool
    fits: Callable[[ThinnedFlight], bool]  # into the autopilot

    def of(self, scenario: Scenario, flight: Itinerary) -> ThinnedFlight:
        """Thin a flight within the least tolerance that fits. Raises NoFeasiblePlanError."""
        loitering = self.can_circle if scenario.home or scenario.battery_energy else None

        def within(metres: float) -> ThinnedFlight | None:
            legs = tuple(
                thin((laps and flight.lap_world) or flight.world, plan, metres, loitering)
                for plan, laps in flight.parts
            )
            return thinned if self.fits(thinned := ThinnedFlight(flight, legs)) else None

        for step, widened in enumerate(self.tolerance * 1.2 ** np.arange(80)):
            if found := within(widened):
                # On a circle the legs double at one stroke, so a step of a fifth can waste many.
                finer = [widened / 1.2**power for power in (0.75, 0.5, 0.25) if step]
                return next(filter(None, map(within, finer)), found)
        raise NoFeasiblePlanError(
            "no mission of that size keeps to the plan, its heights and its airspace"
        )


def plan_thinned(
    problem: MissionProblem, options: Options, thinning: Thinning
) -> list[ThinnedFlight]:
    """Plan and thin a mission, with room for what thinning costs. Raises NoFeasiblePlanError."""
    planned, airfield = problem, problem.airfield
    for _ in range(ROUNDS):
        mission = plan_mission(planned, options)
        flights = _thinned(mission, thinning)
        if not (changes := _made_up_for(problem, mission.problem.scenario, flights)):
            break
        scenario = mission.problem.scenario.model_copy(update=changes)
        planned = replace(mission.problem, scenario=scenario, job=scenario.job)
        planned = replace(planned, airfield=Airfield.of(scenario, planned.world))
    if airfield and max(each.totals.energy for each in flights) > airfield.usable:
        raise BatteryTooSmallError("as a mission the flight would use part of the reserve")
    return flights


def _thinned(mission: Mission, thinning: Thinning) -> list[ThinnedFlight]:
    """Sorties are timed again, with room for what thinning has moved."""
    from .fleet.timetable import timetabled

    problem = mission.problem
    flights = [thinning.of(problem.scenario, flight) for flight in mission.flights]
    if not isinstance(problem.job, CollectData):
        return flights
    room = problem.scenario.separation + 2 * max(each.error for each in flights)
    timed = timetabled(mission.flights, problem.fleet_size, room)
    return [ThinnedFlight(one, each.legs) for one, each in zip(timed, flights, strict=True)]


def _made_up_for(
    asked: MissionProblem, planned: Scenario, flights: Sequence[ThinnedFlight]
) -> dict[str, object]:
    """Changes to the scenario that was planned, if thinning costs data or energy that is needed."""
    airfield, changes = asked.airfield, dict[str, object]()
    if airfield and (excess := max(each.totals.energy for each in flights) - airfield.usable) > 0:
        joules = max(each.itinerary.totals.energy for each in flights)
        changes["battery_energy"] = airfield.battery_for(joules - 1.2 * excess)
    if isinstance(asked.job, CollectData):
        fetched = np.maximum(sum(each.totals.bits for each in flights), 1)
        # With only so many batteries, a node that the plan does not empty is no loss of thinning.
        is_emptied = asked.job.data_left(np.sum([e.itinerary.totals.bits for e in flights], 0)) == 0
        if (lacking := np.maximum(is_emptied * asked.job.data / fetched, 1)).max() > 1:
            factors = np.minimum(lacking + DATA_ROOM * is_emptied, 1.5).tolist()
            changes["nodes"] = tuple(
                node.model_copy(update={"data": node.data and node.data * factor})
                for node, factor in zip(planned.nodes, factors, strict=True)
            )
    return changes
