"""Thin a lap to a mission, and write it with its schedule."""

from pathlib import Path

from ...errors import BadInputError
from ...model.plan import Plan
from ...model.scenario import Scenario
from ...model.world import World
from ..geodesy import LocalFrame
from ..output import write_together
from ..results import figure
from .fence_budget import within_budget
from .geojson import geojson
from .kml import kml
from .mission import AUTOPILOTS, Mission
from .qgc_plan import qgc_plan
from .schedule import schedule_csv
from .thinning import Legs, thin
from .waypoints import waypoints

WRITERS = {".plan": qgc_plan, ".waypoints": waypoints, ".kml": kml, ".geojson": geojson}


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


def with_storable_fence(
    scenario: Scenario, file: Path, most: int | None, autopilot_name: str
) -> Scenario:
    """Only a .plan takes the fence to the autopilot."""
    if file.suffix.lower() != ".plan":
        return scenario
    return within_budget(scenario, most or AUTOPILOTS[autopilot_name].most_fence_points)


def export_mission(
    scenario: Scenario,
    plan: Plan,
    file: Path,
    laps: int,
    tolerance: float,
    max_items: int | None,
    autopilot_name: str = "ardupilot",
) -> str:
    """Returns what there is to tell the user."""
    assert scenario.origin
    world, frame = World.of(scenario), LocalFrame(scenario.origin)
    autopilot = AUTOPILOTS[autopilot_name]
    most = max_items or autopilot.most_items

    def fits(legs: Legs) -> bool:
        return Mission(scenario, frame, legs, laps, autopilot).size <= most

    mission = Mission(scenario, frame, thin(world, plan, tolerance, fits), laps, autopilot)
    schedule = file.with_suffix(".schedule.csv")
    text = WRITERS[file.suffix.lower()](mission)
    write_together(file.parent, {file.name: text, schedule.name: schedule_csv(mission, plan)})
    legs = mission.legs
    planned, thinned = (world.bits_per_joule(world.totals(p)) for p in (plan, legs.as_flown(plan)))
    widened = f", which is all that {most} items allow" if legs.error > tolerance else ""
    return (
        f"{len(legs.times)} waypoints in {mission.size} items for {autopilot.name}, "
        f"within {legs.error:.1f} m of the lap{widened}\n"
        f"Its heights are above {'home' if scenario.datum is None else 'sea level'}\n"
        f"The thinned route gives {figure(thinned)} bit/J, {thinned / planned:.1%} of the plan's\n"
        f"Wrote {file} and {schedule}"
    )
