"""Thin flights to missions, and write each with its schedule."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import BadInputError, NoFeasiblePlanError
from ...missions.itinerary import Itinerary
from ...model.airfield import Airfield
from ...model.scenario import Scenario
from ...model.world import Totals
from ...planning.waypoints.fence_budget import within_budget
from ...planning.waypoints.thinning import thin
from ...provenance import warn
from ..geodesy import LocalFrame
from ..manifest import Results, replace_results
from ..output import check_not_foreign, check_not_inputs
from ..results import figure, flight_row
from ..terminal import minutes
from .geojson import geojson
from .kml import KML_MARK, kml
from .mission import AUTOPILOTS, AutopilotMission
from .qgc_plan import qgc_plan
from .schedule import schedule_csv
from .waypoints import waypoints

DATA_ROOM = 0.02  # planned beyond what thinning was seen to lose
PX4_SLOPE = 5.0  # degrees: FW_LND_ANG as PX4 comes
NO_HOME = "the take-off, the ways to the lap and back, the landing and the reserve; give --home"
MAPS = {".kml": kml, ".geojson": geojson}
WRITERS: dict[str, Callable[[AutopilotMission], str]] = {
    ".plan": qgc_plan,
    ".waypoints": waypoints,
    **MAPS,
}


def check_export(scenario: Scenario, file: Path, tolerance: float) -> None:
    """Raises BadInputError for what would stop the export, before any planning is done."""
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


def warn_of_slope(scenario: Scenario, file: Path, autopilot_name: str) -> None:
    glides = scenario.home and scenario.aircraft.min_speed and file.suffix.lower() not in MAPS
    if glides and autopilot_name == "px4" and (slope := scenario.landing.slope) > PX4_SLOPE:
        warn(
            f"landing.slope: PX4 rejects a mission that lands more steeply than FW_LND_ANG, which "
            f"comes as {PX4_SLOPE:g}°; set it to {slope:g} or more, or lower landing.slope"
        )


def _map_of_all(file: Path) -> Path:
    return file if file.suffix.lower() in MAPS else file.with_suffix(".kml")


def with_storable_fence(
    scenario: Scenario, file: Path, most: int | None, autopilot_name: str
) -> Scenario:
    """Only a .plan takes the fence to the autopilot."""
    if file.suffix.lower() != ".plan":
        return scenario
    return within_budget(scenario, most or AUTOPILOTS[autopilot_name].most_fence_points)


def missions_for(
    scenario: Scenario,
    itineraries: list[Itinerary],
    tolerance: float,
    max_items: int | None,
    autopilot_name: str = "ardupilot",
) -> list[AutopilotMission]:
    """Each within the tolerance, in m, or within the least wider one that fits so many items."""
    assert scenario.origin
    frame, autopilot = LocalFrame(scenario.origin), AUTOPILOTS[autopilot_name]
    can_circle = bool(autopilot.counts_turns or scenario.aircraft.min_speed)
    loitering = can_circle if scenario.home or scenario.battery_energy else None

    def within(itinerary: Itinerary, metres: float) -> AutopilotMission | None:
        legs = tuple(
            thin((laps and itinerary.lap_world) or itinerary.world, plan, metres, loitering)
            for plan, laps in itinerary.parts
        )
        most = max_items or autopilot.most_items
        found = AutopilotMission(scenario, frame, itinerary, legs, autopilot, most)
        return found if found.size <= most else None

    def mission(itinerary: Itinerary) -> AutopilotMission:
        for widened in tolerance * 1.2 ** np.arange(80):
            if found := within(itinerary, widened):
                # On a circle the legs double at one stroke, so a step of a fifth can waste many.
                finer = widened / 1.2 ** np.array([0.75, 0.5, 0.25] * int(widened > tolerance))
                return next(filter(None, (within(itinerary, each) for each in finer)), found)
        raise NoFeasiblePlanError(
            "no mission of that size keeps to the plan, its heights and its airspace"
        )

    return _kept_apart(scenario, list(map(mission, itineraries)))


def _kept_apart(scenario: Scenario, missions: list[AutopilotMission]) -> list[AutopilotMission]:
    """A fleet's sorties are timed again, with room for what thinning has moved."""
    if scenario.fleet_size == 1 or scenario.data is None:
        return missions
    from ...missions.fleet.timetable import timetabled

    room = scenario.separation + 2 * max(legs.error for each in missions for legs in each.legs)
    flights = timetabled([each.itinerary for each in missions], scenario.fleet_size, room)
    return [replace(each, itinerary=one) for each, one in zip(missions, flights, strict=True)]


def as_flown(mission: AutopilotMission) -> Totals:
    """From the gate to the gate, flown on time."""
    world, totals = mission.itinerary.world, mission.itinerary.world.nothing()
    for legs, (plan, laps) in zip(mission.legs, mission.itinerary.parts, strict=True):
        once = sum(map(world.totals, legs.as_flown(plan)), world.nothing())
        totals += Totals((laps or 1) * once.bits, (laps or 1) * once.energy)
    return totals


def made_up_for(
    scenario: Scenario, asked: Scenario, missions: list[AutopilotMission]
) -> Scenario | None:
    """One to plan instead, if thinning costs data or energy that the `asked` one cannot spare."""
    flown, changes = list(map(as_flown, missions)), dict[str, object]()
    airfield = Airfield.of(asked, missions[0].itinerary.world)
    if airfield and (excess := max(each.energy for each in flown) - airfield.usable) > 0:
        planned = max(mission.itinerary.totals.energy for mission in missions)
        changes["battery_energy"] = airfield.battery_for(planned - 1.2 * excess)
    if (data := asked.data) is not None:
        lacking = np.maximum(data / np.maximum(sum(each.bits for each in flown), 1), 1)
        if lacking.max() > 1:
            more = np.minimum(lacking + DATA_ROOM, 1.5).tolist()
            nodes = zip(scenario.nodes, more, strict=True)
            changes["nodes"] = tuple(
                n.model_copy(update={"data": n.data and n.data * k}) for n, k in nodes
            )
    return scenario.model_copy(update=changes) if changes else None


def write_missions(
    asked: Scenario, missions: list[AutopilotMission], file: Path, tolerance: float
) -> str:
    """Several are numbered, and a fleet's go on one map too. Returns what to tell the user."""
    files: dict[str, str | bytes] = {}
    lines, flown = list[str](), list(map(as_flown, missions))
    for number, (mission, totals) in enumerate(zip(missions, flown, strict=True), 1):
        own = file.with_stem(f"{file.stem}-{number}") if len(missions) > 1 else file
        schedule = own.with_suffix(".schedule.csv")
        if aircraft := mission.itinerary.aircraft:
            when = f", taking off at {minutes(mission.itinerary.takeoff_at)}" * bool(asked.home)
            lines.append(f"uav{aircraft}{when}:")
        lines += _about_the_items(mission, totals, tolerance)
        lines += _about_the_flight(asked, mission.itinerary, totals.energy)
        lines.append(f"Wrote {own} and {schedule}")
        files |= {
            own.name: WRITERS[file.suffix.lower()](mission),
            schedule.name: schedule_csv(mission),
        }
    if asked.fleet_size > 1:
        whole = _map_of_all(file)
        files[whole.name] = MAPS[whole.suffix.lower()](*missions)
        lines.append(f"Wrote a map of all the routes to {whole}")
    if (data := asked.data) is not None:
        shares = np.where(data > 0, sum(each.bits for each in flown) / np.maximum(data, 1), np.inf)
        least = f"{shares.min():.1%} of the data of {asked.nodes[np.argmin(shares)].name}"
        fetched = "all the data" if shares.min() >= 1 else f"only {least}"
        lines.append(f"Flown on time, that fetches {fetched}")
    names = rf"{re.escape(file.stem)}(-\d+)?({re.escape(file.suffix)}|\.schedule\.csv)"
    results = Results(f"missions {file.stem}", file.suffix, names)
    replace_results(file.parent, results, files, asked.provenance)
    return "\n".join(lines)


def _about_the_items(mission: AutopilotMission, flown: Totals, tolerance: float) -> Iterator[str]:
    itinerary, error = mission.itinerary, max(legs.error for legs in mission.legs)
    circles = sum(len(legs.loiters) for legs in mission.legs)
    loiters = f" and {circles} loiter(s)" * bool(circles)
    yield (
        f"{len(mission.route) - 2 * circles} waypoints{loiters} in {mission.size} items for "
        f"{mission.autopilot.name}, within {error:.1f} m of the "
        f"{'plan' if itinerary.airfield else 'lap'}"
        + f", which is all that {mission.most_items} items allow"
        * (error > tolerance)
    )
    yield f"Its heights are above {'home' if mission.scenario.datum is None else 'sea level'}"
    if itinerary.laps:
        planned, thinned = map(itinerary.world.bits_per_joule, (itinerary.totals, flown))
        share = thinned / planned
        yield f"The thinned route gives {figure(thinned)} bit/J, {share:.1%} of the plan's"


def _about_the_flight(asked: Scenario, itinerary: Itinerary, joules: float) -> Iterator[str]:
    seconds, battery = itinerary.seconds, asked.battery_energy
    if airfield := Airfield.of(asked, itinerary.world):
        if joules > airfield.usable:
            raise NoFeasiblePlanError("as a mission the flight would use part of the reserve")
        row = flight_row(airfield, seconds, itinerary.metres, joules)
        seconds, joules = row["duration"], row["energy"]
    laps = f"{itinerary.laps} lap(s), " * bool(itinerary.laps)
    left = f"; {1 - joules / battery:.0%} of the battery is left" if battery else ""
    length = f"{minutes(seconds)} min, {itinerary.metres / 1e3:.1f} km"
    yield f"{laps}{length}, {figure(joules / 3600)} Wh{left}"
    if airfield and (heading := airfield.landing_heading) is not None:
        slope = asked.landing.slope
        yield f"It lands on a heading of {heading:03d}°, down a slope of {slope:g}° at most"
    if unchecked := ["the battery"] * (not battery) + [NO_HOME] * (not airfield):
        yield f"Not checked: {'; '.join(unchecked)}"
