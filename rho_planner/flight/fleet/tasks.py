"""What the coordinator asks of the solver: the first division of the site, and later ones."""

from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import shapely

from ...missions.fleet.corridors import terminal_area
from ...missions.fleet.division import Division, FixedAirspace, efficiency_of
from ...missions.fleet.timetable import reservations
from ...missions.mission import plan_mission
from ...missions.problem import MissionProblem, Options
from ...model.airfield import Airfield
from ...model.job import CollectData, FlyLaps
from ...model.scenario import Scenario
from ...model.values import Array, norm
from ...model.world import World
from ...planning.window import Deadline, Method
from .estimates import FleetEstimates
from .messages import Assignment

WORTH_A_MOVE = 1.03  # of bit/J
BUDGET = 600.0  # s


@dataclass(frozen=True, eq=False)
class Divided:
    """Each aircraft's assignment, as it will be once everybody has made way."""

    aims: tuple[Assignment, ...]
    period: float  # s
    seconds: float = 0.0  # that the solve took


@dataclass(frozen=True, eq=False)
class DivideSite:
    """Find the first division. Its reservations count from a time of 0."""

    scenario: Scenario

    def run(self, method: Method, deadline: Deadline) -> Divided:
        """Return the nodes, the airspace and the reservation of each aircraft."""
        mission = plan_mission(MissionProblem.of(self.scenario), Options(method, online=True))
        site, workloads = mission.problem.world, mission.workloads
        airfield = Airfield.of(self.scenario, World.of(self.scenario))
        sectors = [workload.sector for workload in workloads]
        times = reservations(site, airfield, sectors, 0.0) if airfield else []
        aims = (
            Assignment(1, site.only(one.own).names, one.sector, one.throughput_weight, reservation)
            for one, reservation in zip_longest(workloads, times)
        )
        return Divided(tuple(aims), site.period)


@dataclass(frozen=True, eq=False)
class DivideAgain:
    """Find new assignments for the aircraft at work.

    If the nodes `may_stay` they do, unless a move is worth its cost, and only the load is balanced.
    """

    scenario: Scenario
    site: World
    aims: tuple[Assignment, ...]
    estimates: FleetEstimates
    may_stay: bool

    def run(self, method: Method, deadline: Deadline) -> Divided:
        """Return the assignments. Raises NoFeasiblePlanError."""
        scenario, site, aims, estimates = self.scenario, self.site, self.aims, self.estimates
        live, job = estimates.live, scenario.job
        if isinstance(job, CollectData):
            left = job.data_left(estimates.fetched)
            live = live & (left > 0)
            job = CollectData(left[live])
        if not (working := estimates.working[: live.sum()]):
            return Divided(aims, site.period)
        closed = [
            shapely.union_all(
                [aim.held() if k in estimates.silent else aim.sector.area, aim.sector.corridor]
            )
            for k, aim in enumerate(aims)
            if k not in working and k not in estimates.parked
        ]
        airfield = Airfield.of(scenario, forecast := World.of(scenario))
        if airfield and estimates.parked:
            closed.append(terminal_area(forecast, airfield))
        sectors = [aims[k].sector for k in working]
        worlds = [
            replace(site, channel=site.channel.with_gains(gains), wind=estimates.wind).only(live)
            for gains in estimates.gains_db[list(working)].round()
        ]
        division = Division(
            method,
            worlds,
            scenario.separation,
            airfield,
            job,
            FixedAirspace(sectors, closed),
        )
        owner = _owners(
            site, estimates.own[list(working)], [sector.holding_point for sector in sectors]
        )
        present = tuple(
            tuple(np.flatnonzero(owner[live] == k).tolist()) for k in range(len(working))
        )
        workloads = division.workloads([present] if all(present) else [])
        if self.may_stay and isinstance(job, FlyLaps) and all(present):
            kept = division.best([(present, sectors)])
            if kept and WORTH_A_MOVE * efficiency_of(kept) > efficiency_of(workloads):
                workloads = kept
        for k, workload in enumerate(workloads):
            owner[np.flatnonzero(live)[workload.own]] = k
        new = [
            aim if k in estimates.silent else replace(aim, nodes=()) for k, aim in enumerate(aims)
        ]
        for k, (aircraft, workload) in enumerate(zip(working, workloads, strict=True)):
            nodes = site.only(owner == k).names
            new[aircraft] = replace(
                aims[aircraft],
                nodes=nodes,
                sector=workload.sector,
                throughput_weight=workload.throughput_weight,
            )
        return Divided(tuple(new), site.period)


@dataclass(frozen=True, eq=False)
class DivisionRequest:
    """A task that the coordinator hands out."""

    task: DivideSite | DivideAgain
    budget: float = BUDGET  # s


def _owners(site: World, own: Array, holding_points: list[Array]) -> Array:
    """(L,) the row of `own` that has each node; for a node that none has, the nearest."""
    nearest = norm(site.channel.sites[:, None] - np.array(holding_points)).argmin(1)
    return np.asarray(np.where(own.any(0), own.argmax(0), nearest))
