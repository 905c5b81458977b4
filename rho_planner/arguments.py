"""Checks the arrays and the results that a user passes to the library."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .errors import BadInputError
from .flight.log import ROW_SPACING
from .missions.evaluation.record import Record
from .missions.itinerary import Itinerary, Part
from .missions.length import check_open_route, check_rows
from .missions.problem import MissionProblem
from .model.plan import Plan, Trajectory
from .model.values import Array, flat
from .model.world import World
from .outcomes.planned import PlannedFlights, PlannedLap
from .outcomes.routes import Route


def numbers(name: str, given: ArrayLike, shape: str, *widths: int) -> Array:
    """Return an array of one axis or, with `widths`, of rows. Raises BadInputError."""
    try:
        array = np.asarray(given)
        array = array.astype(float, casting="unsafe" if array.dtype.kind in "OU" else "same_kind")
    except (TypeError, ValueError):
        raise BadInputError(f"{name}: should be an array of numbers, of shape {shape}") from None
    if array.ndim != 1 + bool(widths) or (widths and array.shape[1] not in widths):
        raise BadInputError(f"{name}: should have the shape {shape}, not {array.shape}")
    return array


def record_of(
    world: World, times: ArrayLike, positions: ArrayLike, shares: ArrayLike | None
) -> Record:
    """Return the record of a track. Raises BadInputError."""
    seconds, places = (
        numbers("times", times, "(N,)"),
        numbers("positions", positions, "(N, 2) or (N, 3)", 2, 3),
    )
    if len(places) != len(seconds):
        raise BadInputError(f"positions: has {len(places)} rows, and times has {len(seconds)}")
    record, nodes = Record("the track", "track", seconds, places), len(world.names)
    if shares is not None:
        rows = numbers("shares", shares, f"(N − 1, {nodes}), with a column for each node", nodes)
        if len(rows) not in (len(seconds) - 1, len(seconds)):
            raise BadInputError(f"shares: has {len(rows)} rows, and times has {len(seconds)}")
        record = replace(record, shares=np.vstack([rows, np.zeros(nodes)])[: len(seconds)])
    record.check(world, lambda row: f"row {row}")
    return record


def initial_plan(world: World, route: Route | ArrayLike) -> Plan:
    """Return a route to start from, in any duration. Raises BadInputError."""
    if isinstance(route, Route):
        times, places = route.times, np.column_stack([route.positions, route.heights])
        places = places if world.height_limits and route.scenario.is_height_free else flat(places)
    else:
        places = numbers("initial_route", route, "(N, 2) or (N, 3)", 2, 3)
        if places.shape[1] > world.axes:
            raise BadInputError("initial_route: has heights, and the flight is level")
        if not world.ends and len(places) and (places[0] != places[-1]).any():
            places = np.vstack([places, places[0]])
        times = np.linspace(0, world.period, len(places))
    Record("initial_route", "track", times, places).check(
        replace(world, height_limits=None), lambda row: f"row {row}"
    )
    if isinstance(route, Route):
        velocities = route.plan.velocities[:, : places.shape[1]]
        return Trajectory(times, places, velocities).evenly_shared(1)
    # A knot just on each side of a corner, so that the legs between them are straight.
    legs = np.diff(places, axis=0) / times[1]
    knots = np.column_stack([times[:-1], times[1:]]) + 1e-3 * times[1] * np.array([1, -1])
    corners = np.column_stack([np.interp(knots.ravel(), times, axis) for axis in places.T])
    return Trajectory(knots.ravel(), corners, np.repeat(legs, 2, axis=0)).evenly_shared(1)


def given_flights(
    problem: MissionProblem, plan: PlannedLap | PlannedFlights, laps: int | None
) -> list[Itinerary]:
    """Return the flights of a result, to be flown in a scenario. Raises BadInputError."""
    if not isinstance(plan, PlannedLap | PlannedFlights):
        raise BadInputError(
            f"plan: should be what plan_lap or plan_flights returned, not {plan!r:.40}"
        )
    scenario, own, world = problem.scenario, plan.scenario, problem.world
    if unknown := [node.name for node in own.nodes if node.name not in world.names]:
        raise BadInputError(f"plan: the scenario has no node named {unknown[0]!r}")
    for key, mine, theirs in (
        ("fleet", scenario.fleet_size, own.fleet_size),
        ("min_height", scenario.is_height_free, own.is_height_free),
        (
            "altitude",
            scenario.is_height_free or scenario.altitude,
            own.is_height_free or own.altitude,
        ),
        ("home", scenario.home, own.home),
    ):
        if mine != theirs:
            raise BadInputError(f"plan: was made with another {key} than the scenario's")
    check_open_route(own, laps)
    if isinstance(plan, PlannedLap):
        flights = [Itinerary(World.of(own), None, (Part(plan.plan, laps or 1),))]
    elif not own.home:
        flights = [
            replace(each, parts=(Part(each.parts[0].plan, laps or 1),)) for each in plan.itineraries
        ]
    elif laps and laps != plan.itineraries[0].laps:
        raise BadInputError(f"laps: the plan's flights from home have {plan.itineraries[0].laps}")
    else:
        flights = plan.itineraries
    check_rows(scenario, sum(each.seconds for each in flights) / ROW_SPACING, laps or 1)
    return flights
