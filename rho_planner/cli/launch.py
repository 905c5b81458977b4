"""`rho-planner launch`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ..errors import BadInputError
from .options import Folder, Laps, Method, MethodOption, Solver, SolverOption
from .scenario_options import ScenarioOptions
from .sim import save_flight


def launch(
    scenario: ScenarioOptions,
    out: Folder = Path("out"),
    laps: Laps = None,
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
) -> None:
    """Fly through the ROS nodes, without needing ros2: the same files as sim."""
    from ..api import Flight
    from ..flight.log import FlightLog
    from ..formats.terminal import progress_bar
    from ..model.world import World
    from ..ros.launcher import Vehicle, fly

    if not mavlink and (takeoff or battery):
        raise BadInputError("--takeoff and --battery need --mavlink")
    if not 0 < speedup < float("inf"):
        raise BadInputError(f"--speedup: should be a number above 0, not {speedup:g}")
    loaded = scenario.load(out)
    vehicle = Vehicle(mavlink, system_id, takeoff, battery) if mavlink else None
    log = FlightLog(World.of(loaded))
    try:
        with progress_bar("flying") as progress:
            has_ended = fly(
                log, loaded, laps, speedup, method.value, solver.value, vehicle, progress
            )
    finally:
        if log.laps() or log.flights():
            save_flight(Flight(log, loaded), out)
    if not has_ended:
        raise typer.Exit(130)
