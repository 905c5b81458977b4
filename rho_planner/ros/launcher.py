"""The nodes of the launch files as plain processes, for where there is no `ros2`."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import BadInputError
from ..flight.log import FlightLog
from ..flight.progress import how_far, laps_to_fly
from ..formats.output import write_together
from ..formats.resolved import resolved_files
from ..missions.itinerary import laps_from_home
from ..missions.period import check_battery, resolve_period
from ..model.airfield import Airfield
from ..model.scenario import Scenario
from ..model.world import World
from ..planning.methods import check_modelled, method_for
from ..planning.solve import solve_closed_lap
from ..planning.window import Deadline
from ..processes import flag_on_interrupt, start_child
from .main import check_ros, started_ros
from .patience import Patience

FIGURES = ("laps_flown", "data_left", "battery_left")
Report = Callable[[float, float, str], None]  # laps flown, laps wanted, and what it waits for


class Vehicle(NamedTuple):
    url: str
    system_id: int
    takeoff: bool
    battery: bool


def fly(
    log: FlightLog,
    scenario: Scenario,
    laps: int | None,
    speedup: float,
    method: str,
    solver: str,
    vehicle: Vehicle | None,
    progress: Report,
) -> bool:
    """Fill the log, until the flight is over or the user interrupts. An error leaves it whole.

    Returns whether it is over. A real aircraft flies one sortie.
    """
    check_ros()
    check_modelled(method, scenario)
    laps = laps_to_fly(scenario, laps)
    nodes: dict[str, dict[str, object]] = {
        "planner_node": {"method": method, "solver": solver, "swap_battery": not vehicle},
        "link_node": {},
    }
    if vehicle:
        from ..autopilot.link import check_url

        check_url(vehicle.url)
        nodes["mavlink_node"] = vehicle._asdict()
    else:
        nodes["aircraft_node"] = {"speedup": float(speedup), "followers": len(nodes) + 1}
    scenario = _checked(scenario, log.world, progress)
    if scenario.home and scenario.data is None and laps:
        nodes["planner_node"] |= {"laps": laps}
    with _running(scenario, nodes) as processes:
        return _record(log, scenario, laps, processes, progress, has_vehicle=bool(vehicle))


def _checked(scenario: Scenario, world: World, progress: Report) -> Scenario:
    """Before anything flies: compile the solver, refuse what has no plan, and choose the period."""
    planner, airfield = method_for(scenario), Airfield.of(scenario, world)
    if airfield and (data := scenario.data) is not None:
        from ..missions.sorties import plan_sorties

        plan_sorties(planner, world, airfield, data)
        return scenario
    choice = resolve_period(scenario, world, Deadline(), lambda done, of: progress(done, of, ""))
    if not choice.curve:  # a period that was chosen is known to have a lap
        lap = solve_closed_lap(planner, world, Deadline(None if scenario.battery_energy else 0))
        check_battery(scenario, world, world.energy(lap))
        if airfield:
            laps_from_home(world, airfield, lap, 1)
    return scenario.model_copy(update={"period": choice.period})


@contextmanager
def _running(
    scenario: Scenario, nodes: dict[str, dict[str, object]]
) -> Iterator[dict[str, "subprocess.Popen[bytes]"]]:
    processes = {}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scenario.yaml")
        write_together(file.parent, {**resolved_files(scenario, file.name, "terrain.asc")})
        try:
            for name, parameters in nodes.items():
                settings = parameters | {"scenario": str(file), "use_sim_time": True}
                arguments = [
                    part
                    for key, value in settings.items()
                    for part in ("-p", f"{key}:={json.dumps(value, ensure_ascii=False)}")
                ]
                processes[name] = start_child(
                    f"{__package__}.main", [name, "--ros-args", *arguments]
                )
            yield processes
        finally:
            for process in processes.values():
                process.terminate()
            end = time.monotonic() + 0.8
            for process in processes.values():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(0.0, end - time.monotonic()))
                process.kill()
                process.wait()


def _record(
    log: FlightLog,
    scenario: Scenario,
    laps: int | None,
    processes: dict[str, "subprocess.Popen[bytes]"],
    progress: Report,
    *,
    has_vehicle: bool,
) -> bool:
    interrupted, patience = flag_on_interrupt(), Patience()
    from .recorder import Recorder

    with started_ros([], lambda: Recorder(log)) as (recorder, spin):
        while not interrupted.is_set():
            spin()
            planner, now = recorder.planner, recorder.reported_until
            vehicle = recorder.vehicle if has_vehicle else None
            figures = [
                float(planner.get(key, "nan" if key == "battery_left" else 0)) for key in FIGURES
            ]
            if scenario.home and planner.get("phase") == "Landed" and now > log.landings[-1]:
                is_down = (
                    vehicle["armed"] == "False"
                    if vehicle
                    else planner["needs_another_sortie"] == "False"
                )
                if is_down:
                    return True
            if (
                not scenario.home
                and figures[0] >= (laps or 1)
                and now > float(planner["lap_since"])
            ):
                return True
            progress(
                *how_far(scenario, laps, *figures),
                patience.waiting_for(planner, vehicle, now, time.monotonic()),
            )
            for name, process in processes.items():
                if process.poll() is not None:
                    raise BadInputError(f"{name} ended early, with status {process.returncode}")
    return False
