"""Simulated annealing of a visit sequence, on a cost table's estimate of it.

A sequence is a ring of visits, each a row of a stop and its extra turns. With 0 the aircraft turns
the short way from one leg to the next, and with 1 the long way round. 2 and 3 do the same with one
more loop, and so on.
"""

from math import exp, log, pi
from typing import NamedTuple

import numpy as np

from ....model.values import Array
from ...compiler import compiled, inner

HOTTEST, COLDEST = 0.01, 0.0005
# These were fitted so that the estimates on random sites follow the costs after a descent.
CUT, CUT_IN_LOOP = 1.2, 0.9  # of a corner's tangents: what the legs save
CROWDING, TURN_COST = 0.75, 1.7
# The share by which legs and loops give way to a period that is too short, or too long, for them.
HASTE, SLACK = (1.0, 0.03), (0.07, 1.3)
LEAST_ELASTICITY = 0.12  # of a node's due
SURPLUS, SHORTAGE, UNSERVED = 0.55, 0.9, 0.3  # weights of too much airtime, too little, and none
Uniforms = tuple[float, float, float, float]


class Tables(NamedTuple):
    """A cost table as the compiled annealing sees it.

    Costs and worths are in seconds of an average part of the lap. S stops, L nodes.
    """

    legs: Array  # (S, S, 5): cost, s, m, and the courses on which it leaves and arrives
    # (S, 5): cost of a second, of a radian, s for a radian, radius in m, cost of a cramped radian.
    turns: Array
    # (S + 1, S, 2 L): each node's weighted bits on each leg, and their elasticity by its μ.
    # The last row is for a second's turning at each stop.
    won: Array
    multipliers: Array
    period: float


@inner
def _estimate(tables: Tables, sequence: Array, count: int, room: Array, ceiling: float) -> float:
    """The log of joules per bit, less a constant: linear at these multipliers, then corrected."""
    legs, turns, table, multipliers, period = tables
    cost = seconds = looping = last_cut = 0.0
    won, turned = room[: 2 * len(multipliers)], room[2 * len(multipliers) :]
    before, stop = sequence[count - 2 if count > 1 else 0, 0], sequence[count - 1, 0]
    extra_turns = sequence[count - 1, 1]
    for k in range(count):
        after = sequence[k, 0]
        if stop == after and count > 1:
            return np.inf
        bend = abs(legs[stop, after, 3] - legs[before, stop, 4])
        bend = 2 * pi - bend if bend > pi else bend
        sweep = 2 * pi * ((extra_turns + 1) // 2) + (-bend if extra_turns % 2 else bend)
        # Of the turn, so many radii lie along the legs; but a short leg cannot hold two turns.
        cut = (CUT_IN_LOOP if extra_turns else CUT) * bend * (1 - bend / (2 * pi)) / pi * 2
        lacking = CROWDING * (cut + last_cut) / 2 - legs[before, stop, 2] / turns[stop, 3]
        turning = (sweep - cut + (lacking if lacking > 0 else 0.0)) * turns[stop, 2]
        cost += legs[stop, after, 0] + turning * turns[stop, 0]
        cost += TURN_COST * turns[stop, 1] * (sweep if sweep > pi else sweep**2 / pi)
        cost += turns[stop, 4] * (sweep - 2) if sweep > 2 else 0.0
        seconds, looping = seconds + legs[stop, after, 1] + turning, looping + turning
        turned[k] = turning
        before, stop, extra_turns, last_cut = stop, after, sequence[k, 1], cut
    of_legs, of_loops = HASTE if seconds > period else SLACK
    elasticity = (seconds - looping + 1) * of_legs + looping * of_loops
    cost += (seconds - period) ** 2 / (2 * elasticity)
    if cost > ceiling * period:
        return np.inf
    for i in range(len(won)):
        won[i] = 0.0
    for k in range(count):
        on_leg, on_turn, stop = (
            table[stop, sequence[k, 0]],
            table[len(table) - 1, stop],
            sequence[k, 0],
        )
        for i in range(len(won)):
            won[i] += on_leg[i] + turned[k] * on_turn[i]
    total, nodes = 0.0, len(multipliers)
    for i in range(nodes):
        total += won[i]
    for i in range(nodes):
        elasticity = won[nodes + i] + multipliers[i] * period * LEAST_ELASTICITY
        due = multipliers[i] * total
        shortage = SHORTAGE * (1 + UNSERVED) * due / (won[i] + UNSERVED * due)
        cost += (SURPLUS if won[i] > due else shortage) * (won[i] - due) ** 2 / elasticity
    return cost / period if cost <= ceiling * period else np.inf


@inner
def _draw(seed: int) -> tuple[int, Uniforms]:
    """The next seed of a linear congruential generator, and four numbers between 0 and 1."""
    seed = seed * 6364136223846793005 + 1442695040888963407
    a, b, c, d = (seed >> 52) & 4095, (seed >> 40) & 4095, (seed >> 28) & 4095, (seed >> 16) & 4095
    return seed, ((a + 0.5) / 4096, (b + 0.5) / 4096, (c + 0.5) / 4096, (d + 0.5) / 4096)


@inner
def _change(sequence: Array, count: int, stops: int, uniforms: Uniforms) -> int:
    """One random move, in place. Return the new count of visits."""
    kind, here, there = uniforms[0], int(uniforms[1] * count), int(uniforms[2] * count)
    stop, extra_turns = sequence[here, 0], sequence[here, 1]
    if kind < 0.2:  # other extra turns
        extra_turns += int(uniforms[2] * 2) + 1 if uniforms[3] < 0.5 else -int(uniforms[2] * 2) - 1
        sequence[here, 1] = abs(extra_turns)
        return count
    if kind < 0.45:  # a run of visits backward
        for k in range(((there - here) % count + 1) // 2):
            one, other = (here + k) % count, (there - k) % count
            for part in range(2):
                sequence[one, part], sequence[other, part] = (
                    sequence[other, part],
                    sequence[one, part],
                )
        return count
    if kind < 0.75 and count > 2:  # a visit less, or elsewhere
        count -= 1
        for k in range(here, count):
            sequence[k, 0], sequence[k, 1] = sequence[k + 1, 0], sequence[k + 1, 1]
        if kind < 0.58:
            for k in range(count if uniforms[3] < 0.5 else 0):  # another visit makes up for it
                if sequence[(there + k) % count, 0] == stop:
                    sequence[(there + k) % count, 1] += 1 + (uniforms[3] < 0.25)
                    break
            return count
    elif kind < 0.9:  # a visit more, in place of a loop
        sequence[here, 1], extra_turns = extra_turns - 2 if extra_turns > 1 else 0, 0
    else:
        stop, extra_turns = int(uniforms[3] * stops), 0
    if count == len(sequence):
        return count
    for k in range(count, there, -1):
        sequence[k, 0], sequence[k, 1] = sequence[k - 1, 0], sequence[k - 1, 1]
    sequence[there, 0], sequence[there, 1] = stop, extra_turns
    return count + 1


@compiled
def anneal(tables: Tables, sequences: Array, count: int, moves: int, seed: int, room: Array) -> int:
    """Anneal from the first of three `sequences`, with `count` visits. The last gets the best.

    Returns the count of its visits. `room` is for 2 L numbers, and one for each visit.
    """
    current, trial, best = sequences[0], sequences[1], sequences[2]
    cost, least, best_count = np.inf, np.inf, count
    temperature, cooling = HOTTEST, exp(log(COLDEST / HOTTEST) / moves)
    for move in range(moves):
        for k in range(count):
            trial[k, 0], trial[k, 1] = current[k, 0], current[k, 1]
        seed, (again, luck, _, _) = _draw(seed)
        changed = count
        for _ in range(0 if move == 0 else 2 if again < 0.3 else 1):
            seed, uniforms = _draw(seed)
            changed = _change(trial, changed, len(tables.turns), uniforms)
        temperature *= cooling
        estimate = _estimate(tables, trial, changed, room, cost - temperature * log(luck))
        if estimate < np.inf:
            current, trial, cost, count = trial, current, estimate, changed
            if cost < least:
                least, best_count = cost, count
                for k in range(count):
                    best[k, 0], best[k, 1] = current[k, 0], current[k, 1]
    return best_count
