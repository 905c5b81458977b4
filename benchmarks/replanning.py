"""Replanning against flying the first plan unchanged, when the truth is not the model."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from rho_planner import load_scenario
from rho_planner.formats.pictures.lap import draw_route
from rho_planner.planning.methods import ready_method
from rho_planner.sim.closed_loop import ClosedLoop

from . import report

ROUGH = {"rician_k_db": 5, "gust": 2}
TRUTHS: dict[str, dict[str, Any]] = {
    "as modelled": {},
    "gn3 20 dB weaker": {"node_offsets_db": {"gn3": -20}},
    "wind east 8, north −3 m/s": {"wind": {"east": 8, "north": -3}},
    "gn3 dead": {"outages": [{"node": "gn3"}]},
    "K = 5 dB, 2 m/s gusts": ROUGH,
    "the same, gn3 out from 100 to 400 s": ROUGH
    | {"outages": [{"node": "gn3", "start": 100, "end": 400}]},
}
DRAWN = list(TRUTHS)[1:4]


def run(reference: Path | None) -> None:
    figure, rows = Figure(figsize=(11, 8), layout="constrained"), []
    panels = figure.subplots(2, len(DRAWN))
    for name, truth in TRUTHS.items():
        row: list[str] = [name]
        for panel_row, open_loop in zip(panels, (True, False), strict=True):
            flight = ClosedLoop(
                load_scenario(simulation=truth), ready_method(), open_loop=open_loop
            )
            slowest = float("inf")
            while flight.loop.progress.laps.ended < 3:
                flight.step()
                slowest = min(slowest, abs(flight.aircraft.velocity - flight.aircraft.wind))
            log = flight.fly(3)
            first, _, third = (lap.live_bits_per_joule for lap in log.laps())
            row += [f"{first:.1f}", f"{third:.1f}"]
            if name in DRAWN:
                track, axes = log.track(), panel_row[DRAWN.index(name)]
                draw_route(axes, log.world, track.between(*track.times[track.laps == 3][[0, -1]]))
                axes.set_title(
                    f"{name}\n{'open loop' if open_loop else 'replanning'}: {third:.0f} bit/J",
                    fontsize=10,
                )
        rows.append([*row, f"{slowest:.1f}"])
    header = (
        "Truth",
        "Open loop, lap 1",
        "lap 3",
        "Replanning, lap 1",
        "lap 3",
        "Least airspeed (m/s)",
    )
    report.table("replanning", header, rows)
    report.picture("replanning.png", figure)
