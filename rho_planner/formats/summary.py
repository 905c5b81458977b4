"""summary.json: a view of a mission's score."""

import json
from typing import Any

import numpy as np

from ..flight.flown import FlownMission
from ..missions.mission import Mission
from ..missions.score import FlightScore, MissionScore, Score
from ..model.job import CollectData
from ..model.values import Array

FORMAT_VERSION = 1
Summary = dict[str, Any]


def plan_summary(mission: Mission) -> Summary:
    """Return what the summary.json of a planned mission holds."""
    score, is_fleet = mission.score, mission.problem.fleet_size > 1
    summary = _totals(score) | {"method": mission.options.method.name}
    if choice := mission.period_choice:
        summary["upper_bound"], summary["period"] = mission.upper_bound, score.world.period
        summary["window_seconds"] = mission.window_seconds
        if choice.curve:
            summary["period_curve"] = [list(point) for point in choice.curve.items()]
            summary["period_seconds"] = choice.seconds
    if is_fleet and score.laps:
        summary["fleet_seconds"] = mission.seconds
        summary["aircraft"] = list(map(_planned_lap, score.laps))
    if score.airfield:
        summary["flights"] = [
            {"file": _flight_file(score, number), "laps": flight.laps} | _flight(flight, is_fleet)
            for number, flight in enumerate(score.flights, 1)
        ]
        summary["landing_heading"] = score.airfield.landing_heading
    if isinstance(score.job, CollectData):
        summary["hover_energy"] = _finite(mission.hover_joules)
        summary["left_because"], summary["contacts"] = (
            dict(mission.left_because),
            _contacts(mission),
        )
    return summary | {"warnings": list(mission.problem.scenario.provenance.warnings)}


def flight_summary(flown: FlownMission) -> Summary:
    """Return what the summary.json of a flown mission holds."""
    score, is_fleet = flown.score, len(flown.logs) > 1
    summary: Summary = {
        "laps": list(map(_flown_lap, flown.fleet_laps)),
        "window_seconds": flown.window_seconds,
        "missed_handovers": flown.missed_handovers,
    }
    if is_fleet:
        summary["aircraft"] = [
            {
                "file": f"flight-{number}.csv",
                "laps": [_own_lap(lap) for lap in score.laps if lap.aircraft == number],
            }
            for number in sorted({part.aircraft for part in score.parts})
        ]
    if score.flights or (is_fleet and score.airfield):
        summary["flights"] = [_flight(flight, is_fleet) for flight in score.flights]
    if score.flights and isinstance(score.job, CollectData):
        summary |= _totals(score)
    return summary | {"warnings": list(flown.provenance.warnings)}


def summary_json(summary: Summary) -> str:
    """Return the text of summary.json, with its format's version."""
    versioned = {"format_version": FORMAT_VERSION} | summary
    return json.dumps(versioned, indent=2, ensure_ascii=False) + "\n"


def plan_files(summary: Summary) -> list[str]:
    """Return the CSV files that a plan's summary goes with: the laps, then whole flights."""
    laps = summary.get("aircraft", [{"file": "plan.csv"}] if "upper_bound" in summary else [])
    return [each["file"] for each in (*laps, *summary.get("flights", ()))]


def flight_files(summary: Summary) -> list[str]:
    """Return the CSV files that a flight's summary goes with."""
    return [each["file"] for each in summary.get("aircraft", [{"file": "flight.csv"}])]


def _by_node(score: Score, values: Array) -> dict[str, float]:
    return dict(zip(score.world.names, values.tolist(), strict=True))


def _totals(score: Score) -> Summary:
    row: Summary = {
        "bits_per_joule": score.bits_per_joule,
        "common_bits": score.common_bits,
        "energy": score.totals.energy,
        "bits": _by_node(score, score.totals.bits),
    }
    if isinstance(score.job, CollectData):
        row["data"] = _by_node(score, score.job.data)
        row["data_left"] = _by_node(score, score.data_left)
        row["worth"] = score.worth
    return row


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _contacts(mission: Mission) -> Summary:
    rows = zip(mission.score.world.names, *mission.reception, strict=True)
    return {
        name: {"seconds": float(seconds), "closest": float(closest), "spare_db": _finite(spare)}
        for name, seconds, closest, spare in rows
    }


def _planned_lap(lap: Score) -> Summary:
    return {
        "file": f"plan-{lap.aircraft}.csv",
        "nodes": list(lap.world.names),
        "common_bits": lap.common_bits,
        "energy": lap.totals.energy,
    }


def _flight_file(score: MissionScore, number: int) -> str:
    stem = "plan-whole" if score.laps else "plan"
    return f"{stem}-{number}.csv" if len(score.flights) > 1 else f"{stem}.csv"


def _flight(flight: FlightScore, is_fleet: bool) -> Summary:
    who = {"aircraft": flight.aircraft, "takeoff_at": flight.takeoff_at} if is_fleet else {}
    return who | {
        "duration": flight.duration,
        "distance": flight.distance,
        "energy": flight.energy,
        "battery_left": flight.battery_left,
    }


def _flown_lap(lap: Score) -> Summary:
    return {
        "lap": lap.number,
        "start": lap.start,
        "end": lap.end,
        **_totals(lap),
        "live_bits_per_joule": lap.live_bits_per_joule,
        "silent": [lap.world.names[k] for k in np.flatnonzero(lap.silent)],
    }


def _own_lap(lap: Score) -> Summary:
    bits = zip(_by_node(lap, lap.totals.bits).items(), lap.is_served, strict=True)
    return {
        "lap": lap.number,
        "start": lap.start,
        "end": lap.end,
        "energy": lap.totals.energy,
        "bits": dict(item for item, is_served in bits if is_served),
    }
