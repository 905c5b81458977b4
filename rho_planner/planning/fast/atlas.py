"""What each leg of a chart, and each turn at a stop, is worth at given prices.

Summing these estimates a whole lap thousands of times sooner than a descent does. So laps that pass
a node twice, or leave it out, or loop elsewhere, can be searched by the thousand.
"""

import numpy as np

from ...model.values import Array, to_complex
from .annealing import Tables, anneal
from .chart import MARKS, Chart
from .descent import Descent
from .prices import clear_market

RING = 0.9 * np.exp(2j * np.pi * np.arange(6) / 6)
NOVELTY, SHUN = 0.005, 0.2  # added to the cost of a tried walk's parts; and for how far it lagged
FEEDBACK, STALE = 0.15, 1.08  # of a descent's prices; and the drift at which the tables are redone
BIAS, DOUBT = 0.04, 0.05  # the mean and the spread of the logarithm of the period's variation
MOVES = 400  # for each stop
OPENING_TEMPERATURE, TEMPERATURE = 0.06, 0.1
# Fitted, like the constants of the estimate.
TIME_PRICE, LOOP_GIVE, CRAMPED = 0.6, 0.22, 0.5


class Atlas:
    def __init__(self, chart: Chart, sketch: Descent) -> None:
        objective, at = sketch.objective, sketch.at
        self._chart, self._world = chart, objective.window.world
        self._power = at.energy / self._world.period
        self._time_price = TIME_PRICE * objective.time_price(at)
        self._on_sketch = self._rates(to_complex(at.points[1:-1]))
        self._on_legs = self._rates((chart.marks[..., 1:] + chart.marks[..., :-1]) / 2)
        self._on_loops = self._rates(chart.stops[:, None] + chart.radii[:, None] * RING)
        self._on_trodden, self._on_looped = 0 * chart.lengths, 0 * chart.radii
        self._given: list[list[tuple[int, ...]]] = []
        heat = OPENING_TEMPERATURE * at.market.value / self._world.period
        bids = self._on_sketch, objective.spline.durations, objective.flown
        self._price(clear_market(*bids, at.market.prices, heat, 0.0).prices)

    @property
    def seconds(self) -> Array:
        """(S, S), for each leg."""
        return self._legs[..., 1]

    def new_walk(self, rng: np.random.Generator) -> Array | None:
        """Rows of stop and coil; or None, if the annealing ends on one that it gave before."""
        stops, order = len(self._chart.stops), self._chart.order
        legs, turns = self._legs.copy(), self._turns.copy()
        legs[..., 0] += self._on_trodden * legs[..., 1]
        turns[:, 0] += self._on_looped
        # How many loops fit is the least sure part of the estimate, so the period is varied.
        period = self._world.period * np.exp(rng.normal(BIAS, DOUBT))
        tables = Tables(legs, turns, self._won, self.prices, period)
        walks = np.zeros((3, 3 * stops + 24, 2), np.int64)
        walks[0, : len(order), 0] = order
        moves, room = MOVES * (len(order) + stops) // 2, np.empty(2 * len(order) + walks.shape[1])
        visits = anneal(tables, walks, len(order), moves, int(rng.integers(2**62)), room)
        walk: Array = walks[2][:visits]
        if (passes := _passes(walk)) in self._given:
            self.learn(walk, 0.0, self.prices)
            return None
        self._given.append(passes)
        return walk

    def learn(self, walk: Array, behind: float, prices: Array) -> None:
        """From a descent that began at a walk, and ended so far behind the best, at these prices.

        Its legs and loops become dearer, so that the next walks differ.
        """
        (stop, coil), share = walk.T, NOVELTY + SHUN * min(max(behind, 0), 0.1)
        before = stop[np.arange(len(stop)) - 1]
        self._on_trodden[before, stop] += share
        self._on_trodden[stop, before] += 0 if self._world.wind.any() else share
        self._on_looped[stop[coil > 0]] += share
        self._drift *= np.minimum(np.maximum(prices / self.prices, 0.5), 2) ** FEEDBACK
        if self._drift.max() > STALE * self._drift.min():
            self._price(self.prices * self._drift)

    def _price(self, prices: Array) -> None:
        self.prices, self._drift = prices / prices.sum(), np.ones(len(prices))
        weights = prices / (self._on_sketch * prices[:, None]).max(0).mean()
        self._legs, on_legs = self._flown(*_auction(weights[:, None, None, None] * self._on_legs))
        self._turns, on_turns = self._turned(*_auction(weights[:, None, None] * self._on_loops))
        self._won = np.concatenate([on_legs, on_turns[:, None]], 1).transpose(1, 2, 0).copy()

    def _rates(self, places: Array) -> Array:
        """(L, ...), weighted."""
        world = self._world
        rates = world.reach.rates(abs(places[..., None] - to_complex(world.channel.sites)))
        return np.ascontiguousarray(np.moveaxis(rates / world.weights, -1, 0))

    def _flown(self, worth: Array, won: Array) -> tuple[Array, Array]:
        """Each stretch of a leg is flown at the airspeed that makes its metres cheapest."""
        chart, aircraft, wind = self._chart, self._world.aircraft, complex(*self._world.wind)
        slowest = max(aircraft.min_speed, 0.75 * aircraft.cruise_speed)
        ground = speed = np.linspace(slowest, aircraft.max_speed, 10)[:, None, None, None]
        if wind:
            drift = wind * np.exp(-1j * np.angle(np.diff(chart.marks)))
            ground = np.maximum(drift.real + np.sqrt(np.maximum(speed**2 - drift.imag**2, 0)), 0.1)
        per_metre = (aircraft.power(speed, 0.0) / self._power + self._time_price - worth) / ground
        least, metres = per_metre.min(0), chart.lengths[..., None] * np.diff(MARKS)
        seconds = metres / ((per_metre == least) * ground).max(0)
        parts = (least * metres).sum(-1), seconds.sum(-1), chart.lengths
        legs = np.stack([*parts, chart.leaving, chart.arriving], -1)
        return legs, np.einsum("lijk,ijk->lij", won, seconds)

    def _turned(self, worth: Array, won: Array) -> tuple[Array, Array]:
        chart, nodes, won = self._chart, len(self.prices), won.mean(-1)
        won[nodes:] += won[:nodes] * LOOP_GIVE
        speed, power = chart.radii / chart.per_radian, self._world.aircraft.power
        level = power(speed, 0.0) / self._power
        turning = power(speed, speed / chart.per_radian) / self._power - level
        cramped = CRAMPED * np.maximum(0, 1 - chart.room / chart.radii)
        each_second = level + self._time_price - worth.mean(-1)
        radian = chart.per_radian
        columns = each_second, turning * radian, radian, chart.radii, cramped * radian
        return np.column_stack(columns), won


def _passes(walk: Array) -> list[tuple[int, ...]]:
    """Each visit with its neighbours: the same wherever a walk begins, and either way round."""
    stop, coil = walk.T.tolist()
    visits = zip(stop, coil, stop[-1:] + stop[:-1], stop[1:] + stop[:1], strict=True)
    return sorted((here, coil, *sorted(beside)) for here, coil, *beside in visits)


def _auction(bids: Array) -> tuple[Array, Array]:
    """Of bids (L, ...): the best; and (2 L, ...) what each node wins, then its give."""
    best = bids.max(0)
    odds = np.exp((bids - best) / TEMPERATURE)
    worth = odds * bids / odds.sum(0)
    return best, np.concatenate([worth, worth * (bids - worth) / TEMPERATURE])
