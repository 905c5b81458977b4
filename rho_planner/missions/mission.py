"""The flights that do a job. `plan`, `export`, `sim` and the nodes all get them from here."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ..model.job import CollectData, FlyLaps
from ..model.values import Array
from ..planning.bound import upper_bound
from ..planning.lap import Lap
from ..planning.report import Step
from ..provenance import with_warning
from .itinerary import Itinerary, Part
from .period import PeriodChoice
from .problem import MissionProblem, Options
from .reception import Reception
from .score import FlightScore, MissionScore, planned_score

if TYPE_CHECKING:
    from .fleet.division import Workload


@dataclass(frozen=True, eq=False)
class Mission:
    """Verified flights for one aircraft or many, and how they were found."""

    problem: MissionProblem  # with the period that was chosen
    options: Options
    flights: Sequence[Itinerary] = ()
    laps: Sequence[Lap] = ()  # one for each aircraft, if the job is to fly them
    workloads: "Sequence[Workload]" = ()  # of a fleet that will plan its own flights
    period_choice: PeriodChoice | None = None
    seconds: float = 0.0  # of wall time for the laps, after the choice of period
    hover_joules: float = inf  # of the sorties' hover tours, if each has one
    left_because: Mapping[str, str] = field(default_factory=dict)  # for each node that keeps data
    sortie_steps: Sequence[Sequence[Step]] = ()  # that led to each

    @cached_property
    def score(self) -> MissionScore:
        """The bits and joules of the mission, and of each lap and flight."""
        problem = self.problem
        return planned_score(problem.world, problem.job, self.flights, problem.fleet_size)

    @cached_property
    def upper_bound(self) -> float | None:
        """Bit/J that no laps could beat, where that is proved."""
        return upper_bound(self.problem.world, must_tour=self.problem.fleet_size == 1)

    @cached_property
    def reception(self) -> Reception:
        """How well each node is heard."""
        score = self.score
        assert isinstance(score.job, CollectData)
        plans = [flight.plan for flight in self.flights]
        return Reception.of(score.world, plans, score.job.data - score.data_left)

    @property
    def convergence(self) -> list[Array]:
        """For each lap or sortie, its objective at each step of the solver, and last the plan's.

        That is bit/J or bit/s for a lap, and J or s for a sortie.
        """
        name, curves = self.problem.job.objective, []
        for part, steps in zip(
            self.score.parts, self.sortie_steps or [lap.steps for lap in self.laps], strict=True
        ):
            bits, joules, seconds = np.reshape(steps, (-1, 5)).T[2:]
            if isinstance(part, FlightScore):
                is_timed = name == "min-time"
                curve = (seconds, part.seconds) if is_timed else (joules, part.totals.energy)
            else:
                curve = bits / (seconds if name == "max-min-rate" else joules), part.objective_value
            curves.append(np.append(*curve))
        return curves

    @property
    def window_seconds(self) -> list[float]:
        """The wall time of each window of each lap."""
        return [seconds for lap in self.laps for seconds in lap.window_seconds]


def plan_mission(problem: MissionProblem, options: Options) -> Mission:
    """Plan the flights that do a job. Raises NoFeasiblePlanError with the reason."""
    from . import laps  # loads the compiler

    choice = None
    if isinstance(problem.job, FlyLaps):
        choice = laps.choose_period(problem, options)
        problem = problem.with_period(choice.period)
    mission, began = Mission(problem, options, period_choice=choice), time.perf_counter()
    if options.online and problem.fleet_size > 1:
        return replace(mission, workloads=laps.divide(problem, options))
    if isinstance(problem.job, CollectData):
        return _with_sorties(mission, problem.job)
    planned, flights = laps.plan_laps(problem, options)
    return replace(mission, flights=flights, laps=planned, seconds=time.perf_counter() - began)


def _with_sorties(mission: Mission, job: CollectData) -> Mission:
    from .fleet.timetable import timetabled
    from .sorties.allocation import plan_sorties

    problem, options = mission.problem, mission.options
    scenario, world, airfield = problem.scenario, problem.world, problem.airfield
    assert airfield
    sorties, reasons = plan_sorties(options, world, airfield, job)
    if (idle := problem.fleet_size - len(sorties)) > 0:
        done = "use all the batteries" if reasons else "fetch all the data"
        text = f"{len(sorties)} sortie(s) {done}, so {idle} aircraft stay at home"
        problem = replace(problem, scenario=with_warning(scenario, text))
    flights = [Itinerary(world, airfield, (Part(each.plan),)) for each in sorties]
    flights = timetabled(flights, problem.fleet_size, scenario.separation)
    steps = {each.plan: each.steps for each in sorties}
    mission = replace(mission, sortie_steps=[steps[each.parts[0].plan] for each in flights])
    hover = sum(each.hover_joules for each in sorties)
    return replace(
        mission, problem=problem, flights=flights, hover_joules=hover, left_because=reasons
    )
