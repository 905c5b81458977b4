"""The choice of period: the shortest that comes within a share of what a long one gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from math import ceil, floor, log
from time import perf_counter

import numpy as np

from ..errors import BatteryTooSmallError, NoFeasiblePlanError
from ..model.airfield import Airfield
from ..model.plan import Plan
from ..model.scenario import Scenario
from ..model.values import Array, norm
from ..model.world import Totals, World
from ..planning.methods import method_for
from ..planning.objectives import lap_objective
from ..planning.solve import solve_first_window
from ..planning.window import Deadline, ProgressCallback

LONG, USUAL = 8, 3  # times the time of a tour and a turn
STEP = 2.5  # between the periods first tried
PRECISION = 1.05
LATER_GAIN = 1.001  # more of a long lap is coarse in its first window, so later ones add more
USUAL_TRIALS = 7


@dataclass(frozen=True)
class PeriodChoice:
    """The period of the laps and, if it was chosen, the objective of each that was tried."""

    period: float  # s
    curve: dict[float, float]  # the objective for each feasible period tried
    seconds: float = 0.0  # of wall time that the choice took


def resolve_period(
    scenario: Scenario,
    world: World,
    deadline: Deadline,
    progress: ProgressCallback | None = None,
    groups: Sequence[Array] = (),
) -> PeriodChoice:
    """The scenario's own period in s, with an empty curve, or for `auto` the one that is chosen.

    Each period is judged by the first window of the fast method, in the world that is given.
    Its search begins from the lap of the nearest period tried. A fleet's `groups` are a mask of
    the nodes for each aircraft.
    """
    if scenario.period != "auto":
        return PeriodChoice(scenario.period, {})
    began, worlds = perf_counter(), [world.only(own) for own in groups] or [world]
    battery = min(_lap_budget(scenario, each) for each in worlds)
    worlds = [each.centred()[0] for each in worlds]
    laps: dict[float, list[Totals]] = {}
    routes: dict[float, list[Plan]] = {}
    failures: list[str] = []
    method = method_for(scenario)
    objective, own = lap_objective(scenario.job), list(groups) or [world.weights > 0]

    def efficiency(period: float) -> float:
        if period not in laps:
            if progress:
                progress(len(laps), max(USUAL_TRIALS, len(laps) + 1))
            nearest = min(routes, key=lambda tried: abs(log(tried / period)), default=0.0)
            trials, time = [replace(each, period=period) for each in worlds], deadline.share(1 / 4)
            try:
                routes[period] = [
                    solve_first_window(
                        method, trial, time, objective=objective, initial_route=route
                    ).plan
                    for trial, route in zip_longest(trials, routes.get(nearest, ()))
                ]
                laps[period] = list(map(World.totals, trials, routes[period]))
            except NoFeasiblePlanError as error:
                failures.append(str(error))
                return 0.0
        totals = Totals(world.nothing().bits, sum(lap.energy for lap in laps[period]))
        for nodes, lap in zip(own, laps[period], strict=True):
            totals.bits[nodes] = lap.bits
        return objective.value(replace(world, period=period), totals) if fits(period) else 0.0

    def dearest(period: float) -> float:
        return max(lap.energy for lap in laps[period])

    def fits(period: float) -> bool:
        # Later windows change a lap's energy a little.
        return dearest(period) <= 0.99 * battery

    least_power = float(world.aircraft.power(world.aircraft.cruise_speed, 0.0))
    longest = _whole(min(scenario.longest_period, LONG * max(map(_tour_seconds, worlds))))
    period = _whole(min(longest, battery / least_power))
    while not efficiency(period):
        if period not in laps:
            if period < longest:
                raise BatteryTooSmallError(f"{failures[-1]} (battery_energy allows no longer lap)")
            raise NoFeasiblePlanError(failures[-1])
        period = _whole(period * 0.985 * battery / dearest(period))
    enough, target, share = period, 0.0, min(scenario.period_share * LATER_GAIN, 1)
    while efficiency(period) >= target and period > 1:
        enough, target = period, max(target, share * efficiency(period))
        period = _whole(period / STEP)
    while enough > PRECISION * period + 1:
        middle = _between(period, enough, efficiency(period), efficiency(enough), target)
        period, enough = (period, middle) if efficiency(middle) >= target else (middle, enough)
    curve = {tried: efficiency(tried) for tried in sorted(laps) if fits(tried)}
    return PeriodChoice(enough, curve, perf_counter() - began)


def _between(short: float, long: float, less: float, more: float, target: float) -> float:
    """The next period to try: where the objective should reach its target, or just beyond.

    A lap loses a fixed time to travel, so the objective is about linear in 1 / period. The trial
    keeps away from both ends, so that it is likely to leave a narrow range.
    """
    share = (target - less) / (more - less) if less else 0.5
    likely = 1 / ((1 - share) / short + share / long)
    room = min(0.99 * PRECISION, np.sqrt(long / short))
    return float(min(ceil(np.clip(likely * 1.01, short * room, long / room)), long - 1))


def usual_period(scenario: Scenario, world: World) -> float:
    """Return about what `auto` will choose for a fleet, in s, before its nodes have been split."""
    aircraft = world.aircraft
    turn = 2 * np.pi * aircraft.cruise_speed / aircraft.max_acceleration
    each = turn + _tour_seconds(world) / scenario.fleet_size
    affordable = _lap_budget(scenario, world) / float(aircraft.power(aircraft.cruise_speed, 0.0))
    return float(min(scenario.longest_period, USUAL * each, max(affordable, turn)))


def check_battery(scenario: Scenario, world: World, joules: float) -> None:
    """Raises NoFeasiblePlanError if a lap of so many joules takes more than the whole battery."""
    if scenario.battery_energy and joules > scenario.battery_energy:
        raise BatteryTooSmallError(
            f"the best lap of {world.period:g} s takes {joules:.0f} J, more than "
            "battery_energy; shorten the period or set it to auto"
        )


def _lap_budget(scenario: Scenario, world: World) -> float:
    """The joules for one lap: with a home, what is left after about the ways out and back."""
    if not (airfield := Airfield.of(scenario, world)):
        return scenario.battery_energy or np.inf
    aircraft, speed = world.aircraft, world.aircraft.cruise_speed
    turn = 2 * np.pi * speed / aircraft.max_acceleration
    seconds = 2.6 * norm(world.channel.sites - airfield.place).min() / speed + 2 * turn
    if (
        left := airfield.usable
        - float(seconds * aircraft.power(speed, aircraft.max_acceleration / 2))
    ) <= 0:
        raise BatteryTooSmallError(
            "battery_energy leaves nothing for a lap after the ways out and back"
        )
    return left


def _whole(seconds: float) -> float:
    return float(floor(seconds)) if seconds > 1 else seconds


def _tour_seconds(world: World) -> float:
    from ..planning.geometry.tours import short_paths  # loads the compiler

    sites, aircraft = world.channel.sites, world.aircraft
    stops = np.vstack([sites, sites[0]])
    if world.ends:
        stops = np.vstack([world.ends[0].position[:2], sites, world.ends[1].position[:2]])
    tour = stops[short_paths(stops, 1, np.random.default_rng(0))[0]]
    turn = 2 * np.pi * aircraft.cruise_speed / aircraft.max_acceleration
    return float(norm(np.diff(tour, axis=0)).sum() / aircraft.cruise_speed + turn)
