"""The summary.json of a fleet's flight."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from ..flight.log import FlightLog, FlownLap
from ..model.airfield import Airfield
from ..model.values import Array
from .results import data_score, flights_summary, lap_row


def fleet_summary(
    logs: Sequence[FlightLog], airfield: Airfield | None, data: Array | None
) -> dict[str, Any]:
    """The fleet's lap n is every aircraft's own lap n, if together they serve all the nodes."""
    world, laps = logs[0].world, [log.laps() for log in logs]
    together = (_together([*filter(None, each)]) for each in zip_longest(*laps))
    summary = {
        "laps": [lap_row(world, lap) for lap in together if _served(lap).all()],
        "window_seconds": [seconds for log in logs for seconds in log.window_seconds],
        "missed_handovers": sum(log.missed_handovers for log in logs),
        "aircraft": [
            {"file": f"flight-{number}.csv", "laps": [_own_row(logs[0], lap) for lap in own]}
            for number, own in enumerate(laps, 1)
            if own or logs[number - 1].flights()
        ],
    }
    if not airfield:
        return summary
    flights = [
        {"aircraft": number, "takeoff_at": max(flight.start - airfield.takeoff.seconds, 0)} | row
        for number, log in enumerate(logs, 1)
        for flight, row in zip(
            log.flights(), flights_summary(log, airfield, None).get("flights", ()), strict=True
        )
    ]
    summary["flights"] = sorted(flights, key=lambda row: row["takeoff_at"])
    totals = sum((flight.totals for log in logs for flight in log.flights()), world.nothing())
    return summary | (data_score(world, data, totals) if data is not None and flights else {})


def _together(laps: list[FlownLap]) -> FlownLap:
    totals = sum((lap.totals for lap in laps[1:]), laps[0].totals)
    live = (totals.bits > 0) | np.all([lap.live for lap in laps], 0)
    start, end = min(lap.start for lap in laps), max(lap.end for lap in laps)
    return FlownLap(laps[0].number, start, end, totals, live, laps[0].wind)


def _served(lap: FlownLap) -> Array:
    """(L,) true for a node that had airtime."""
    return np.asarray((lap.totals.bits > 0) | ~lap.live)


def _own_row(log: FlightLog, lap: FlownLap) -> dict[str, Any]:
    bits = zip(log.world.names, lap.totals.bits.tolist(), _served(lap), strict=True)
    return {
        "lap": lap.number,
        "start": lap.start,
        "end": lap.end,
        "energy": lap.totals.energy,
        "bits": {name: own for name, own, is_served in bits if is_served},
    }
