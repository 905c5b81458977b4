"""A quadratic penalty on flying closer to the edge of the airspace than a clearance.

The paper has no airspace.
"""

from math import sqrt

from ....model.values import Array
from ...compiler import compiled
from .edges import crosses, room_at
from .limits import barrier_share
from .shifts import ZONE, note_excess, shift_of
from .slot import (
    add_curvature,
    add_slope,
    blend,
    dot,
    position_weights,
    toward,
    velocity_weights,
)

NEAR = 60.0  # m from the clearance within which a step foresees it


@compiled
def zone_penalty(
    points: Array,
    durations: Array,
    gaps: Array,
    edges: Array,
    least_clearance: float,
    grazing: float,
    shifts: Array,
    samples_per_second: float,
    barrier_width: float,
    scale: float,
    gradient: Array,
    hessian: Array,
) -> tuple[float, int]:
    """Return ∫ (intrusion in m)² dt / 2, and how often the route passes right through a zone.

    Unless `scale` is zero, the scaled derivatives of the first are added too. A route that is
    within `grazing` m of an edge between two samples counts as passing through.
    """
    penalty, crossings = 0.0, 0
    is_closed = points[0, 0] == points[len(points) - 2, 0] and gaps[0] == gaps[len(gaps) - 1]
    n = len(durations) - 1 if is_closed else 0
    before = 1 - 0.5 / (int(durations[n] * samples_per_second) + 1) if is_closed else 0.0
    last_place = blend(points, n, position_weights(durations, gaps, n, before))
    last_room, last_away, nearest = room_at(last_place, edges, 0)
    for n in range(len(durations)):
        clearance = least_clearance + shift_of(shifts, n, ZONE)
        samples = int(durations[n] * samples_per_second) + 1
        first = blend(points, n, velocity_weights(gaps, n, 0.0))
        last = blend(points, n, velocity_weights(gaps, n, 1.0))
        seconds, k = durations[n] / samples, 0
        spacing = seconds * sqrt(max(dot(first, first), dot(last, last))) + 1e-9
        while k < samples:
            weights = position_weights(durations, gaps, n, (k + 0.5) / samples)
            place = blend(points, n, weights)
            step = place - last_place
            length = sqrt(dot(step, step))
            room = last_room - length  # at least
            if not room > clearance + NEAR:
                room, away, nearest = room_at(place, edges, nearest)
                # Past the middle of a zone, the way out is suddenly ahead.
                turns = dot(away, last_away) < -0.5 and dot(step, away) > 0 > dot(step, last_away)
                if room < 0 or last_room < 0:
                    crossings += turns
                elif (turns or grazing) and room + last_room < length + 2 * grazing:
                    side = 1j * step * (grazing / length)
                    left, right = last_place + side, last_place - side
                    crossings += crosses(left, step, edges) or crosses(right, step, edges)
                last_place, last_away, last_room = place, away, room
            # The next samples that cannot be within the clearance are passed over.
            stride = (
                1 + int(min((room - clearance) / spacing, samples - k - 1))
                if room > clearance
                else 1
            )
            direction = toward(weights, last_away, 0.0)
            if room < clearance:
                penalty += seconds * (clearance - room) ** 2 / 2
                note_excess(shifts, n, ZONE, clearance - room)
                if scale != 0:
                    add_slope(gradient, n, scale * seconds * (room - clearance), direction)
            if scale != 0 and room < clearance + NEAR:
                felt = barrier_share(barrier_width, max(room - clearance, 0.0))
                add_curvature(hessian, n, scale * seconds * stride * felt, direction)
            k += stride
    return penalty, crossings
