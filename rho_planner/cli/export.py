"""`rho-planner export`."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import Effort, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions

ROUNDS = 4  # of planning again, to make up for what thinning loses


class Autopilot(str, Enum):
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
    from ..api import plan_flights
    from ..formats.missions import export as formats
    from ..formats.terminal import progress_bar

    latitude, _, longitude = (origin or "").partition(",")
    place = {"latitude": latitude, "longitude": longitude, "elevation": None} if origin else None
    loaded = scenario.load(out.parent, origin=place)
    formats.check_export(loaded, out, tolerance)
    formats.warn_of_slope(loaded, out, autopilot.value)
    asked = planned = formats.with_storable_fence(loaded, out, max_fence_points, autopilot.value)
    with progress_bar("planning") as progress:
        for _ in range(ROUNDS):
            flights = plan_flights(
                planned,
                laps=laps,
                method=method.value,
                solver=solver.value,
                progress=progress,
                effort=effort,
            )
            missions = formats.missions_for(
                flights.scenario, flights.itineraries, tolerance, max_items, autopilot.value
            )
            if not (again := formats.made_up_for(flights.scenario, asked, missions)):
                break
            planned = again
    print(formats.write_missions(asked, missions, out, tolerance))
