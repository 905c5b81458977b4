"""Load balancing: the aircraft with the fewest bits spends energy, and the others save it."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.plan import Plan
from ...model.world import World
from ...planning.objectives import MaxMinEfficiency
from ...planning.solve import solve_closed_lap
from ...planning.window import Deadline, Method

HIGHER_WEIGHTS, LOWER_WEIGHTS = (1.7, 3.0), (0.5, 0.15)
ROUNDS, CLOSE = 3, 1.002


class LapOption(NamedTuple):
    """One aircraft's lap at one throughput weight."""

    throughput_weight: float
    lap: Plan  # on the knots of its first window
    bits: float  # η
    joules: float


def lap_options(method: Method, world: World, size: int) -> list[LapOption]:
    """Return one aircraft's lap at several throughput weights; none if it has no lap."""
    try:
        found = [_option(method, world, 1.0, None)]
    except NoFeasiblePlanError:
        return []
    # At the most, one aircraft's bits weigh against the energy of all.
    higher = sorted({min(weight, size) for weight in HIGHER_WEIGHTS})
    for steps in (higher, LOWER_WEIGHTS) if size > 1 else ():
        last = found[0]
        with suppress(NoFeasiblePlanError):
            for throughput_weight in steps:
                found.append(last := _option(method, world, throughput_weight, last.lap))
    return found


def _option(method: Method, world: World, weight: float, guess: Plan | None) -> LapOption:
    lap = solve_closed_lap(method, world, Deadline(), guess, objective=MaxMinEfficiency(weight))
    totals = world.totals(lap)
    return LapOption(weight, lap, world.common_bits(totals), totals.energy)


def efficiency(chosen: Sequence[LapOption]) -> float:
    """Return the fleet's bit/J: the worst node's bits over all the energy."""
    return min(each.bits for each in chosen) / sum(each.joules for each in chosen)


def balanced(fleet: Sequence[Sequence[LapOption]]) -> list[LapOption]:
    """Return one option for each aircraft: its cheapest that reaches the best common level."""
    most = min(max(each.bits for each in own) for own in fleet)
    levels = np.unique([each.bits for own in fleet for each in own if each.bits <= most])
    choices = (
        [min((each for each in own if each.bits >= level), key=lambda o: o.joules) for own in fleet]
        for level in levels
    )
    return max(choices, key=efficiency)


def finely_balanced(
    method: Method, worlds: Sequence[World], fleet: Sequence[Sequence[LapOption]]
) -> list[LapOption]:
    """Return the same as `balanced`, after each has tried weights between its options."""
    choices = [list(own) for own in fleet]
    for _ in range(ROUNDS):
        chosen = balanced(choices)
        level = min(each.bits for each in chosen)
        for world, own, above in zip(worlds, choices, chosen, strict=True):
            fewer = [each for each in own if each.bits < level and each.joules < above.joules]
            if fewer and above.bits > CLOSE * level:
                below = max(fewer, key=lambda each: each.bits)
                share = np.clip((level - below.bits) / (above.bits - below.bits), 0.3, 0.8)
                low, high = below.throughput_weight, above.throughput_weight
                with suppress(NoFeasiblePlanError):
                    own.append(
                        _option(method, world, float(low * (high / low) ** share), above.lap)
                    )
    return balanced(choices)
