"""The nodes of the launch files as plain processes, for where there is no `ros2`."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...errors import BadInputError
from ...flight.log import FlightLog
from ...flight.progress import how_far, laps_to_fly
from ...formats.output import write_together
from ...formats.resolved import resolved_files
from ...missions.mission import plan_mission
from ...missions.problem import MissionProblem, Options
from ...model.job import FlyLaps
from ...model.scenario import Scenario
from ...planning.methods import check_modelled, method_for
from ...processes import flag_on_interrupt, start_child
from .. import node_layout
from ..main import check_ros, started_ros
from .timeouts import Timeouts

if TYPE_CHECKING:
    from ..nodes.recorder import Recording

HANDING_ON = 2.0  # s of wall time in which the coordinator may yet hand on data
FIGURES = ("laps_flown", "data_left", "battery_left")
Report = Callable[[float, float, str], None]  # laps flown, laps wanted, and what it waits for


class Vehicle(NamedTuple):
    """The address of an autopilot, and how it is to be flown."""

    url: str
    system_id: int
    takeoff: bool
    battery: bool


def fly(
    logs: Sequence[FlightLog],
    scenario: Scenario,
    laps: int | None,
    speedup: float,
    method: str,
    solver: str,
    vehicles: Sequence[Vehicle],
    progress: Report,
) -> bool:
    """Fill each aircraft's log, until the flight is over or interrupted. Errors leave it whole.

    Returns whether it is over. A real aircraft flies one sortie.
    """
    check_ros()
    check_modelled(method, scenario)
    laps, has_vehicles = laps_to_fly(scenario, laps), bool(vehicles)
    planner: node_layout.Parameters = {
        "method": method,
        "solver": solver,
        "swap_battery": not vehicles,
    }
    if scenario.home and isinstance(scenario.job, FlyLaps) and laps:
        planner["laps"] = laps
    if vehicles:
        from ...autopilot.link import check_url

        for vehicle in vehicles:
            check_url(vehicle.url)
        specs = node_layout.flown(scenario, planner, [vehicle._asdict() for vehicle in vehicles])
    else:
        specs = node_layout.simulated(scenario, planner, float(speedup), others=1)
    scenario = _checked(scenario, progress)
    sim_time = node_layout.runs_on_sim_time(scenario, has_autopilots=has_vehicles)
    with _running(scenario, specs, sim_time=sim_time) as processes:
        return _record(logs, scenario, laps, processes, progress, has_vehicles=has_vehicles)


def _checked(scenario: Scenario, progress: Report) -> Scenario:
    """Before anything flies: compile the solver, refuse what has no plan, and choose the period."""
    problem, method = MissionProblem.of(scenario), method_for(scenario)
    options = Options(method, 1, progress=lambda done, of: progress(done, of, ""), online=True)
    return plan_mission(problem, options).problem.scenario


@contextmanager
def _running(
    scenario: Scenario, specs: list[node_layout.NodeSpec], *, sim_time: bool
) -> Iterator[dict[str, "subprocess.Popen[bytes]"]]:
    processes = {}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scenario.yaml")
        write_together(file.parent, {**resolved_files(scenario, file.name, "terrain.asc")})
        try:
            for name, namespace, parameters in specs:
                settings = parameters | {"scenario": str(file), "use_sim_time": sim_time}
                arguments = [
                    part
                    for key, value in settings.items()
                    for part in ("-p", f"{key}:={json.dumps(value, ensure_ascii=False)}")
                ]
                if namespace:
                    arguments += ["-r", f"__ns:=/{namespace}"]
                processes[f"{namespace}/{name}".lstrip("/")] = start_child(
                    "rho_planner.ros.main", [name, "--ros-args", *arguments]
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
    logs: Sequence[FlightLog],
    scenario: Scenario,
    laps: int | None,
    processes: dict[str, "subprocess.Popen[bytes]"],
    progress: Report,
    *,
    has_vehicles: bool,
) -> bool:
    interrupted = flag_on_interrupt()
    all_timeouts = [Timeouts(is_in_fleet=len(logs) > 1) for _ in logs]
    sim_time, over_since = node_layout.runs_on_sim_time(scenario, has_autopilots=has_vehicles), inf
    from ..nodes.recorder import Recorder

    with started_ros([], lambda: Recorder(logs, sim_time=sim_time)) as (recorder, spin):
        while not interrupted.is_set():
            spin()
            fleet, wall = recorder.aircraft, time.monotonic()
            is_over = all(_is_over(each, scenario, laps, has_vehicles) for each in fleet)
            over_since = min(over_since, wall) if is_over else inf
            if wall >= over_since + (HANDING_ON if len(fleet) > 1 else 0.0):
                return True
            shares = [how_far(scenario, laps, *_figures(each.planner)) for each in fleet]
            waiting = [
                timeouts.waiting_for(
                    each.planner, each.vehicle if has_vehicles else None, each.reported_until, wall
                )
                for timeouts, each in zip(all_timeouts, fleet, strict=True)
            ]
            done = sum(min(done / whole, 1) for done, whole in shares)
            progress(done, len(fleet), waiting[0] if all(waiting) else "")
            for name, process in processes.items():
                # A fleet flies on without its coordinator, once it has its airspace.
                is_spared = name == "coordinator_node" and any(log.first_time < inf for log in logs)
                if process.poll() is not None and not is_spared:
                    raise BadInputError(f"{name} ended early, with status {process.returncode}")
    return False


def _figures(planner: dict[str, str]) -> list[float]:
    return [float(planner.get(key, "nan" if key == "battery_left" else 0)) for key in FIGURES]


def _is_over(flight: "Recording", scenario: Scenario, laps: int | None, has_vehicle: bool) -> bool:
    planner, now = flight.planner, flight.reported_until
    if not scenario.home:
        return _figures(planner)[0] >= (laps or 1) and now > float(planner["lap_since"])
    # The reports of a fleet's aircraft end with its landing.
    if planner.get("phase") != "Landed" or not (
        now > flight.log.landings[-1] or scenario.fleet_size > 1
    ):
        return False
    if has_vehicle:
        return flight.vehicle["armed"] == "False"
    return planner["needs_another_sortie"] == "False"
