"""How many of a fleet's aircraft fly, when they are to fetch data and replan in flight.

There each has an area of its own, and keeps the energy to wait for its reserved time at home. On a
small battery that leaves too little for the job, which fewer aircraft can then do.
"""

from dataclasses import replace

from ...errors import NoFeasiblePlanError
from ...model.airfield import Cost
from ...model.job import CollectData
from ...model.scenario import Scenario
from ...planning.window import Method
from ...provenance import with_warning
from ..mission import plan_mission
from ..problem import MissionProblem, Options
from ..sorties.allocation import plan_sorties
from .timetable import reservations

ROOM = 1.4  # on the energy of the ways to and from a holding point, and of the wait


def with_those_that_fly(scenario: Scenario, method: Method) -> Scenario:
    """Return a scenario with no more aircraft than its job can use. Raises NoFeasiblePlanError."""
    if not (scenario.fleet and scenario.fleet.size > 1 and isinstance(scenario.job, CollectData)):
        return scenario
    problem = MissionProblem.of(scenario)
    alone = plan_mission(replace(problem, fleet_size=1), Options(method))
    size = wanted = 1 if alone.left_because else min(scenario.fleet.size, len(alone.flights))
    while size > 1 and not _can_share(replace(problem, fleet_size=size), method):
        size -= 1
    if size == scenario.fleet.size:
        return scenario
    why = f"{len(alone.flights)} sortie(s) do the job"
    if size < wanted or (alone.left_because and len(alone.flights) > 1):
        why = "more would need their energy to keep apart and to wait for a turn to land"
    fewer = scenario.model_copy(update={"fleet": scenario.fleet.model_copy(update={"size": size})})
    return with_warning(fewer, f"{size} of the {scenario.fleet.size} aircraft will fly: {why}")


def _can_share(problem: MissionProblem, method: Method) -> bool:
    """Whether each aircraft can empty its own nodes from its holding point."""
    site, home, job = problem.world, problem.airfield, problem.job
    assert home
    assert isinstance(job, CollectData)
    try:
        workloads = plan_mission(problem, Options(method, online=True)).workloads
        reserved = reservations(site, home, [each.sector for each in workloads], 0.0)
        for number, (workload, reservation) in enumerate(zip(workloads, reserved, strict=True)):
            world = workload.world(site)
            airfield = workload.sector.airfield(home, world, reservation)
            waiting = airfield.landing.joules - home.landing.joules
            leaving = waiting * reservation.transit / (reservation.transit + reservation.cycle)
            landing = Cost(0.0, home.landing.joules + ROOM * (waiting + leaving))
            own = CollectData(job.data[workload.own])
            sorties = plan_sorties(
                Options(method), world, replace(airfield, landing=landing), own
            ).sorties
            if job.batteries and len(sorties) > job.batteries_of(number, len(workloads)):
                return False
    except NoFeasiblePlanError:
        return False
    return True
