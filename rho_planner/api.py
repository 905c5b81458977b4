"""The library: plan a lap, or fly a simulated one."""

from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .errors import BadInputError, NoFeasiblePlanError
from .flight.log import FlightLog
from .formats import results
from .formats.output import write_together
from .formats.resolved import resolved_files
from .formats.scenario_file import load_scenario
from .missions.period import resolve_period
from .model.plan import Plan
from .model.scenario import Scenario
from .model.values import Array, flat
from .model.world import World
from .planning.bound import upper_bound
from .planning.lap import Progress, solve_lap
from .planning.methods import method_for
from .planning.window import Deadline

__all__ = ["Flight", "PlannedLap", "Scenario", "load_scenario", "plan_lap", "simulate"]


class PlannedLap:
    """A verified lap, as `plan_lap` returns it. It has N slots, N + 1 knots and L nodes."""

    def __init__(self, scenario: Scenario, plan: Plan, summary: dict[str, Any]) -> None:
        self.scenario = scenario  # with the period that was chosen, if it was `auto`
        self.summary = summary  # what summary.json holds
        self.bits_per_joule: float = summary["bits_per_joule"]
        self.plan = plan  # the package's own type, which may change; the arrays below will not

    @cached_property
    def times(self) -> Array:
        """(N + 1,) s."""
        return self.plan.times

    @cached_property
    def positions(self) -> Array:
        """(N + 1, 2) m east and north."""
        return flat(self.plan.positions)

    @cached_property
    def heights(self) -> Array:
        """(N + 1,) m: z, which is `altitude` in level flight."""
        if self.scenario.is_height_free:
            return self.plan.positions[:, 2]
        return np.full(len(self.times), float(self.scenario.altitude))

    @cached_property
    def velocities(self) -> Array:
        """(N + 1, 2) m/s over the ground."""
        return flat(self.plan.velocities)

    @cached_property
    def accelerations(self) -> Array:
        """(N, 2) m/s²."""
        return flat(self.plan.accelerations)

    @cached_property
    def shares(self) -> Array:
        """(N, L): each node's share of each slot."""
        return self.plan.shares

    def save(self, folder: str | PathLike[str]) -> None:
        """Write plan.csv, summary.json, plan.png, and the resolved scenario and terrain."""
        from .formats import picture

        world, plan = World.of(self.scenario), self.plan
        title = f"A lap of {world.period:g} s: {results.figure(self.bits_per_joule)} bit/J"
        files: dict[str, str | bytes] = {
            "plan.csv": results.plan_csv(plan, world.names),
            "summary.json": results.summary_json(self.summary),
            **resolved_files(self.scenario, "resolved-scenario.yaml", "resolved-terrain.asc"),
            "plan.png": picture.lap_picture(world, plan, world.totals(plan), title),
        }
        if curve := self.summary.get("period_curve"):
            files["period.png"] = picture.period_picture(np.array(curve), world.period)
        write_together(Path(folder), files)


class Flight:
    """A flight, as `simulate` returns it."""

    def __init__(self, log: FlightLog) -> None:
        self._log = log

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return results.flight_summary(self._log)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write flight.csv, summary.json and flight.png, which shows the last lap."""
        from .formats import picture

        log, track, last = self._log, self._log.track(), self._log.laps()[-1]
        world = replace(log.world, wind=last.wind.round(1))
        title = (
            f"Lap {last.number} as flown: {results.figure(world.bits_per_joule(last.totals))} bit/J"
        )
        before = track.positions[track.times <= last.start]
        write_together(
            Path(folder),
            {
                "flight.csv": results.flight_csv(track, world.names),
                "summary.json": results.summary_json(self.summary),
                "flight.png": picture.lap_picture(
                    world, track.lap(last.number), last.totals, title, before
                ),
            },
        )


def plan_lap(
    scenario: Scenario,
    *,
    method: str = "fast",
    solver: str = "scs",
    time_budget: float | None = None,
    progress: Progress | None = None,
) -> PlannedLap:
    """Plan one lap. Raises NoFeasiblePlanError with the reason if there is none.

    `time_budget` is seconds for each window, after which its best verified plan so far is taken.
    `progress` is called with how many steps of the present stage are done, and of how many.
    """
    if time_budget is not None and not time_budget >= 0:
        raise BadInputError(f"time_budget: should be 0 or more, not {time_budget}")
    planner = method_for(scenario, method, solver)
    choice = resolve_period(scenario, World.of(scenario), Deadline(), progress)
    scenario = scenario.model_copy(update={"period": choice.period})
    world = World.of(scenario)
    lap = solve_lap(planner, world, time_budget, progress)
    if scenario.battery_energy and lap.totals.energy > scenario.battery_energy:
        raise NoFeasiblePlanError(
            f"the best lap of {world.period:g} s takes {lap.totals.energy:.0f} J, more than "
            "battery_energy; shorten the period or set it to auto"
        )
    summary = results.score(world, lap.totals) | {
        "upper_bound": upper_bound(world),
        "period": world.period,
        "method": method,
        "window_seconds": lap.window_seconds,
    }
    if choice.curve:
        summary["period_curve"] = [list(point) for point in choice.curve.items()]
    return PlannedLap(scenario, lap.plan, summary)


def simulate(
    scenario: Scenario,
    *,
    laps: int = 1,
    method: str = "fast",
    solver: str = "scs",
    open_loop: bool = False,
    progress: Progress | None = None,
) -> Flight:
    """Fly laps in the simulation, without ROS. The same scenario gives the same flight.

    With `open_loop` the first plan is flown unchanged. `progress` is called with how many laps are
    done, and of how many.
    """
    from .sim.closed_loop import ClosedLoop

    if laps < 1:
        raise BadInputError(f"laps: should be 1 or more, not {laps}")
    flight = ClosedLoop(scenario, method_for(scenario, method, solver), open_loop=open_loop)
    return Flight(flight.fly(laps, progress))
