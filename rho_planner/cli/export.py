"""`rho-planner export`."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions


class Autopilot(str, Enum):
    ardupilot = "ardupilot"
    px4 = "px4"


def export(
    scenario: ScenarioOptions,
    out: Annotated[
        Path, Option(metavar="FILE", help="A .plan, .waypoints, .kml or .geojson file.")
    ],
    laps: Annotated[int, Option(min=1, max=32767, help="Laps before the return to launch.")] = 100,
    tolerance: Annotated[
        float, Option(metavar="M", help="How far the legs may be from the lap.")
    ] = 5,
    autopilot: Annotated[Autopilot, Option(help="Whose mission it is.")] = Autopilot.ardupilot,
    max_items: Annotated[
        int | None, Option(min=12, help="The mission's size: 650 for ArduPilot, 500 for PX4.")
    ] = None,
    max_fence_points: Annotated[
        int | None, Option(min=6, help="The size of a .plan's fence: 70 for ArduPilot, 64 for PX4.")
    ] = None,
    origin: Annotated[str | None, Option(metavar="LAT,LON", help="Where x = y = 0 is.")] = None,
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
) -> None:
    """Plan a lap and write it as a mission, with its schedule beside it as CSV."""
    from ..api import plan_lap
    from ..formats.missions.export import check_export, export_mission, with_storable_fence
    from ..formats.terminal import progress_bar

    place = (
        dict(zip(("latitude", "longitude"), origin.split(",", 1), strict=False)) if origin else None
    )
    loaded = scenario.load(out.parent, origin=place)
    check_export(loaded, out, tolerance)
    loaded = with_storable_fence(loaded, out, max_fence_points, autopilot.value)
    with progress_bar("planning") as progress:
        lap = plan_lap(loaded, method=method.value, solver=solver.value, progress=progress)
    print(export_mission(lap.scenario, lap.plan, out, laps, tolerance, max_items, autopilot.value))
