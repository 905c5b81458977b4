"""`rho-planner export`."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Effort, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions


class Autopilot(str, Enum):
    """The choices of `--autopilot`."""

    ardupilot = "ardupilot"
    px4 = "px4"


def export(
    scenario: ScenarioOptions,
    out: Annotated[
        Path, Option(metavar="FILE", help="A .plan, .waypoints, .kml or .geojson file.")
    ],
    laps: Annotated[
        int | None,
        Option(
            min=1,
            max=32767,
            help="By default all that the battery allows; else 100, or 1 from a home.",
        ),
    ] = None,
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
    effort: Effort = 1,
) -> None:
    """Plan a lap or whole flights, and write each as a mission, with its schedule beside it."""
    from ..formats.missions.export import Export
    from ..formats.terminal import progress_bar
    from ..missions.length import with_checked_laps
    from ..missions.problem import MissionProblem, Options
    from ..missions.thinned import plan_thinned

    latitude, _, longitude = (origin or "").partition(",")
    place = {"latitude": latitude, "longitude": longitude, "elevation": None} if origin else None
    loaded = with_checked_laps(scenario.load(out.parent, origin=place), laps)
    to_file = Export.of(loaded, out, tolerance, autopilot.value, max_items, max_fence_points)
    with progress_bar("planning") as progress:
        problem = MissionProblem.of(to_file.scenario)
        options = Options.of(loaded, laps, method.value, solver.value, effort, progress=progress)
        flights = plan_thinned(problem, options, to_file.thinning)
    print(to_file.write(flights))
