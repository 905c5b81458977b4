"""A table of the cost of each leg and each turn of a leg graph, at fixed multipliers.

Summing these estimates a whole lap thousands of times sooner than a descent does. So laps that pass
a node twice, or leave it out, or loop elsewhere, can be searched by the thousand.
"""

import numpy as np

from ....model.values import Array, to_complex
from ..solver.descent import Descent
from ..solver.dual import solve_dual
from ..solver.scheduled import ScheduledMerit
from .annealing import Tables, anneal
from .leg_graph import MARKS, LegGraph

RING = 0.9 * np.exp(2j * np.pi * np.arange(6) / 6)
# Added to the cost of a tried sequence's parts: once, and for how far it lagged.
REPEAT_SURCHARGE, LAG_SURCHARGE = 0.005, 0.2
FEEDBACK, STALE = 0.15, 1.08  # of a descent's multipliers; the drift at which tables are redone
BIAS, DOUBT = 0.04, 0.05  # the mean and the spread of the logarithm of the period's variation
LOOP_DOUBT = 0.02  # the spread of the cost of a second at each stop, so that loops go elsewhere
MOVES = 400  # for each stop
OPENING_TEMPERATURE, TEMPERATURE = 0.06, 0.1
# Fitted, like the constants of the estimate.
TIME_COST, LOOP_ELASTICITY, CRAMPED = 0.6, 0.22, 0.5


class CostTable:
    """Estimates a lap as the sum of its legs and turns, and proposes good visit sequences."""

    def __init__(self, graph: LegGraph, relaxed: Descent) -> None:
        merit, at = relaxed.merit, relaxed.at
        assert isinstance(merit, ScheduledMerit)
        self._graph, self._world = graph, merit.window.world
        self._power = at.energy / self._world.period
        self._time_cost = TIME_COST * merit.time_cost(at)
        self._on_relaxed = self._rates(to_complex(at.points[1:-1]))
        self._on_legs = self._rates((graph.marks[..., 1:] + graph.marks[..., :-1]) / 2)
        self._on_loops = self._rates(graph.stops[:, None] + graph.radii[:, None] * RING)
        self._leg_surcharge, self._loop_surcharge = 0 * graph.lengths, 0 * graph.radii
        self._given: list[list[tuple[int, ...]]] = []
        temperature = OPENING_TEMPERATURE * at.dual.value / self._world.period
        weighted_rates = self._on_relaxed, merit.spline.durations, merit.flown
        self._set_multipliers(
            solve_dual(*weighted_rates, at.dual.multipliers, temperature, 0.0).multipliers
        )

    @property
    def seconds(self) -> Array:
        """The time that each leg takes: (S, S) s."""
        return self._legs[..., 1]

    def new_sequence(self, rng: np.random.Generator) -> Array | None:
        """Return rows of a stop and its extra turns; None if it has proposed them before."""
        stops, order = len(self._graph.stops), self._graph.order
        legs, turns = self._legs.copy(), self._turns.copy()
        legs[..., 0] += self._leg_surcharge * legs[..., 1]
        turns[:, 0] += self._loop_surcharge + rng.normal(0, LOOP_DOUBT, stops)
        # How many loops fit is the least sure part of the estimate, so the period is varied.
        period = self._world.period * np.exp(rng.normal(BIAS, DOUBT))
        tables = Tables(legs, turns, self._won, self.multipliers, period)
        sequences = np.zeros((3, 3 * stops + 24, 2), np.int64)
        sequences[0, : len(order), 0] = order
        moves, room = (
            MOVES * (len(order) + stops) // 2,
            np.empty(2 * len(order) + sequences.shape[1]),
        )
        visits = anneal(tables, sequences, len(order), moves, int(rng.integers(2**62)), room)
        sequence: Array = sequences[2][:visits]
        if (passes := _passes(sequence)) in self._given:
            self.learn(sequence, 0.0, self.multipliers)
            return None
        self._given.append(passes)
        return sequence

    def learn(self, sequence: Array, behind: float, multipliers: Array) -> None:
        """Update from a descent that began at a sequence, and ended so far behind the best.

        Its legs and loops become dearer, so that the next sequences differ.
        """
        (stop, extra_turns), share = (
            sequence.T,
            REPEAT_SURCHARGE + LAG_SURCHARGE * min(max(behind, 0), 0.1),
        )
        before = stop[np.arange(len(stop)) - 1]
        self._leg_surcharge[before, stop] += share
        self._leg_surcharge[stop, before] += 0 if self._world.wind.any() else share
        self._loop_surcharge[stop[extra_turns > 0]] += share
        self._drift *= np.minimum(np.maximum(multipliers / self.multipliers, 0.5), 2) ** FEEDBACK
        if self._drift.max() > STALE * self._drift.min():
            self._set_multipliers(self.multipliers * self._drift)

    def _set_multipliers(self, multipliers: Array) -> None:
        self.multipliers, self._drift = multipliers / multipliers.sum(), np.ones(len(multipliers))
        weights = multipliers / (self._on_relaxed * multipliers[:, None]).max(0).mean()
        self._legs, on_legs = self._flown(
            *_soft_maximum(weights[:, None, None, None] * self._on_legs)
        )
        self._turns, on_turns = self._turned(
            *_soft_maximum(weights[:, None, None] * self._on_loops)
        )
        self._won = np.concatenate([on_legs, on_turns[:, None]], 1).transpose(1, 2, 0).copy()

    def _rates(self, places: Array) -> Array:
        """(L, ...), weighted."""
        world = self._world
        rates = world.reach.rates(abs(places[..., None] - to_complex(world.channel.sites)))
        return np.ascontiguousarray(np.moveaxis(rates / world.weights, -1, 0))

    def _flown(self, worth: Array, won: Array) -> tuple[Array, Array]:
        """Each stretch of a leg is flown at the airspeed that makes its metres cheapest."""
        graph, aircraft, wind = self._graph, self._world.aircraft, complex(*self._world.wind)
        slowest = max(aircraft.min_speed, 0.75 * aircraft.cruise_speed)
        ground = speed = np.linspace(slowest, aircraft.max_speed, 10)[:, None, None, None]
        if wind:
            drift = wind * np.exp(-1j * np.angle(np.diff(graph.marks)))
            ground = np.maximum(drift.real + np.sqrt(np.maximum(speed**2 - drift.imag**2, 0)), 0.1)
        per_metre = (aircraft.power(speed, 0.0) / self._power + self._time_cost - worth) / ground
        least, metres = per_metre.min(0), graph.lengths[..., None] * np.diff(MARKS)
        seconds = metres / ((per_metre == least) * ground).max(0)
        parts = (least * metres).sum(-1), seconds.sum(-1), graph.lengths
        legs = np.stack([*parts, graph.leaving, graph.arriving], -1)
        return legs, np.einsum("lijk,ijk->lij", won, seconds)

    def _turned(self, worth: Array, won: Array) -> tuple[Array, Array]:
        graph, nodes, won = self._graph, len(self.multipliers), won.mean(-1)
        won[nodes:] += won[:nodes] * LOOP_ELASTICITY
        speed, power = graph.radii / graph.per_radian, self._world.aircraft.power
        level = power(speed, 0.0) / self._power
        turning = power(speed, speed / graph.per_radian) / self._power - level
        cramped = CRAMPED * np.maximum(0, 1 - graph.room / graph.radii)
        each_second = level + self._time_cost - worth.mean(-1)
        radian = graph.per_radian
        columns = each_second, turning * radian, radian, graph.radii, cramped * radian
        return np.column_stack(columns), won


def _passes(sequence: Array) -> list[tuple[int, ...]]:
    """Each visit with its neighbours: the same wherever a sequence begins, either way round."""
    stop, extra_turns = sequence.T.tolist()
    visits = zip(stop, extra_turns, stop[-1:] + stop[:-1], stop[1:] + stop[:1], strict=True)
    return sorted((here, extra_turns, *sorted(beside)) for here, extra_turns, *beside in visits)


def _soft_maximum(weighted_rates: Array) -> tuple[Array, Array]:
    """Of weighted rates (L, ...): the best; and (2 L, ...) each node's part and its elasticity."""
    best = weighted_rates.max(0)
    odds = np.exp((weighted_rates - best) / TEMPERATURE)
    worth = odds * weighted_rates / odds.sum(0)
    return best, np.concatenate([worth, worth * (weighted_rates - worth) / TEMPERATURE])
