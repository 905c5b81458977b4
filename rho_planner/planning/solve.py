"""One window: solve it, verify the answer apart, and name the cause if there is none."""

import logging
from dataclasses import replace

import numpy as np

from ..errors import NoFeasiblePlanError
from ..model.plan import Plan, State, Trajectory
from ..model.values import flat, norm, upward
from ..model.world import World
from .objectives import EFFICIENCY, Objective
from .window import Deadline, Method, Solution, Window

WEAKEST_LINK = 1e-9  # bit/s from overhead
_log = logging.getLogger("rho_planner.solver")


def solve_window(
    method: Method, window: Window, guess: Trajectory | None, deadline: Deadline
) -> Solution:
    """Solve (P-k), log the report, and verify the plan. Raises NoFeasiblePlanError."""
    solution = method.solve(window, guess, deadline)
    _log.debug("%s", solution.report)
    if broken := window.faults(solution.plan) + window.objective.faults(
        window.world, solution.plan
    ):
        raise NoFeasiblePlanError(f"none was found that keeps the limits ({'; '.join(broken)})")
    return solution


def solve_first_window(
    method: Method,
    world: World,
    deadline: Deadline,
    guess: Trajectory | None = None,
    *,
    objective: Objective = EFFICIENCY,
    initial_route: Trajectory | None = None,
) -> Solution:
    """Solve (P-k) for k = 1, which gives a whole lap. Raises NoFeasiblePlanError with the cause.

    An `initial_route` is the lap of another period. The search begins from it too, and is briefer.
    """
    if reason := why_impossible(world, objective):
        raise NoFeasiblePlanError(reason)
    window = replace(Window.first_of_lap(world, objective), initial_route=initial_route)
    try:
        solution = solve_window(method, window, guess, deadline)
    except NoFeasiblePlanError as error:
        raise NoFeasiblePlanError(_why_too_tight(world) or str(error)) from None
    if world.channel.is_abrupt and not window.value(solution.plan) > 0:
        closest = world.slot_rates(solution.plan).T @ solution.plan.durations
        raise NoFeasiblePlanError(
            f"no lap of {world.period:g} s was found that is in range of every node for long "
            f"enough; it hears least of {world.names[np.argmin(closest)]!r}"
        )
    return solution


def solve_closed_lap(
    method: Method,
    world: World,
    deadline: Deadline,
    guess: Plan | None = None,
    *,
    objective: Objective = EFFICIENCY,
) -> Plan:
    """Return the first window's lap, which is the same wherever the coordinates put the site."""
    local, origin = world.centred()
    guess = guess and guess.moved(-origin)
    return solve_first_window(method, local, deadline, guess, objective=objective).plan.moved(
        origin
    )


def why_no_way_back(world: World) -> str | None:
    """Return the reason, if the wind allows no flight that comes back to where it began."""
    if (wind := float(norm(world.wind))) < (fastest := world.aircraft.max_speed):
        return None
    return f"no flight can come back in a wind of {wind:.1f} m/s at max_speed {fastest:g} m/s"


def why_impossible(world: World, objective: Objective = EFFICIENCY) -> str | None:
    """Return a proved reason why no lap exists, if there is one."""
    if world.airspace and world.airspace.free.is_empty:
        if world.height_limits and world.height_limits.area is not None:
            return "the terrain, the heights, the zones and the margin leave no room to fly"
        return "the no-fly zones and the margin leave no room inside the geofence"
    if reason := _why_no_route(world, *world.ends) if world.ends else _why_no_closing(world):
        return reason
    served, overhead = len(world.names) if objective.is_fair else 1, world.reach.rates(0.0)
    if (connecting := served * world.channel.connect_time) >= world.period:
        return (
            f"connecting to every node takes {connecting:g} s, and the period is {world.period:g} s"
        )
    if (overhead >= WEAKEST_LINK).sum() < served:
        return f"node {world.names[np.argmin(overhead)]!r} cannot be heard even from overhead"
    return None


def _why_no_closing(world: World) -> str | None:
    aircraft, wind = world.aircraft, float(norm(world.wind))
    if wind >= aircraft.max_speed:
        return (
            f"no lap can close in a wind of {wind:.1f} m/s at max_speed {aircraft.max_speed:g} m/s"
        )
    # In calm air the velocity must swing through a half turn and back, or a whole one.
    turn = 2 * np.pi * aircraft.min_speed / aircraft.max_acceleration
    if wind == 0 and world.period < turn:
        return f"the tightest circle takes {turn:.1f} s, and the period is {world.period:g} s"
    return None


def _why_no_route(world: World, start: State, finish: State) -> str | None:
    aircraft, limits = world.aircraft, world.height_limits
    for key, end in (("start", start), ("finish", finish)):
        if world.airspace and not world.airspace.contains(end.position):
            return f"the {key} lies in a no-fly zone, outside the geofence, or within the margin"
        if limits and limits.room_at(end.position[None])[0] <= 0:
            return f"the {key} is too low or too high"
        airspeed = float(world.airspeed(end.velocity))
        if airspeed < aircraft.min_speed or airspeed > aircraft.max_speed:
            return (
                f"the airspeed at the {key} is {airspeed:.3g} m/s, and the limits are "
                f"{aircraft.min_speed:g} and {aircraft.max_speed:g} m/s"
            )
    rise = float(upward(finish.position - start.position))
    if not -aircraft.max_sink <= rise / world.period <= aircraft.max_climb:
        way = "above the start, which max_climb" if rise > 0 else "below the start, which max_sink"
        return f"the finish is {abs(rise):.0f} m {way} does not allow in {world.period:g} s"
    needed = float(world.airspeed(flat(finish.position - start.position) / world.period))
    if needed > aircraft.max_speed:
        return (
            f"reaching the finish in {world.period:g} s takes an airspeed of {needed:.3g} m/s, "
            f"and max_speed is {aircraft.max_speed:g} m/s"
        )
    return None


def _why_too_tight(world: World) -> str | None:
    if world.airspace is None:
        return None
    aircraft = world.aircraft
    needed = (aircraft.min_speed + float(norm(world.wind))) ** 2 / aircraft.max_acceleration
    room = world.airspace.widest_circle[1]
    if aircraft.min_speed == 0 or room > 2 * needed + 10:
        return None
    verdict = "the airspace is too small to turn in" if room < needed else "none was found"
    return (
        f"{verdict}: the tightest turn needs a radius of {needed:.0f} m, "
        f"and the largest circle that fits has {room:.0f} m"
    )
