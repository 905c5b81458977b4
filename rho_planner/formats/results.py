"""plan.csv, flight.csv and summary.json."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..flight.log import FlightLog, FlownLap, Track
from ..model.airfield import Airfield
from ..model.plan import Plan
from ..model.provenance import Provenance
from ..model.values import Array, flat
from ..model.world import Totals, World

FORMAT_VERSION = 1
MOTION = ("t", "x", "y", "vx", "vy", "ax", "ay")
VERTICAL = ("z", "vz", "az")


def table(header: Sequence[str], names: Sequence[str], rows: Array) -> str:
    """CSV with a `share_` column for each node; the prefix keeps a name from being a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow([*header, *(f"share_{name}" for name in names)])
    for row in rows:
        text.write(",".join([f"{value:.15g}" if value else "0" for value in row.tolist()]) + "\n")
    return text.getvalue()


def _motion(times: Array, *vectors: Array) -> tuple[tuple[str, ...], Array]:
    """The titles and columns of positions, velocities and accelerations."""
    columns = np.column_stack([times, *map(flat, vectors), *(each[:, 2:] for each in vectors)])
    return (*MOTION, *VERTICAL)[: columns.shape[1]], columns


def plan_csv(plan: Plan, names: Sequence[str], *, is_lap: bool = True) -> str:
    """The text of plan.csv: a row for each knot."""
    # The last row begins the next lap.
    accelerations, shares = (
        np.vstack([held, is_lap * held[0]]) for held in (plan.accelerations, plan.shares)
    )
    titles, motion = _motion(plan.times, plan.positions, plan.velocities, accelerations)
    return table(titles, names, np.column_stack([motion, shares.round(9)]))


def flight_csv(track: Track, names: Sequence[str]) -> str:
    """The text of flight.csv: a row for each sample."""
    titles, motion = _motion(track.times, track.positions, track.velocities, track.accelerations)
    rows = np.column_stack([track.laps, motion.round(6), track.shares.round(8)])
    return table(("lap", *titles), names, rows)


def figure(value: float) -> str:
    """For people: four digits or so, and no exponent."""
    return (
        f"{value:,.0f}".replace(",", " ")
        if value >= 1e4
        else f"{value:.1f}"
        if value >= 100
        else f"{value:.4g}"
    )


def score(world: World, totals: Totals) -> dict[str, Any]:
    """A summary's bit/J, common bits, joules, and each node's bits by its name."""
    return {
        "bits_per_joule": world.bits_per_joule(totals),
        "common_bits": world.common_bits(totals),
        "energy": totals.energy,
        "bits": dict(zip(world.names, totals.bits.tolist(), strict=True)),
    }


def aircraft_row(number: int, world: World, totals: Totals) -> dict[str, Any]:
    """Of one lap in a fleet; the world has that aircraft's nodes alone."""
    return {
        "file": f"plan-{number}.csv",
        "nodes": list(world.names),
        "common_bits": world.common_bits(totals),
        "energy": totals.energy,
    }


def flight_row(
    airfield: Airfield, seconds: float, metres: float, joules: float, factor: float = 1.0
) -> dict[str, Any]:
    """Of a flight from the gate to the gate, with its take-off and landing added.

    `factor` is the power that it drew over the model's.
    """
    joules += factor * (airfield.takeoff.joules + airfield.landing.joules)
    return {
        "duration": seconds + airfield.takeoff.seconds + airfield.landing.seconds,
        "distance": metres,
        "energy": joules,
        "battery_left": 1 - joules / airfield.battery if airfield.battery < np.inf else None,
    }


def data_score(world: World, data: Array, totals: Totals) -> dict[str, Any]:
    """As `score`, for a job of fetching `data`, (L,) bits."""
    fetched = np.minimum(totals.bits, data)
    return score(world, totals) | {
        "bits_per_joule": float(fetched.sum() / totals.energy),
        "data": dict(zip(world.names, data.tolist(), strict=True)),
        "data_left": dict(zip(world.names, (data - fetched).tolist(), strict=True)),
    }


def flights_summary(log: FlightLog, airfield: Airfield, data: Array | None) -> dict[str, Any]:
    """What a flight's summary.json gains with a home."""
    if not (flights := log.flights()):
        return {}
    track, rows = log.track(), []
    for flight in flights:
        flown = track.between(flight.start, flight.end)
        factor = flight.totals.energy / replace(log.world, wind=flight.wind).energy(flown)
        rows.append(
            flight_row(airfield, flown.duration, flown.distance, flight.totals.energy, factor)
        )
    totals = sum((flight.totals for flight in flights), log.world.nothing())
    return {"flights": rows} | ({} if data is None else data_score(log.world, data, totals))


def lap_row(world: World, lap: FlownLap) -> dict[str, Any]:
    live = (lap.totals.bits / world.weights)[lap.live]
    return (
        {"lap": lap.number, "start": lap.start, "end": lap.end}
        | score(world, lap.totals)
        | {
            "live_bits_per_joule": float(live.min() / lap.totals.energy) if len(live) else 0.0,
            "silent": [name for name, ok in zip(world.names, lap.live, strict=True) if not ok],
        }
    )


def flight_summary(log: FlightLog) -> dict[str, Any]:
    """What a flight's summary.json holds."""
    return {
        "laps": [lap_row(log.world, lap) for lap in log.laps()],
        "window_seconds": log.window_seconds,
        "missed_handovers": log.missed_handovers,
    }


def warnings_of(source: Provenance) -> dict[str, Any]:
    return {"warnings": list(source.warnings)}


def plan_files(summary: dict[str, Any]) -> list[str]:
    """The names of the CSV files that a plan's summary goes with: the laps, then whole flights."""
    laps = summary.get("aircraft", [{"file": "plan.csv"}] * ("upper_bound" in summary))
    return [each["file"] for each in (*laps, *summary.get("flights", ()))]


def flight_files(summary: dict[str, Any]) -> list[str]:
    """The same for a flight's summary."""
    return [each["file"] for each in summary.get("aircraft", [{"file": "flight.csv"}])]


def summary_json(summary: dict[str, Any]) -> str:
    """The text of summary.json, with its format's version."""
    return (
        json.dumps({"format_version": FORMAT_VERSION} | summary, indent=2, ensure_ascii=False)
        + "\n"
    )
