"""Which zone, fence or height a route breaks, when, and by how much."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...model.airspace import Zone
from ...model.plan import Trajectory
from ...model.scenario import Scenario
from ...model.values import Array, at_height, flat, norm
from ...model.world import World
from ...planning.verify import Breach, airspace_faults

SPACING, MOST_SAMPLES = 2.0, 400_000  # m between samples, unless there would be more


def place_breaches(
    scenario: Scenario, world: World, route: Trajectory, slack: float
) -> list[Breach]:
    """Return each limit on the place or the height that is broken by more than `slack` m.

    The planner's own check decides whether there is any. Only then are they told apart.
    """
    if route.positions.shape[1] == world.axes and not airspace_faults(world, route, reserve=0):
        return []
    count = int(min(norm(route.velocities).max() * route.duration / SPACING, MOST_SAMPLES))
    times = np.union1d(route.times, np.linspace(route.start_time, route.end_time, count))
    points = route.at(times).position
    points = points if points.shape[1] > 2 else at_height(points, scenario.altitude)
    return [
        Breach(fault, float(excess.max()), "m", float(times[excess.argmax()]))
        for fault, excess in _excesses(scenario, world, points)
        if excess.max() > slack
    ]


def _excesses(scenario: Scenario, world: World, points: Array) -> Iterator[tuple[str, Array]]:
    """For each limit, the metres by which each point is beyond it."""
    limits, margin, z = world.height_limits, scenario.margin, points[:, 2]
    # Without terrain, the ground may be at any height that a node or home has.
    lowest, highest = scenario.ground_span
    least, most = z - highest, z - lowest
    if limits:
        least = z - limits.ground.at(points)
        most = least + scenario.ground_error
    near = " or its margin" * bool(margin)
    for number, zone in enumerate(scenario.no_fly):
        floor, ceiling = scenario.band_of(zone)
        depth = np.minimum(_depth(zone, points, margin), np.minimum(most - floor, ceiling - least))
        name = repr(zone.name) if zone.name else f"no_fly[{number}]"
        yield f"it enters the no-fly zone {name}{near}", depth
    if fence := scenario.geofence:
        name = f"the geofence {fence.name!r}" if fence.name else "the geofence"
        yield (
            f"it leaves {name}{' or enters its margin' * bool(margin)}",
            margin - _inside(fence, points),
        )
        yield f"it is above the ceiling of {name}", most - fence.band[1]
        yield f"it is below the floor of {name}", fence.band[0] - least
    if scenario.home and scenario.max_distance:
        away = norm(flat(points) - (scenario.home.x, scenario.home.y))
        yield "it goes beyond max_distance", away - scenario.max_distance
    yield "it is above max_height", most - (scenario.max_height or np.inf)
    if not limits:
        yield "it is under the highest ground", -least
        return
    yield "it is below min_height", limits.floor(points) - z
    if scenario.terrain and limits.area is not None:
        off = shapely.distance(limits.area, shapely.points(flat(points)))
        yield "it leaves the terrain that is known and can be followed", off


def _depth(zone: Zone, points: Array, margin: float) -> Array:
    """Metres within a zone's margin. Far from it, any negative number."""
    low, high = np.reshape(zone.shape(1.01).bounds, (2, 2))
    is_near = ((flat(points) > low - margin) & (flat(points) < high + margin)).all(1)
    depth = np.full(len(points), -1.0)
    depth[is_near] = _inside(zone, points[is_near]) + margin
    return depth


def _inside(zone: Zone, points: Array) -> Array:
    """Metres from the edge; negative outside."""
    if zone.radius:
        return np.asarray(zone.radius - norm(flat(points) - np.array([zone.x, zone.y])))
    shapely.prepare(shape := zone.shape())
    distances = shapely.distance(shape.boundary, shapely.points(flat(points)))
    return np.asarray(np.where(shapely.contains_xy(shape, flat(points)), distances, -distances))
