"""A quadratic penalty on flying too low, too high, or in a zone that could be passed over or under.

The paper flies level.
"""

from typing import NamedTuple

import numpy as np

from ....model.airspace import outlines
from ....model.height_limits import HeightLimits
from ....model.values import Array
from ...compiler import compiled, inner
from .edges import NO_EDGES, edges_round, room_at
from .ground import Ground, ground_at
from .limits import barrier_share
from .shifts import HEIGHT, note_excess, shift_of
from .slot import Direction, add_curvature, add_slope, blend, blend_up, position_weights, toward

NEAR = 10.0  # m from a limit within which a step foresees it
EASING = 0.4  # of its rates of climb and sink, at which an aircraft makes for allowed heights


class Heights(NamedTuple):
    """The height limits as the compiled penalty sees them."""

    ground: Ground
    nearby: Ground
    min_height: float
    max_height: float
    layers: Array  # rows of: first edge, next edge, floor, ceiling, west, south, east, north
    edges: Array

    @classmethod
    def of(cls, height_limits: HeightLimits) -> "Heights":
        """Return the height limits as arrays."""
        rows, edges = [], [NO_EDGES]
        for shape, floor, ceiling in height_limits.layers:
            own = edges_round([ring[::-1] for ring in outlines(shape)])
            first = sum(map(len, edges))
            rows.append([first, first + len(own), floor, ceiling, *shape.bounds])
            edges.append(own)
        return cls(
            Ground.of(height_limits.ground),
            Ground.of(height_limits.nearby),
            float(height_limits.min_height),
            float(height_limits.max_height),
            np.array(rows, float).reshape(-1, 8),
            np.concatenate(edges),
        )


@inner
def _intrude(
    gradient: Array,
    hessian: Array,
    n: int,
    scale: float,
    barrier_width: float,
    depth: float,
    deeper: Direction,
) -> float:
    if scale != 0 and depth > 0:
        add_slope(gradient, n, scale * depth, deeper)
    if scale != 0:
        add_curvature(hessian, n, scale * barrier_share(barrier_width, max(-depth, 0.0)), deeper)
    return max(depth, 0.0) ** 2 / 2


@compiled
def height_penalty(
    points: Array,
    durations: Array,
    gaps: Array,
    heights: Heights,
    height_clearance: float,
    clearance: float,
    samples_per_second: float,
    allowances: Array,
    shifts: Array,
    barrier_width: float,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> float:
    """Return ∫ (intrusion in m)² dt / 2.

    Unless `scale` is zero, its scaled derivatives are added too.

    It begins a `height_clearance` from a height, less each slot's allowance, and a `clearance` from
    a side.
    """
    penalty, layers = 0.0, heights.layers
    reach = -NEAR if scale != 0 else 0.0
    for n in range(len(durations)):
        samples = int(durations[n] * samples_per_second) + 1
        spare = height_clearance - allowances[n] + shift_of(shifts, n, HEIGHT)
        seconds = durations[n] / samples
        for k in range(samples):
            weights = position_weights(durations, gaps, n, (k + 0.5) / samples)
            place, z = blend(points, n, weights), blend_up(points, n, weights)
            highest, uphill = ground_at(heights.nearby, place)
            depth = highest + heights.min_height + spare - z
            if depth > reach:
                down = toward(weights, uphill, -1.0)
                note_excess(shifts, n, HEIGHT, depth)
                penalty += seconds * _intrude(
                    gradient, hessian, n, scale * seconds, barrier_width, depth, down
                )
            if heights.max_height == np.inf and not len(layers):
                continue
            below, uphill = ground_at(heights.ground, place)
            depth = z - below - heights.max_height + spare
            if depth > reach:
                up = toward(weights, -uphill, 1.0)
                note_excess(shifts, n, HEIGHT, depth)
                penalty += seconds * _intrude(
                    gradient, hessian, n, scale * seconds, barrier_width, depth, up
                )
            for m in range(len(layers)):
                over, under = z - below - layers[m, 2] + spare, layers[m, 3] + spare - z + below
                east = max(layers[m, 4] - place.real, place.real - layers[m, 6])
                north = max(layers[m, 5] - place.imag, place.imag - layers[m, 7])
                if min(over, under) <= 0 or max(east, north) > clearance:
                    continue
                edges = heights.edges[int(layers[m, 0]) : int(layers[m, 1])]
                room, away, _ = room_at(place, edges, 0)
                depth = min(over, under, clearance - room)
                if depth <= 0:
                    continue
                side = 1.0 if over < under else -1.0
                deeper = toward(weights, -side * uphill, side)
                if depth == clearance - room:
                    deeper = toward(weights, -away, 0.0)
                note_excess(shifts, n, HEIGHT, depth)
                penalty += seconds * _intrude(
                    gradient, hessian, n, scale * seconds, barrier_width, depth, deeper
                )
    return penalty
