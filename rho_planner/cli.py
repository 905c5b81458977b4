"""The command line. A command imports what it needs when it runs, so as to start quickly."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from . import __version__
from .errors import BadInputError, NoFeasiblePlanError

if TYPE_CHECKING:
    from .api import Flight, Scenario

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Method(str, Enum):
    fast = "fast"
    paper = "paper"


class Solver(str, Enum):
    scs = "scs"
    clarabel = "clarabel"


class Autopilot(str, Enum):
    ardupilot = "ardupilot"
    px4 = "px4"


Source = Annotated[
    Path | None,
    Argument(
        metavar="[SCENARIO]", help="A scenario (YAML) or a file of nodes; by default an example."
    ),
]
Folder = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
MethodOption = Annotated[Method, Option(help="The optimiser.")]
SolverOption = Annotated[Solver, Option(help="The solver of the paper method.")]
Laps = Annotated[int, Option(min=1, help="How many laps to fly.")]
Geofence = Annotated[Path | None, Option(metavar="FILE", help="The area to stay inside.")]
NoFly = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Areas to stay out of; may be repeated.")
]
Margin = Annotated[float | None, Option(metavar="M", help="Distance to keep from zones and fence.")]
Period = Annotated[str | None, Option(metavar="S|auto", help="The time of one lap.")]
MaxPeriod = Annotated[
    float | None, Option(metavar="S", help="The longest period that auto may choose.")
]
Battery = Annotated[
    float | None, Option(metavar="J", help="The most energy that one lap may take.")
]
Altitude = Annotated[float | None, Option(metavar="M", help="Height above the nodes.")]
Aircraft = Annotated[
    str | None,
    Option(metavar="PRESET", help="fixed-wing, light-fixed-wing, sitl-plane or quadrotor."),
]
Crs = Annotated[
    str | None,
    Option("--crs", metavar="CRS", help="The system of x and y that state none, as EPSG:32632."),
]
OVERRIDES = (
    "crs",
    "geofence",
    "no_fly",
    "margin",
    "period",
    "max_period",
    "battery_energy",
    "altitude",
    "aircraft",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _before_any(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan laps that collect the most bits per joule from the worst-served ground node.

    Exit status: 0 done, 1 no feasible plan, 2 bad input.
    """
    notes = logging.StreamHandler()
    notes.setFormatter(logging.Formatter("note: %(message)s"))
    logging.getLogger("rho_planner").handlers = [notes]
    logging.getLogger("rho_planner").setLevel(logging.INFO)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")


@app.command()
def plan(
    context: typer.Context,
    scenario: Source = None,
    out: Folder = Path("out"),
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
    time_budget: Annotated[float | None, Option(metavar="S", help="Time for each window.")] = None,
    geofence: Geofence = None,
    no_fly: NoFly = None,
    margin: Margin = None,
    period: Period = None,
    max_period: MaxPeriod = None,
    battery_energy: Battery = None,
    altitude: Altitude = None,
    aircraft: Aircraft = None,
    crs: Crs = None,
) -> None:
    """Plan one lap: plan.csv, summary.json and plan.png."""
    from .api import plan_lap
    from .formats.terminal import progress_bar, show_plan

    with _exit_status():
        loaded = _load(context, scenario, out)
        with progress_bar("planning") as progress:
            lap = plan_lap(
                loaded,
                method=method.value,
                solver=solver.value,
                time_budget=time_budget,
                progress=progress,
            )
        lap.save(out)
    show_plan(lap.summary)
    print(f"Wrote plan.csv, summary.json and plan.png to {out}")


@app.command()
def sim(
    context: typer.Context,
    scenario: Source = None,
    out: Folder = Path("out"),
    laps: Laps = 1,
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
    open_loop: Annotated[bool, Option("--open-loop", help="Fly the first plan unchanged.")] = False,
    geofence: Geofence = None,
    no_fly: NoFly = None,
    margin: Margin = None,
    period: Period = None,
    max_period: MaxPeriod = None,
    battery_energy: Battery = None,
    altitude: Altitude = None,
    aircraft: Aircraft = None,
    crs: Crs = None,
) -> None:
    """Fly laps in a repeatable simulation, without ROS: flight.csv, summary.json and flight.png."""
    from .api import simulate
    from .formats.terminal import progress_bar

    with _exit_status():
        loaded = _load(context, scenario, out)
        with progress_bar("flying") as progress:
            flight = simulate(
                loaded,
                laps=laps,
                method=method.value,
                solver=solver.value,
                open_loop=open_loop,
                progress=progress,
            )
        _finish(flight, out)


@app.command()
def launch(
    context: typer.Context,
    scenario: Source = None,
    out: Folder = Path("out"),
    laps: Laps = 1,
    speedup: Annotated[float, Option(help="Simulated seconds for each real one.")] = 15,
    method: MethodOption = Method.fast,
    solver: SolverOption = Solver.scs,
    mavlink: Annotated[
        str | None, Option(metavar="URL", help="Fly an autopilot, as tcp:127.0.0.1:5760.")
    ] = None,
    takeoff: Annotated[bool, Option("--takeoff", help="Arm the autopilot and take off.")] = False,
    battery: Annotated[
        bool, Option("--battery", help="Count the autopilot's battery energy.")
    ] = False,
    system_id: Annotated[
        int, Option(min=1, max=255, help="The autopilot's MAVLink system id.")
    ] = 1,
    geofence: Geofence = None,
    no_fly: NoFly = None,
    margin: Margin = None,
    period: Period = None,
    max_period: MaxPeriod = None,
    battery_energy: Battery = None,
    altitude: Altitude = None,
    aircraft: Aircraft = None,
    crs: Crs = None,
) -> None:
    """Fly laps through the ROS nodes, without needing ros2: the same files as sim."""
    from .api import Flight
    from .flight.log import FlightLog
    from .formats.terminal import progress_bar
    from .model.world import World
    from .ros.launcher import Vehicle, fly

    with _exit_status():
        if not mavlink and (takeoff or battery):
            raise BadInputError("--takeoff and --battery need --mavlink")
        if not 0 < speedup < float("inf"):
            raise BadInputError(f"--speedup: should be a number above 0, not {speedup:g}")
        loaded = _load(context, scenario, out)
        vehicle = Vehicle(mavlink, system_id, takeoff, battery) if mavlink else None
        log = FlightLog(World.of(loaded))
        try:
            with progress_bar("flying") as progress:
                fly(log, loaded, laps, speedup, method.value, solver.value, vehicle, progress)
        finally:
            if log.laps():
                _finish(Flight(log), out)
        if len(log.laps()) < laps:
            raise typer.Exit(130)


@app.command()
def export(
    context: typer.Context,
    out: Annotated[
        Path, Option(metavar="FILE", help="A .plan, .waypoints, .kml or .geojson file.")
    ],
    scenario: Source = None,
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
    geofence: Geofence = None,
    no_fly: NoFly = None,
    margin: Margin = None,
    period: Period = None,
    max_period: MaxPeriod = None,
    battery_energy: Battery = None,
    altitude: Altitude = None,
    aircraft: Aircraft = None,
    crs: Crs = None,
) -> None:
    """Plan a lap and write it as a mission, with its schedule beside it as CSV."""
    from .api import plan_lap
    from .formats.export import check_export, export_mission, with_storable_fence
    from .formats.terminal import progress_bar
    from .model.plan import Plan

    with _exit_status():
        place = (
            dict(zip(("latitude", "longitude"), origin.split(",", 1), strict=False))
            if origin
            else None
        )
        loaded = _load(context, scenario, out.parent, origin=place)
        check_export(loaded, out, tolerance)
        loaded = with_storable_fence(loaded, out, max_fence_points, autopilot.value)
        with progress_bar("planning") as progress:
            lap = plan_lap(loaded, method=method.value, solver=solver.value, progress=progress)
        route = Plan(lap.times, lap.positions, lap.velocities, lap.shares)
        print(export_mission(lap.scenario, route, out, laps, tolerance, max_items, autopilot.value))


@contextmanager
def _exit_status() -> Iterator[None]:
    try:
        yield
    except (BadInputError, NoFeasiblePlanError) as error:
        is_input = isinstance(error, BadInputError)
        text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(error))
        print(f"{'error' if is_input else 'no feasible plan'}: {text}", file=sys.stderr)
        raise typer.Exit(2 if is_input else 1) from None


def _load(context: typer.Context, path: Path | None, folder: Path, **more: Any) -> "Scenario":
    from .formats.output import check_folder
    from .formats.scenario_file import load_scenario

    check_folder(folder)
    given = {key: context.params[key] for key in OVERRIDES if context.params[key] not in ((), [])}
    return load_scenario(path, **given, **more)


def _finish(flight: "Flight", folder: Path) -> None:
    from .formats.terminal import show_flight

    flight.save(folder)
    show_flight(flight.summary)
    print(f"Wrote flight.csv, summary.json and flight.png to {folder}")
