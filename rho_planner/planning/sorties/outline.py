"""A sortie's outline: a timed polyline through its visits, from which the local solver starts."""

from typing import NamedTuple

import numpy as np

from ...model.values import Array, to_complex
from ..geometry.loops import circle_from
from .problem import SortieProblem
from .visits import Visits

LOOP_LEGS = 12
SHORTEST, SHORTEST_CONTACT = 5.0, 0.05  # s


class Outline(NamedTuple):
    """A timed polyline, and K contacts in turn."""

    places: Array  # m, east + i·north
    times: Array  # s
    nodes: Array  # (K,)
    spans: Array  # (K, 2) s
    bits: Array  # (K,) that each is to bring


def outline_for_rotors(visits: Visits) -> Outline:
    """Return the visits' own straight lines and loops. A multirotor can slow down for a corner."""
    problem, order = visits.problem, visits.order
    corners, rows = to_complex(visits.polyline[0]), visits.polyline[1]
    corners[[0, -1]] = problem.termini
    places, seconds = [corners[:1]], list[Array]()

    def add(line: Array, time: float | None = None) -> None:
        legs = np.diff(line)
        least = abs(legs) / problem.ground_speed(legs) + 1e-6
        places.append(line[1:])
        seconds.append(least if time is None else least * max(time / least.sum(), 0.9))

    for k, node in enumerate(order):
        before, entry, exit_ = rows[2 * k : 2 * k + 3]
        add(corners[before : entry + 1])
        line = corners[entry : exit_ + 1]
        if count := int(visits.passes.loops[node]):
            line = _with_loops(problem, line, corners[before], node, visits.loop_radii[node], count)
        add(line, max(visits.passes.seconds[node], SHORTEST_CONTACT))
    add(corners[rows[-2] :])
    marks = np.cumsum([each.sum() for each in seconds])
    times, scale = np.append(0, np.concatenate(seconds).cumsum()), max(1, SHORTEST / marks[-1])
    spans = scale * marks[:-1].reshape(-1, 2)
    return Outline(np.concatenate(places), scale * times, order, spans, problem.demand[order])


def _with_loops(
    problem: SortieProblem, line: Array, before: complex, node: int, radius: float, count: int
) -> Array:
    """A pass with loops in its middle, which turn toward the node."""
    half = len(line) // 2
    middle = (line[half - 1] + line[half]) / 2
    heading = np.exp(1j * np.angle(line[-1] - line[0] + 1e-3 * (middle - before)))
    side = 1 if ((problem.sites[node] - middle) / heading).imag >= 0 else -1
    loop = circle_from(middle, heading, side * radius, LOOP_LEGS)
    return np.asarray(np.r_[line[:half], middle, np.tile(loop, count), line[half:]])
