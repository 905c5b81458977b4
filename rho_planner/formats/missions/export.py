"""Writes thinned flights as an autopilot's missions, each with its schedule."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ...errors import BadInputError
from ...missions.score import flight_score
from ...missions.thinned import ThinnedFlight, Thinning
from ...model.airfield import Airfield
from ...model.job import CollectData
from ...model.scenario import Scenario
from ...planning.waypoints.fence_budget import within_budget
from ...provenance import warn
from ..figures import figure, minutes
from ..geodesy import LocalFrame
from ..manifest import Results, replace_results
from ..output import check_not_foreign, check_not_inputs
from ..sites.notes import listed
from .geojson import geojson
from .kml import KML_MARK, kml
from .mission import AUTOPILOTS, Autopilot, AutopilotMission
from .qgc_plan import qgc_plan
from .schedule import schedule_csv
from .waypoints import waypoints

PX4_SLOPE = 5.0  # degrees: FW_LND_ANG as PX4 comes
NO_HOME = "the take-off, the ways to the lap and back, the landing and the reserve; give --home"
MAPS = {".kml": kml, ".geojson": geojson}
WRITERS: dict[str, Callable[[AutopilotMission], str]] = {
    ".plan": qgc_plan,
    ".waypoints": waypoints,
    **MAPS,
}


@dataclass(frozen=True, eq=False)
class Export:
    """A file to be written for a scenario, and the autopilot that is to fly it."""

    scenario: Scenario  # with a fence that the autopilot can store, if the file carries one
    file: Path
    tolerance: float  # m
    autopilot: Autopilot
    most_items: int

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        file: Path,
        tolerance: float,
        autopilot_name: str,
        most_items: int | None = None,
        most_fence_points: int | None = None,
    ) -> "Export":
        """Check all that could stop the export, before any planning. Raises BadInputError."""
        _check(scenario, file, tolerance)
        autopilot, suffix = AUTOPILOTS[autopilot_name], file.suffix.lower()
        glides = scenario.home and scenario.aircraft.min_speed and suffix not in MAPS
        if glides and autopilot_name == "px4" and (slope := scenario.landing.slope) > PX4_SLOPE:
            warn(
                "landing.slope: PX4 rejects a mission that lands more steeply than FW_LND_ANG, "
                f"which comes as {PX4_SLOPE:g}°; set it to {slope:g} or more, "
                "or lower landing.slope"
            )
        if suffix == ".plan":
            scenario = within_budget(scenario, most_fence_points or autopilot.most_fence_points)
        return cls(scenario, file, tolerance, autopilot, most_items or autopilot.most_items)

    @property
    def thinning(self) -> Thinning:
        """What the autopilot asks of a flight's legs."""
        can_circle = bool(self.autopilot.counts_turns or self.scenario.aircraft.min_speed)
        return Thinning(
            self.tolerance, can_circle, lambda flight: self._mission(flight).size <= self.most_items
        )

    def write(self, flights: Sequence[ThinnedFlight]) -> str:
        """Write numbered missions, and a fleet's map too. Returns what to tell the user."""
        scenario, file, missions = self.scenario, self.file, list(map(self._mission, flights))
        files, lines = dict[str, str | bytes](), list[str]()
        for number, (flight, mission) in enumerate(zip(flights, missions, strict=True), 1):
            own = file.with_stem(f"{file.stem}-{number}") if len(flights) > 1 else file
            schedule = own.with_suffix(".schedule.csv")
            if scenario.fleet_size > 1:
                when = f", taking off at {minutes(flight.itinerary.takeoff_at)}"
                lines.append(f"uav{flight.itinerary.aircraft}{when if scenario.home else ''}:")
            lines += [*self._about_the_items(flight, mission), *_about_the_flight(scenario, flight)]
            lines.append(f"Wrote {own} and {schedule}")
            files[own.name] = WRITERS[file.suffix.lower()](mission)
            files[schedule.name] = schedule_csv(mission)
        if scenario.fleet_size > 1:
            whole = _map_of_all(file)
            files[whole.name] = MAPS[whole.suffix.lower()](*missions)
            lines.append(f"Wrote a map of all the routes to {whole}")
        names = rf"{re.escape(file.stem)}(-\d+)?({re.escape(file.suffix)}|\.schedule\.csv)"
        results = Results(f"missions {file.stem}", file.suffix, names)
        replace_results(file.parent, results, files, scenario.provenance)
        return "\n".join([*lines, *_about_the_data(scenario, flights)])

    @cached_property
    def _frame(self) -> LocalFrame:
        assert self.scenario.origin
        return LocalFrame(self.scenario.origin)

    def _mission(self, flight: ThinnedFlight) -> AutopilotMission:
        return AutopilotMission(
            self.scenario, self._frame, flight.itinerary, flight.legs, self.autopilot
        )

    def _about_the_items(self, flight: ThinnedFlight, mission: AutopilotMission) -> Iterator[str]:
        itinerary, circles = flight.itinerary, sum(len(legs.loiters) for legs in flight.legs)
        loiters = f" and {circles} loiter(s)" if circles else ""
        limit = f", which is all that {self.most_items} items allow"
        yield (
            f"{len(mission.route) - 2 * circles} waypoints{loiters} in {mission.size} items for "
            f"{self.autopilot.name}, within {flight.error:.1f} m of the "
            f"{'plan' if itinerary.airfield else 'lap'}"
            f"{limit if flight.error > self.tolerance else ''}"
        )
        yield f"Its heights are above {'home' if self.scenario.datum is None else 'sea level'}"
        if itinerary.laps:
            planned, thinned = map(
                itinerary.world.bits_per_joule, (itinerary.totals, flight.totals)
            )
            share = thinned / planned
            yield f"The thinned route gives {figure(thinned)} bit/J, {share:.1%} of the plan's"


def _check(scenario: Scenario, file: Path, tolerance: float) -> None:
    if file.suffix.lower() not in WRITERS:
        raise BadInputError(f"--out: {file.name} should end in one of {', '.join(WRITERS)}")
    if scenario.origin is None:
        raise BadInputError(
            "origin: needed to place a mission on Earth; "
            "add it to the scenario or give --origin LAT,LON"
        )
    if not 0.01 <= tolerance <= 1e4:
        raise BadInputError(f"--tolerance: should be from 0.01 to 10000 m, not {tolerance:g}")
    whole = _map_of_all(file) if scenario.fleet_size > 1 else file
    check_not_inputs({file, whole}, scenario.provenance.files)
    if whole != file:
        check_not_foreign(whole, KML_MARK)


def _map_of_all(file: Path) -> Path:
    return file if file.suffix.lower() in MAPS else file.with_suffix(".kml")


def _about_the_flight(scenario: Scenario, flight: ThinnedFlight) -> Iterator[str]:
    itinerary, battery = flight.itinerary, scenario.battery_energy
    seconds, joules = itinerary.seconds, flight.totals.energy
    if airfield := Airfield.of(scenario, itinerary.world):
        score = flight_score(itinerary, airfield, flight.totals)
        seconds, joules = score.duration, score.energy
    laps = f"{itinerary.laps} lap(s), " if itinerary.laps else ""
    left = f"; {1 - joules / battery:.0%} of the battery is left" if battery else ""
    length = f"{minutes(seconds)} min, {itinerary.metres / 1e3:.1f} km"
    yield f"{laps}{length}, {figure(joules / 3600)} Wh{left}"
    if airfield and (heading := airfield.landing_heading) is not None:
        slope = scenario.landing.slope
        yield f"It lands on a heading of {heading:03d}°, down a slope of {slope:g}° at most"
    given = {"the battery": battery, NO_HOME: airfield}
    if unchecked := [what for what, value in given.items() if not value]:
        yield f"Not checked: {'; '.join(unchecked)}"


def _about_the_data(scenario: Scenario, flights: Sequence[ThinnedFlight]) -> Iterator[str]:
    if isinstance(job := scenario.job, CollectData):
        fetched = sum(each.totals.bits for each in flights)
        shares = np.where(job.data > 0, fetched / np.maximum(job.data, 1), np.inf)
        least = f"only {shares.min():.1%} of the data of {scenario.nodes[np.argmin(shares)].name}"
        if job.batteries and shares.min() < 1:
            worth = job.worth(np.asarray(fetched), flights[0].itinerary.world.weights)
            left = listed([scenario.nodes[node].name for node in np.flatnonzero(shares < 1)])
            least = f"{worth:.1%} of the worth, and leaves data on {left}"
        yield f"Flown on time, that fetches {'all the data' if shares.min() >= 1 else least}"
