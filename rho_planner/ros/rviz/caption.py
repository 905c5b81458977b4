"""The words round rviz's picture: the status above it, and the legend below."""

import textwrap

import numpy as np
from visualization_msgs.msg import Marker

from ...flight.loop import FlightLoop
from ...flight.status import bits_per_joule
from ...formats.figures import figure
from ...model.job import CollectData
from .marker_builder import MarkerBuilder
from .view import View

WHITE, GREY, RED, YELLOW = (1, 1, 1), (0.5, 0.5, 0.5), (0.95, 0.3, 0.3), (1, 0.9, 0.2)
GREEN = (0.235, 0.863, 0.471)  # of `path`, in the layout
PALE, VIOLET = (0.55, 0.7, 0.95), (0.75, 0.5, 0.95)
KEYS = (
    ("being flown", GREEN),
    ("planned next", PALE),
    ("rest of the lap", GREY),
    ("trail", YELLOW),
    ("zone or fence", RED),
)
PHASES = {
    "Leaving": "Leaving home",
    "Dealing": "Planning",
    "Fetching": "Fetching",
    "Returning": "Going home",
    "Landed": "At home",
    "Paused": "Paused",
    "Evading": "Avoiding a new zone",
    "Inactive": "Not active",
}
NODES = "Bar and %: a node's share of its data so far. A line joins the node that talks."


def legend(view: View, builder: MarkerBuilder, *, zones: bool, fleet: bool = False) -> list[Marker]:
    """Return the markers that say what each colour means."""
    keys, markers = (
        [*(KEYS if zones else KEYS[:-1]), *([("own airspace", VIOLET)] if fleet else [])],
        [],
    )
    for column, (words, colour) in enumerate(keys):
        middle = 88 * (column - (len(keys) - 1) / 2)
        ends = [view.on_screen(middle + side, -186) for side in (-18, 18)]
        markers.append(builder.line("legend", ends, 2, colour))
        markers.append(builder.text("legend", words, view.on_screen(middle, -196), 10, WHITE))
    note = f"{NODES} Grid: {view.grid_cell:g} m."
    return [*markers, builder.text("legend", note, view.on_screen(0, -213), 9, (0.75,) * 3)]


def status(view: View, builder: MarkerBuilder, loop: FlightLoop) -> list[Marker]:
    """Return the markers that say how the flight is going, and what is wrong."""
    if loop.orders.member:
        return [_line_in_fleet(view, builder, loop, loop.orders.member.aircraft)]
    markers = [builder.text("status", _headline(loop), view.on_screen(0, 212), 14, WHITE)]
    if problems := "; ".join(loop.diagnostics.at(loop.now).values()):
        words = textwrap.fill(problems, 100, max_lines=2, placeholder=" ...")
        markers.append(builder.text("status", words, view.on_screen(0, 191), 10, RED))
    return markers


def _line_in_fleet(view: View, builder: MarkerBuilder, loop: FlightLoop, number: int) -> Marker:
    """Each aircraft has one, in red if it has a problem."""
    problems, height = loop.diagnostics.at(loop.now), min(10, 40 / loop.orders.scenario.fleet_size)
    parts = f"uav{number}", _headline(loop), *problems.values()
    words = textwrap.shorten(" | ".join(parts), 110, placeholder=" ...")
    place = view.on_screen(0, 218 - 1.3 * height * (number - 1))
    return builder.text("status", words, place, height, RED if problems else WHITE)


def _headline(loop: FlightLoop) -> str:
    """In ASCII, which is all that rviz's font has."""
    counter, active_plan = loop.progress.laps, loop.active_plan
    if counter.current:
        parts = [f"Lap {counter.current}: {counter.progress % 1:.0%}"]
    elif (phase := loop.phase.name) in PHASES:
        parts = [PHASES[phase]]
    else:
        parts = ["Joining the lap" if active_plan else "No lap yet"]
    if active_plan:
        parts.append(f"plan {figure(active_plan.bits_per_joule)} bit/J")
    if counter.last_lap:
        parts.append(f"last lap {figure(bits_per_joule(loop, counter.last_lap))} bit/J")
    if isinstance(job := loop.orders.job, CollectData):
        left_to_fetch = loop.orders.data_left(loop.progress.running.certain.bits).sum()
        whole = f"{1 - left_to_fetch / job.data.sum():.0%} of the data"
        parts.append(f"{figure(left_to_fetch / 8e6)} MB to fetch" if loop.orders.member else whole)
    if not np.isnan(left := loop.budget.battery_left()):
        parts.append(f"battery {left:.0%}")
    if fix := loop.estimates.state.fix:
        parts.append(f"{np.hypot(*fix.velocity[:2]):.0f} m/s")
    return "  |  ".join(parts)
