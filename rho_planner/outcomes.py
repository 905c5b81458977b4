"""What the library's functions return."""

from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .flight.flown import FlownMission
from .flight.log import FlightLog
from .formats.manifest import FLIGHT, PLAN, replace_results
from .formats.resolved import resolved_files
from .formats.summary import flight_files, flight_summary, plan_files, plan_summary, summary_json
from .formats.tracks import flight_csv, plan_csv
from .missions.itinerary import Itinerary, Part
from .missions.length import check_rows
from .missions.mission import Mission
from .missions.score import planned_score
from .model.job import LAPS
from .model.plan import Plan
from .model.provenance import Provenance
from .model.scenario import Scenario
from .model.values import Array, flat
from .model.world import World

Files = dict[str, str | bytes]


class Route:
    """A verified plan. It has N slots, N + 1 knots and L nodes."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario  # with the period that was chosen, if it was `auto`
        self.plan = plan  # the package's own type, which may change; the arrays below will not

    @cached_property
    def times(self) -> Array:
        """The time of each knot: (N + 1,) s."""
        return self.plan.times

    @cached_property
    def positions(self) -> Array:
        """The position at each knot: (N + 1, 2) m east and north."""
        return flat(self.plan.positions)

    @cached_property
    def heights(self) -> Array:
        """The z at each knot, which is `altitude` in level flight: (N + 1,) m."""
        if self.scenario.is_height_free:
            return self.plan.positions[:, 2]
        return np.full(len(self.times), float(self.scenario.altitude))

    @cached_property
    def velocities(self) -> Array:
        """The velocity over the ground at each knot: (N + 1, 2) m/s."""
        return flat(self.plan.velocities)

    @cached_property
    def accelerations(self) -> Array:
        """The acceleration in each slot: (N, 2) m/s²."""
        return flat(self.plan.accelerations)

    @cached_property
    def shares(self) -> Array:
        """(N, L): each node's share of each slot."""
        return self.plan.shares


class PlannedLap(Route):
    """A lap, as `plan_lap` returns it."""

    def __init__(self, scenario: Scenario, plan: Plan, summary: dict[str, Any]) -> None:
        super().__init__(scenario, plan)
        self.summary = summary  # what summary.json holds
        self.bits_per_joule: float = summary["bits_per_joule"]

    def save(self, folder: str | PathLike[str], *, picture: bool = True) -> None:
        """Write plan.csv, summary.json, the pictures, and the resolved scenario and terrain."""
        world = World.of(self.scenario)
        files: Files = {"plan.csv": plan_csv(self.plan, world.names)}
        if picture:
            from .formats.pictures.mission import planned_picture

            score = planned_score(world, LAPS, [Itinerary(world, None, (Part(self.plan, 1),))], 1)
            files["plan.png"] = planned_picture(score, [self.plan])
        _save_plan(Path(folder), self.scenario, self.summary, files)


class PlannedFlights:
    """The flights of a scenario, as `plan_flights` returns them."""

    def __init__(
        self,
        scenario: Scenario,
        itineraries: list[Itinerary],
        summary: dict[str, Any],
        laps: Sequence[Route],
    ) -> None:
        self.scenario, self.summary, self._laps = scenario, summary, laps
        self.bits_per_joule: float = summary["bits_per_joule"]
        self.itineraries = itineraries  # the package's own type, which may change

    @cached_property
    def flights(self) -> list[Route]:
        """The route of each flight: from above home and back, or else one lap."""
        if not self.scenario.home:
            return list(self._laps)
        rows = sum(len(p.shares) * (n or 1) for each in self.itineraries for p, n in each.parts)
        if laps := self.itineraries[0].laps:
            check_rows(self.scenario, rows, laps)
        names = [node.name for node in self.scenario.nodes]
        return [
            Route(self.scenario, each.plan.widened(np.isin(names, each.world.names)))
            for each in self.itineraries
        ]

    def save(self, folder: str | PathLike[str], *, picture: bool = True) -> None:
        """Write the same files as `PlannedLap.save`. The summary names each flight's own."""
        scenario, files = self.scenario, Files()
        names = [node.name for node in scenario.nodes]
        routes = [*self._laps, *self.flights] if scenario.home else self._laps
        for name, route in zip(plan_files(self.summary), routes, strict=True):
            files[name] = plan_csv(route.plan, names, is_lap=route in self._laps)
        if picture:
            from .formats.pictures.mission import planned_picture

            world = World.of(scenario)
            score = planned_score(world, scenario.job, self.itineraries, scenario.fleet_size)
            files["plan.png"] = planned_picture(score, [each.plan for each in self.flights])
        _save_plan(Path(folder), scenario, self.summary, files)


class Flight:
    """A flight of one aircraft or a fleet, as `simulate` returns it."""

    def __init__(self, log: FlightLog | FlownMission, scenario: Scenario | None = None) -> None:
        if isinstance(log, FlightLog):
            log = (
                FlownMission.of([log], scenario) if scenario else FlownMission([log], Provenance())
            )
        self._flown = log

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return flight_summary(self._flown)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write flight.csv, summary.json and flight.png, of the last lap or the whole flights.

        In a fleet, each aircraft that has flown has a numbered flight.csv.
        """
        from .formats.pictures.mission import flown_picture

        score, tracks = self._flown.score, self._flown.tracks
        files: Files = {"summary.json": summary_json(self.summary)}
        for name, track in zip(flight_files(self.summary), tracks.values(), strict=True):
            files[name] = flight_csv(track, score.world.names)
        routes = [tracks[part.aircraft].between(part.start, part.end) for part in score.parts]
        before = tracks[score.parts[0].aircraft].before(score.parts[0].start)
        files["flight.png"] = flown_picture(score, routes, before)
        replace_results(Path(folder), FLIGHT, files, self._flown.provenance)


def planned_lap(mission: Mission) -> PlannedLap:
    """Return the lap of a mission for one aircraft, as the library shows it."""
    return PlannedLap(mission.problem.scenario, mission.laps[0].plan, plan_summary(mission))


def planned_flights(mission: Mission) -> PlannedFlights:
    """Return a mission as the library shows it."""
    scenario, names, summary = (
        mission.problem.scenario,
        mission.problem.world.names,
        plan_summary(mission),
    )
    laps = [
        Route(scenario, lap.plan.widened(np.isin(names, flight.world.names)))
        for lap, flight in zip(mission.laps, mission.flights, strict=False)
    ]
    if len(laps) == 1:
        laps = [PlannedLap(scenario, laps[0].plan, summary)]
    return PlannedFlights(scenario, list(mission.flights), summary, laps)


def _save_plan(folder: Path, scenario: Scenario, summary: dict[str, Any], files: Files) -> None:
    files["summary.json"] = summary_json(summary)
    files |= resolved_files(scenario, "resolved-scenario.yaml", "resolved-terrain.asc")
    if "plan.png" in files and (curve := summary.get("period_curve")):
        from .formats.pictures.lap import period_picture

        files["period.png"] = period_picture(np.array(curve), summary["period"])
    replace_results(folder, PLAN, files, scenario.provenance)
