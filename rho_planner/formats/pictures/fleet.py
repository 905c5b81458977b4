"""The picture of a fleet: every route in its aircraft's colour, and each node's bits."""

from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.geometry.base import BaseGeometry

from ...missions.score import FlightScore, MissionScore
from ...model.airspace import outlines
from ...model.plan import Plan
from ...model.values import Array, flat
from ...model.world import World
from .colours import node_colours
from .flights import draw_home
from .lap import HALO, STYLE, draw_bits, draw_heading, draw_site, panels_of

MOST_NAMED = 12  # aircraft in the legend


def fleet_figure(score: MissionScore, routes: Sequence[tuple[int, Plan]], title: str) -> Figure:
    """Return the figure. Each route has its aircraft's number, and a share for every node."""
    world, airfield, flights = score.world, score.airfield, score.flights
    airspaces = (lap.world.airspace for lap in score.laps)
    areas = [airspace.own for airspace in airspaces if airspace and airspace.own]
    size = max(len(areas), *(number for number, _ in routes))
    colours, airtime = node_colours(size), np.zeros((size, len(world.names)))
    with matplotlib.rc_context(STYLE):
        panels = panels_of(world, "flights" if flights else "speed", "bits")
        figure = Figure(figsize=(11, 5.6), layout="constrained")
        axes = figure.subplot_mosaic([["route", key] for key in panels], width_ratios=(1.2, 1))
        for number, plan in routes:
            airtime[number - 1] += plan.durations @ plan.shares
            _draw_flight(axes, world, number, plan, colours[number - 1])
        owners = np.where(airtime.sum(0)[:, None] > 0, colours[airtime.argmax(0)], 0.6)
        if airfield:
            draw_home(axes["route"], airfield)
        draw_site(axes["route"], world, owners)
        _draw_areas(axes["route"], areas, colours)
        axes["route"].set_title(title)
        if flights:
            _draw_timetable(axes["flights"], flights, colours)
        draw_bits(axes["bits"], world, score.totals, owners)
        return figure


def _draw_flight(
    axes: dict[str, Axes], world: World, number: int, plan: Plan, colour: Array
) -> None:
    places = flat(plan.within_slots(np.linspace(0, 1, 4)).position).reshape(-1, 2)
    axes["route"].plot(*places.T, color=colour, linewidth=1.5)
    draw_heading(axes["route"], plan)
    axes["route"].annotate(
        f"uav{number}",
        tuple(flat(plan.at(plan.start_time + plan.duration / 2).position)),
        xytext=(-6, -13),
        textcoords="offset points",
        color=colour,
        weight="bold",
        path_effects=HALO,
        zorder=5,
    )
    since = plan.times - plan.start_time
    if "speed" in axes:
        axes["speed"].plot(since, world.airspeed(plan.velocities), color=colour, linewidth=1)
        axes["speed"].set(xlabel="time (s)", ylabel="m/s", title="Airspeed")
    if world.height_limits:
        height = plan.positions[:, 2] - world.height_limits.ground.at(plan.positions)
        axes["height"].plot(since, height, color=colour, linewidth=1)
        axes["height"].set(ylabel="m", title="Height above the ground")


def _draw_areas(axes: Axes, areas: Sequence[BaseGeometry], colours: Array) -> None:
    """They do not widen the view."""
    seen = axes.dataLim.frozen()
    for area, colour in zip(areas, colours, strict=False):
        for ring in outlines(area):
            axes.plot(*ring.T, color=colour, linewidth=0.6, alpha=0.6, zorder=0.5)
    axes.dataLim.set(seen)


def _draw_timetable(axes: Axes, flights: Sequence[FlightScore], colours: Array) -> None:
    for flight in flights:
        number, start, seconds = flight.aircraft, flight.takeoff_at, flight.duration
        axes.barh(number, seconds / 60, 0.6, start / 60, color=colours[number - 1])
    if len(colours) <= MOST_NAMED:
        numbers = range(1, len(colours) + 1)
        axes.set_yticks(numbers, [f"uav{number}" for number in numbers])
    axes.set(xlabel="minutes", title="In the air", ylim=(len(colours) + 0.6, 0.4))
