"""Tours of the nodes, timed to fill a window: where a search begins."""

from collections.abc import Iterator

import numpy as np
import shapely

from ....model.values import Array, flat, norm, to_complex, to_vectors
from ...geometry.routing import Router
from ...geometry.spline import Spline
from ...geometry.terrain_following import EFFORT, envelope
from ...geometry.tours import short_paths
from ...window import Window

CLUSTER = 0.02  # of a neighbour's rate, that counts toward a node's reward
ROUND_TRIP = 300.0  # m between the ends of a sortie that can be flown either way round
LONGEST = 1.1  # the length of a tour, as a share of what can be flown in the time
SHORTER = 0.7, 0.4  # the same, or of the whole tour if that is less


def timed_tours(
    window: Window, spline: Spline, router: Router, count: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Tours that wait over each node for as long as it needs, or are drawn in to fit the time."""
    world, span = window.world, spline.knots[-1] - spline.knots[0]
    if route := window.initial_route:
        times = np.linspace(route.start_time, route.end_time, 4 * len(spline.knots))
        yield spline.along(to_complex(route.at(times).position), np.diff(times))
    if not count:
        return
    if window.objective.is_fair:
        yield from _tours(window, spline, router, _airtime_needed(window, span), count, rng)
        return
    for node in _most_rewarding(window, span)[:count]:
        wait = span * (np.arange(len(world.names)) == node)
        yield from _tours(window, spline, router, wait, 1, rng)


def _tours(
    window: Window,
    spline: Spline,
    router: Router,
    wait: Array,
    count: int,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """`wait` is the airtime that each node is to have, (L,) s."""
    world, span = window.world, spline.knots[-1] - spline.knots[0]
    sites, wait = world.channel.sites[wait > 0], wait[wait > 0]
    if window.ends:
        needy = wait > (0.0 if window.has_free_duration else 0.1 * wait.sum() / len(world.names))
        sites = np.vstack(
            [flat(window.ends[0].position), sites[needy], flat(window.ends[1].position)]
        )
        wait = np.concatenate([[0], wait[needy], [0]])
    else:
        sites, wait = np.vstack([sites, sites[0]]), np.append(wait, 0)
    aircraft = world.aircraft
    orders = short_paths(sites, count, rng)
    is_round = not window.ends or (
        window.has_free_duration and norm(sites[0] - sites[-1]) < ROUND_TRIP
    )
    is_moving = window.ends and norm(window.ends[0].velocity) > 1
    if is_round and count > 1 and (world.wind.any() or world.height_limits or is_moving):
        backs = [np.r_[0, order[-2:0:-1], order[-1]] for order in orders[: count // 2]]
        orders = [way for pair in zip(orders, backs, strict=False) for way in pair]
    centre = (sites[0] + sites[-1]) / 2 if window.has_free_duration else wait @ sites / wait.sum()
    reach = span * (aircraft.max_speed - world.wind @ world.wind / aircraft.max_speed)
    wanted = [(order, LONGEST * reach) for order in orders]
    if not window.ends and world.airspace and world.airspace.no_fly:
        # A tour that must be hurried hangs on the zones that it goes round. Shorter ones come free.
        whole = _length(router.through(sites[orders[0]])[0])
        if whole > span * aircraft.cruise_speed:
            wanted += [(orders[0], share * min(reach, whole)) for share in SHORTER]
    for k, (order, length) in enumerate(wanted):
        places, rows = _drawn_in(window, router, sites[order], centre, length)
        legs = abs(np.diff(places))
        seconds = np.zeros(2 * len(places) - 1)
        seconds[1::2] = legs / ((aircraft.cruise_speed + aircraft.max_speed) / 2)
        if len(places) > len(rows):  # or the spline would cut the corners of zones
            seconds[::2] = 2 * spline.durations.max() * ~np.isin(np.arange(len(places)), rows)
            seconds[2:-2:2] *= abs(bends(places))
        climbing = _climbing(window, to_vectors(places))
        spare = max(span - seconds.sum() - climbing.sum(), 0)
        seconds[2 * rows] = wait[order] / wait.sum() * spare
        seconds[[0, -1]] += climbing
        yield spline.along(np.repeat(places, 2), seconds)
        # Among close nodes, spare time is better spent on going round again than on waiting.
        rounds = round(span * aircraft.cruise_speed / max(legs.sum(), 1e-9))
        if k == 0 and not window.ends and 2 <= rounds < len(spline.durations) / 5:
            again = np.append(np.tile(places[:-1], rounds), places[-1])
            yield spline.along(again, np.tile(legs, rounds))


def bends(places: Array) -> Array:
    """Return, for each inner corner of a polyline, an outward vector of length sin(turn / 2)."""
    courses = np.exp(1j * np.angle(np.diff(places)))
    return np.asarray(-np.diff(courses) / 2)


def _climbing(window: Window, places: Array) -> Array:
    """(2,) s that an open route must spend at its start and its finish, to clear the ground."""
    world, aircraft = window.world, window.world.aircraft
    if not (world.ends and world.height_limits and window.ends):
        return np.zeros(2)
    elapsed = np.append(0, np.cumsum(norm(np.diff(places, axis=0)))) / aircraft.max_speed
    times = np.linspace(0, elapsed[-1], 200)
    lowest = world.height_limits.lowest_open(
        to_vectors(np.interp(times, elapsed, to_complex(places)))
    )
    rates = EFFORT * np.array([aircraft.max_climb, aircraft.max_sink])
    lacking = envelope(times, lowest, *rates)[[0, -1]] - [end.position[2] for end in window.ends]
    return np.asarray(np.maximum(lacking, 0) / rates)


def _length(places: Array) -> float:
    return float(norm(np.diff(places, axis=0)).sum())


def _drawn_in(
    window: Window, router: Router, stops: Array, centre: Array, length: float
) -> tuple[Array, Array]:
    """A polyline through the stops, shrunk to a length in m at most, and their rows in it."""
    speed = window.world.aircraft.max_speed
    for size in 0.85 ** np.arange(60):
        if window.world.ends and size < 0.3:  # the middle of the nodes may itself be out of reach
            centre = centre + 0.15 * ((stops[0] + stops[-1]) / 2 - centre)
        shrunk = centre + size * (stops - centre)
        if window.ends:
            shrunk[[0, -1]] = stops[[0, -1]]
        places, rows = router.through(shrunk)
        if _length(places) + _climbing(window, places).sum() * speed <= length:
            break
    return to_complex(places), rows


def _most_rewarding(window: Window, span: float) -> Array:
    """The nodes, by about the weighted bits that a flight round each alone would bring."""
    world, sites = window.world, window.world.channel.sites
    aircraft, away = world.aircraft, np.zeros(len(sites))
    if world.airspace:
        away = shapely.distance(world.airspace.free, shapely.points(sites))
    radius = aircraft.cruise_speed**2 / aircraft.max_acceleration
    around = np.maximum(abs(norm(sites[:, None] - sites) - radius), radius / 2)
    np.fill_diagonal(around, away + radius)
    rates = world.weights * world.reach.rates(around)  # of each node, from round each
    way = sum(norm(sites - flat(end.position)) for end in window.ends or ())
    stay = np.maximum(span - way / aircraft.max_speed, span / 100)
    return np.argsort(-stay * (rates.diagonal() + CLUSTER * rates.sum(1)), kind="stable")


def _airtime_needed(window: Window, span: float) -> Array:
    """Seconds for each node that would level all their bits, were each served from overhead."""
    world = window.world
    scales = window.objective.bit_scales(world)
    pace, flown = scales / world.reach.rates(0.0), window.flown.bits / scales
    order = np.argsort(flown)
    levels = (span + np.cumsum((pace * flown)[order])) / np.cumsum(pace[order])
    return np.asarray(pace * np.maximum(levels.min() - flown, 0))
