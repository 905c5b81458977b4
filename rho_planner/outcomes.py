"""What the library's functions return."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .flight.log import FlightLog, Track
from .formats import results
from .formats.fleet_results import fleet_summary
from .formats.manifest import FLIGHT, PLAN, replace_results
from .formats.resolved import resolved_files
from .missions.itinerary import Itinerary
from .missions.length import check_rows
from .model.airfield import Airfield
from .model.plan import Plan
from .model.provenance import Provenance
from .model.scenario import Scenario
from .model.values import Array, flat
from .model.world import Totals, World

Files = dict[str, str | bytes]


class Route:
    """A verified plan. It has N slots, N + 1 knots and L nodes."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario  # with the period that was chosen, if it was `auto`
        self.plan = plan  # the package's own type, which may change; the arrays below will not

    @cached_property
    def times(self) -> Array:
        """(N + 1,) s."""
        return self.plan.times

    @cached_property
    def positions(self) -> Array:
        """(N + 1, 2) m east and north."""
        return flat(self.plan.positions)

    @cached_property
    def heights(self) -> Array:
        """(N + 1,) m: z, which is `altitude` in level flight."""
        if self.scenario.is_height_free:
            return self.plan.positions[:, 2]
        return np.full(len(self.times), float(self.scenario.altitude))

    @cached_property
    def velocities(self) -> Array:
        """(N + 1, 2) m/s over the ground."""
        return flat(self.plan.velocities)

    @cached_property
    def accelerations(self) -> Array:
        """(N, 2) m/s²."""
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
        world, plan = World.of(self.scenario), self.plan
        files: Files = {"plan.csv": results.plan_csv(plan, world.names)}
        if picture:
            from .formats.pictures.lap import lap_picture

            title = f"A lap of {world.period:g} s: {results.figure(self.bits_per_joule)} bit/J"
            files["plan.png"] = lap_picture(world, plan, world.totals(plan), title)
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
        """Each with the arrays of a `PlannedLap`: from above home and back, or else one lap."""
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
        """As `PlannedLap.save`; the summary names each flight's own file."""
        if isinstance(only := self.flights[0], PlannedLap):
            only.save(folder, picture=picture)
            return
        world = World.of(self.scenario)
        routes = [*self._laps, *self.flights * bool(self.scenario.home)]
        files: Files = {"plan.png": self._picture(world)} if picture else {}
        for name, route in zip(results.plan_files(self.summary), routes, strict=True):
            files[name] = results.plan_csv(route.plan, world.names, is_lap=route in self._laps)
        _save_plan(Path(folder), self.scenario, self.summary, files)

    def _picture(self, world: World) -> bytes:
        from .formats.pictures.fleet import fleet_picture
        from .formats.pictures.flights import flights_picture

        airfield, plans = self.itineraries[0].airfield, [each.plan for each in self.flights]
        if airfield and self.scenario.fleet_size == 1:
            return flights_picture(world, airfield, plans, self.summary)
        numbers = [each.aircraft or 1 for each in self.itineraries]
        worlds = [each.lap_world or each.world for each in self.itineraries if each.laps]
        return fleet_picture(
            world,
            airfield,
            list(zip(numbers, plans, strict=True)),
            [each.airspace.own for each in worlds if each.airspace],
            Totals(np.array([*self.summary["bits"].values()]), self.summary["energy"]),
            f"{max(numbers)} aircraft: {results.figure(self.bits_per_joule)} bit/J",
            self.summary.get("flights", ()),
        )


class Flight:
    """A flight, as `simulate` returns it."""

    def __init__(self, log: FlightLog, scenario: Scenario | None = None) -> None:
        self._log, self._data = log, scenario.data if scenario else None
        self._airfield = Airfield.of(scenario, log.world) if scenario else None
        self._source = scenario.provenance if scenario else Provenance()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        from_home = (
            results.flights_summary(self._log, self._airfield, self._data) if self._airfield else {}
        )
        return results.flight_summary(self._log) | from_home | results.warnings_of(self._source)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write flight.csv, summary.json and flight.png, of the last lap or the whole flights."""
        track = self._log.track()
        files: Files = {
            "flight.csv": results.flight_csv(track, self._log.world.names),
            "summary.json": results.summary_json(self.summary),
            "flight.png": self._picture(track),
        }
        replace_results(Path(folder), FLIGHT, files, self._source)

    def _picture(self, track: Track) -> bytes:
        from .formats.pictures.flights import flights_picture
        from .formats.pictures.lap import lap_picture

        flights = self._log.flights()
        last = (flights or self._log.laps())[-1]
        world = replace(self._log.world, wind=last.wind.round(1))
        if flights and self._airfield:
            plans = [track.between(flight.start, flight.end) for flight in flights]
            return flights_picture(world, self._airfield, plans, self.summary)
        title = (
            f"Lap {last.number} as flown: {results.figure(world.bits_per_joule(last.totals))} bit/J"
        )
        before = track.positions[track.times <= last.start]
        return lap_picture(world, track.lap(last.number), last.totals, title, before)


class FleetFlight(Flight):
    """The same for a fleet, from a log for each aircraft."""

    def __init__(self, logs: Sequence[FlightLog], scenario: Scenario) -> None:
        super().__init__(logs[0], scenario)
        self._logs, zero = logs, min(log.first_time for log in logs)
        for log in logs:
            log.zero = zero - (self._airfield.takeoff.seconds if self._airfield else 0.0)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        summary = fleet_summary(self._logs, self._airfield, self._data)
        return summary | results.warnings_of(self._source)

    def save(self, folder: str | PathLike[str]) -> None:
        """As `Flight.save`, with a numbered flight.csv for each aircraft that has flown."""
        from .formats.pictures.fleet import fleet_picture

        world, routes = self._log.world, []
        files: Files = {"summary.json": results.summary_json(self.summary)}
        for number, log in enumerate(self._logs, 1):
            if shown := log.flights() or log.laps()[-1:]:
                track = log.track()
                files[f"flight-{number}.csv"] = results.flight_csv(track, world.names)
                routes += [(number, track.between(each.start, each.end), each) for each in shown]
        totals = sum((flown.totals for *_, flown in routes), world.nothing())
        score = self.summary.get("bits_per_joule", world.bits_per_joule(totals))
        files["flight.png"] = fleet_picture(
            replace(world, wind=routes[-1][2].wind.round(1)),
            self._airfield,
            [route[:2] for route in routes],
            (),
            totals,
            f"{len(self._logs)} aircraft as flown: {results.figure(score)} bit/J",
            self.summary.get("flights", ()),
        )
        replace_results(Path(folder), FLIGHT, files, self._source)


def flight_of(logs: Sequence[FlightLog], scenario: Scenario) -> Flight:
    return FleetFlight(logs, scenario) if len(logs) > 1 else Flight(logs[0], scenario)


def _save_plan(folder: Path, scenario: Scenario, summary: dict[str, Any], files: Files) -> None:
    files["summary.json"] = results.summary_json(summary)
    files |= resolved_files(scenario, "resolved-scenario.yaml", "resolved-terrain.asc")
    if "plan.png" in files and (curve := summary.get("period_curve")):
        from .formats.pictures.lap import period_picture

        files["period.png"] = period_picture(np.array(curve), summary["period"])
    replace_results(folder, PLAN, files, scenario.provenance)
