"""From a sortie's visits to its plan: the motion that keeps each contact, on the least energy.

The local solver shapes the route while each slot's duration is fixed. Between its runs, every slot
is made just as long as its own speed, acceleration and data need. So time is free along the route,
and a wait at one node does not slow the way to the others.
"""

from dataclasses import replace

import numpy as np

from ...errors import NoFeasiblePlanError
from ...model.plan import Plan
from ..fast.solver.refine import Refiner
from ..fast.terms.edges import edges_of
from ..geometry.spline import Spline
from ..geometry.terrain_following import follow_terrain
from ..grid import divide, longest_slot
from ..objectives import KeepContacts
from ..report import SolveReport
from ..window import Deadline, Window
from .coverage import TRACKING, flown_at
from .outline import Outline, outline_for_rotors
from .pursuit import outline_for_wings
from .timing import Timing
from .visits import Visits

RATE_KEPT = 0.97  # of the rate that a visit was planned with, at each moment
LOOSE_ROUNDS, STRICT_ROUNDS = 8, 6  # of timing: before the limits are enforced, and at most after
HASTE = 1.01  # a route that is a little short of time is pulled taut
MOST_SHIFT = 0.03  # of a range
MOST_SLOTS = 20_000


def fly_visits(visits: Visits, report: SolveReport, deadline: Deadline) -> Plan:
    """Return a verified plan that makes the visits. Raises NoFeasiblePlanError.

    Only a firm deadline makes it give up.
    """
    deadline.check()
    problem, slowest = visits.problem, int(np.argmax(visits.passes.seconds))
    problem.check_duration(visits.passes.seconds[slowest], slowest)
    has_wings = problem.world.aircraft.min_speed
    outline = outline_for_wings(visits) if has_wings else outline_for_rotors(visits)
    problem.check_duration(outline.times[-1])
    world, duration = problem.world, outline.times[-1]
    aircraft = world.aircraft
    slot = min(
        0.6 * aircraft.cruise_speed / aircraft.max_acceleration, longest_slot(world, duration)
    )
    knots = divide(0, duration, max(slot, duration / MOST_SLOTS))
    ends = problem.ends_along(outline.places)
    spline = Spline(knots, ends[:2])
    objective = wanted = _contacts_to_keep(visits, outline, knots[1])
    # On a short range, a turn that is cut would otherwise use up the room for tracking errors.
    most_shift = MOST_SHIFT + np.minimum(TRACKING / wanted.ranges, 0.3) * bool(problem.start)
    timing = Timing(problem, outline.nodes, outline.spans / knots[1], outline.bits)
    edges, more, broken = edges_of(world.airspace), np.ones(len(visits.order)), list[str]()
    points = follow_terrain(world, spline, spline.along(outline.places, np.diff(outline.times)))
    for round_ in range(-LOOSE_ROUNDS, STRICT_ROUNDS):
        deadline.check()
        refiner = Refiner(Window(world, knots, objective, ends), edges, deadline.if_firm(), report)
        spline = Spline(knots, ends[:2])
        points = spline.complete(points[1:-1])
        points, broken = refiner.strictly(points) if round_ >= 0 else (refiner.loosely(points), [])
        route = spline.trajectory(points)
        if round_ >= 0:
            plan = timing.scheduled(route)
            is_short = world.totals(plan).bits < problem.demand
            if not (broken or is_short.any()):
                return plan
            more *= np.where(is_short, 1 + 0.01 * 2**round_, 1)
        # Powell's update of the ranges' multipliers.
        excess = objective.distances(route, world.channel) - objective.ranges
        inward = (more[wanted.nodes] - 1) / 2
        shifts = np.clip(excess / wanted.ranges, inward, inward + most_shift)
        objective = replace(wanted, ranges=wanted.ranges * (1 - shifts))
        factors = timing.factors(route, HASTE if round_ < -1 else 1.0, more)
        if round_ >= 0:
            factors = np.maximum(factors, 1) * (1 + 0.004 * 2**round_ * bool(broken))
        knots = np.append(0, np.cumsum(route.durations * factors))
    raise NoFeasiblePlanError(f"none was found ({'; '.join(broken) or 'a contact is too short'})")


def _contacts_to_keep(visits: Visits, outline: Outline, slot: float) -> KeepContacts:
    problem = visits.problem
    counts = 1 + np.rint(2 * np.diff(outline.spans)[:, 0] / slot + 0.45).astype(int)
    times = np.concatenate(
        [np.linspace(a, b, n) for (a, b), n in zip(outline.spans, counts, strict=True)]
    )
    nodes, places = (
        np.repeat(outline.nodes, counts),
        np.interp(times, outline.times, outline.places),
    )
    out = visits.coverage.furthest(nodes, abs(places - problem.sites[nodes]), RATE_KEPT)
    above = flown_at(problem, places)[:, 2] - problem.world.channel.antennas[nodes, 2]
    return KeepContacts(times / slot, nodes, np.hypot(out, above))
