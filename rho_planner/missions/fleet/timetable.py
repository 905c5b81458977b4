"""Who flies which flight, and when it takes off: no two are in shared air at the same time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...model.values import Array, flat
from ...planning.verify import chords
from ..itinerary import Itinerary
from .airspace import apron, widened

SLACK = 30.0  # s between one aircraft's leaving the shared air and the next one's entering it
SWAP = 120.0  # s on the ground between two flights of one aircraft
SAMPLING = 1.0  # s


def timetabled(flights: Sequence[Itinerary], size: int, separation: float) -> list[Itinerary]:
    """Each flight in turn takes off as early as it can, with the aircraft that is ready first."""
    ready, placed = np.zeros(size), list[Itinerary]()
    for flight in flights:
        assert flight.airfield
        aircraft = int(np.argmin(ready))
        # Rows of take-off times that would bring it into shared air together with another.
        barred = [
            (
                other.takeoff_at + begins - own_end - SLACK,
                other.takeoff_at + ends - own_start + SLACK,
            )
            for other in placed
            if other.takeoff_at + _on_the_ground_after(other) + SLACK > ready[aircraft]
            for begins, ends in _shared_spans(other, flight, separation)
            for own_start, own_end in _shared_spans(flight, other, separation)
        ]
        takeoff = float(ready[aircraft])
        for first, last in sorted(barred):
            takeoff = float(np.ceil(last)) if first < takeoff < last else takeoff
        placed.append(replace(flight, aircraft=aircraft + 1, takeoff_at=takeoff))
        ready[aircraft] = np.ceil(takeoff + _on_the_ground_after(flight) + SWAP)
    return placed


def _on_the_ground_after(flight: Itinerary) -> float:
    assert flight.airfield
    return flight.airfield.takeoff.seconds + flight.seconds + flight.airfield.landing.seconds


def _shared_spans(flight: Itinerary, other: Itinerary, separation: float) -> Array:
    """(2, 2) s from its take-off: it can meet the other only as it leaves, and as it returns.

    For routes that cross far from home, those two spans are most of the flight.
    """
    assert flight.airfield
    plan = flight.plan
    times = np.append(np.arange(plan.start_time, plan.end_time, SAMPLING), plan.end_time)
    places = flat(plan.at(times).position)
    if flight.lap_world and flight.lap_world.airspace:
        is_shared = ~flight.lap_world.airspace.contains(places)
    else:
        route = shapely.LineString(chords(other.plan)).simplify(1)
        stride = float(np.hypot(*np.diff(places, axis=0).T).max())
        near = shapely.union_all([route, apron(flight.world, flight.airfield)])
        is_shared = shapely.contains_xy(widened(near, separation + stride / 2 + 1), places)
    since = flight.airfield.takeoff.seconds + times - times[0]
    is_shared[[0, -1]], is_early = True, times < times.mean()
    left, back = since[is_shared & is_early].max(), since[is_shared & ~is_early].min()
    return np.array([(0, left + SAMPLING), (back - SAMPLING, _on_the_ground_after(flight))])
