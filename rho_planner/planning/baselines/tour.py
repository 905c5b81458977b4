"""The shortest tour over the nodes, at a steady airspeed and as many times round as is best."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np
from scipy.optimize import brentq

from ...errors import NoFeasiblePlanError
from ...model.plan import Plan, Trajectory
from ...model.values import Array, flat, norm, to_complex, to_vectors
from ...model.world import World
from ..fast.solver.refine import Refiner
from ..fast.solver.schedule import scheduled
from ..fast.terms.edges import edges_of
from ..geometry.loops import best_loops
from ..geometry.routing import Router
from ..geometry.spline import Spline
from ..geometry.terrain_following import follow_terrain
from ..geometry.tours import shortest_order
from ..grid import divide, longest_slot
from ..objectives import FollowRoute, LeastEnergy
from ..report import SolveReport
from ..sorties.problem import SortieProblem
from ..window import Deadline, Window
from .steady import estimate, ground_speeds, lowest_over

BAND = 0.01  # either side of the airspeed
CUT = 0.03  # of a way, that rounding its corners may save
CLEARANCE = 10.0  # m from a zone to a corner
SPEEDS, SAMPLES, FOLLOWED = 12, 400, 3  # that are tried; of a tour; the best, which are flown
LOOP = np.exp(2j * np.pi * np.arange(13) / 12)
FILLED = 0.85  # of a fixed wing's sortie, that its way takes at least when it cruises
SOFT_RUNS = 4
SORTIE_ROUNDS, SPARE = 12, 1.003  # of making a sortie longer; of its bits


@dataclass(frozen=True, eq=False)
class Tour:
    """The nodes in their shortest order. Places are east + i·north."""

    world: World
    termini: Array  # where it begins and ends; none for a closed lap

    @cached_property
    def _router(self) -> Router:
        return Router(self.world.airspace, CLEARANCE, self.world.channel.sites)

    @cached_property
    def _stops(self) -> Array:
        sites = to_complex(self._router.nearest_allowed(self.world.channel.sites))
        stops = np.r_[self.termini[:1], sites, self.termini[1:] if len(self.termini) else sites[0]]
        distances = abs(stops - stops[:, None]) + self._router.detours(to_vectors(stops))
        order = shortest_order(distances, np.random.default_rng(0))
        return np.asarray(stops[order[int(len(self.termini) > 0) : -1]])

    def polyline(self, rounds: int, size: float = 1.0) -> Array:
        """Return the way so many times round, drawn in toward the middle to a share of its size.

        Where the nodes leave no room to turn, it is a circle round them.
        """
        middle = self.termini.mean() if len(self.termini) else self._stops.mean()
        stops, radius = middle + size * (self._stops - middle), self._turn
        if abs(stops - stops.mean()).max() < radius and (rounds > 1 or not len(self.termini)):
            stops = stops.mean() + radius * LOOP[:-1]
        stops = np.tile(stops, rounds)
        stops = np.r_[self.termini[:1], stops, self.termini[1:] if len(self.termini) else stops[0]]
        return to_complex(self._router.through(to_vectors(stops))[0])

    def seconds(self, polyline: Array, airspeed: float) -> Array:
        """Return the time of each leg."""
        legs = np.diff(polyline)
        return np.asarray(abs(legs) / ground_speeds(self.world, legs, airspeed))

    @cached_property
    def _turn(self) -> float:
        aircraft = self.world.aircraft
        tightest = (aircraft.cruise_speed + norm(self.world.wind)) ** 2 / aircraft.max_acceleration
        return max(best_loops(self.world, 1e-3, self.world.period)[0].radius, float(tightest))


def steady_tours(window: Window) -> list[Trajectory]:
    """Return the likeliest tours that fill a window and keep its limits.

    Only if none does, is the tour drawn in.
    """
    world, objective, period = window.world, window.objective, window.duration
    aircraft = world.aircraft
    tour = Tour(world, np.array([to_complex(end.position) for end in window.ends or ()]))
    slowest, fastest = (1 + 2 * BAND) * aircraft.min_speed + 1e-3, aircraft.max_speed / (1 + BAND)

    def spare(polyline: Array, airspeed: float) -> float:
        return period - float(tour.seconds(polyline, airspeed).sum())

    speeds = np.linspace(max(slowest, fastest / 6), fastest, SPEEDS)
    once, twice = (tour.polyline(rounds) for rounds in (1, 2))
    more = [spare(once, v) / max(spare(once, v) - spare(twice, v), 1.0) for v in speeds]
    counts = {1, *(1 + round(each) for each in more if each > 0)}
    whole = [tour.polyline(rounds) for rounds in sorted(counts)]

    def drawn_in(airspeed: float) -> Array:
        ways = (tour.polyline(1, size) for size in 0.95 ** np.arange(120))
        return next((way for way in ways if spare(way, airspeed) > 0), tour.polyline(1, 0))

    def ranked(ways: list[Array]) -> list[tuple[float, float, Array]]:
        """The best first, each with its value and the airspeed at which it fills the period."""
        if not window.ends and (world.wind.any() or world.height_limits):
            ways += [way[::-1] for way in ways]
        found = []
        for way in (way for way in ways if spare(way, (1 + CUT) * fastest) > 0):
            airspeed = slowest if spare(way, slowest) > 0 else fastest
            if spare(way, slowest) < 0 < spare(way, fastest):
                airspeed = brentq(partial(spare, way), slowest, fastest)
            joules = period * float(aircraft.power(airspeed, 0.0))
            totals = estimate(world, objective, *_sampled(tour, way, airspeed), joules)
            found.append((objective.value(world, totals), airspeed, way))
        return sorted(found, key=lambda each: -each[0])

    def flown(ways: list[Array]) -> list[Trajectory]:
        routes = (_steadily(window, tour, way, airspeed) for _, airspeed, way in ranked(ways))
        return list(islice(filter(None, routes), FOLLOWED))

    return flown(whole) or flown([drawn_in(speed) for speed in speeds])


def steady_sortie(problem: SortieProblem) -> Plan:
    """Return the quickest tour, up to the speed of best range, that fetches all the data.

    A fixed wing that would be too slow goes round more often. Raises NoFeasiblePlanError.
    """
    world, aircraft = problem.world, problem.world.aircraft
    tour, objective = Tour(world, problem.termini), LeastEnergy(problem.demand, 0.0)
    airspeed = aircraft.range_speed(float(norm(world.wind)) / 2)
    turning = 2 * np.pi * aircraft.cruise_speed / aircraft.max_acceleration
    way, rounds = tour.polyline(1), 1
    duration = tour.seconds(way, airspeed).sum() + turning * (1 if aircraft.min_speed else 0.5)
    for _ in range(SORTIE_ROUNDS):
        problem.check_duration(duration)
        filled = FILLED * duration - turning if aircraft.min_speed else 0.0
        while tour.seconds(way, aircraft.cruise_speed).sum() < filled:
            way = tour.polyline(rounds := rounds + 1 + rounds // 10)
        slot = min(world.horizon.fine_segment / aircraft.max_speed, longest_slot(world, duration))
        window = Window(world, divide(0, duration, slot), objective, problem.ends_along(way))
        legs = tour.seconds(way, airspeed) if aircraft.min_speed else abs(np.diff(way))
        fetched = 0.9
        if route := _followed(window, way, legs):
            plan = scheduled(world, route, objective)
            if (fetched := (world.totals(plan).bits / problem.demand).min()) >= 1:
                return plan
        duration *= SPARE / max(fetched, 0.3)
    raise NoFeasiblePlanError("no steady tour was found that fetches all the data")


def _sampled(tour: Tour, way: Array, airspeed: float) -> tuple[Array, Array]:
    """Points at even times, and the seconds that each stands for."""
    times = np.append(0, np.cumsum(tour.seconds(way, airspeed) + 1e-9))
    # A step that is no fraction of a round lets each round fill the gaps of the others.
    moments = times[-1] * (np.arange(SAMPLES) * (np.sqrt(5) - 1) / 2 % 1)
    points = lowest_over(tour.world, np.interp(moments, times, way))
    return points, np.full(SAMPLES, times[-1] / SAMPLES)


def _steadily(window: Window, tour: Tour, way: Array, airspeed: float) -> Trajectory | None:
    """A closed lap is held to its airspeed. An open route may have other speeds at its ends."""
    if not window.ends:
        aircraft = window.world.aircraft.held_at(airspeed, BAND)
        window = replace(window, world=replace(window.world, aircraft=aircraft))
    return _followed(window, way, tour.seconds(way, airspeed))


def _followed(window: Window, way: Array, seconds: Array) -> Trajectory | None:
    """The route that is nearest to a timed polyline and keeps the limits, if one is found."""
    world, spline = window.world, Spline(window.knots, window.ends)
    points = follow_terrain(world, spline, spline.along(way, seconds))
    window = replace(window, objective=FollowRoute(points[1:-1]))
    # A little to the right, so that a leg that turns straight back has a side to turn to.
    start = points.copy()
    courses = np.exp(1j * np.angle(to_complex(points[2:] - points[:-2])))
    flat(start)[1:-1] -= to_vectors(1j * courses * CLEARANCE / 2)
    refiner = Refiner(window, edges_of(world.airspace), Deadline(), SolveReport())
    points = spline.complete(start[1:-1])
    for _ in range(SOFT_RUNS):
        points = refiner.loosely(points)
    points, broken = refiner.strictly(points)
    return None if broken else spline.trajectory(points)
