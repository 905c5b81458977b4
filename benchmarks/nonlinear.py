"""The fast method against a general solver: the joint problem in CasADi, solved by IPOPT."""

import time
from pathlib import Path

import casadi as ca
import numpy as np

from rho_planner import load_scenario
from rho_planner.model.plan import Plan, Trajectory
from rho_planner.model.units import GRAVITY
from rho_planner.model.world import World
from rho_planner.planning.circles import circles
from rho_planner.planning.fast.starts.relaxed_tours import router_for
from rho_planner.planning.fast.starts.search import COARSE, Search
from rho_planner.planning.geometry.spline import Spline
from rho_planner.planning.methods import ready_method
from rho_planner.planning.paper.schedule import best_schedule
from rho_planner.planning.report import SolveReport
from rho_planner.planning.verify import faults
from rho_planner.planning.window import Deadline, Window

from . import report


def ipopt(window: Window, start: Trajectory) -> tuple[Plan, float]:
    """The plan, and the seconds of the solve alone. Every unknown is scaled to about one."""
    world, aircraft, channel = window.world, window.world.aircraft, window.world.channel
    guess, slots, dt = best_schedule(window, start), len(start.durations), start.durations[0]
    totals, centre = world.totals(guess), channel.sites.mean(0)
    length, speed, most = 1000.0, aircraft.cruise_speed, aircraft.max_acceleration
    problem = ca.Opti()
    q, v, a, shares = (problem.variable(slots, width) for width in (2, 2, 2, len(world.names)))
    common, following = problem.variable(), [*range(1, slots), 0]
    problem.subject_to((q[following, :] - q) * length / speed == dt * (v + v[following, :]) / 2)
    problem.subject_to((v[following, :] - v) * speed / most == dt * a)
    problem.subject_to(
        problem.bounded(
            (aircraft.min_speed / speed) ** 2, ca.sum2(v**2), (aircraft.max_speed / speed) ** 2
        )
    )
    problem.subject_to(ca.sum2(a**2) <= 1)
    problem.subject_to(ca.vec(shares) >= 0)
    problem.subject_to(ca.sum2(shares) <= 1)
    middle = q * length + v * speed * dt / 2 + a * most * dt**2 / 8
    for node, site in enumerate(channel.sites - centre):
        squared = (
            channel.altitude**2 + (middle[:, 0] - site[0]) ** 2 + (middle[:, 1] - site[1]) ** 2
        )
        snr = channel.snr_at_1m[node] / squared ** (channel.path_loss_exponent / 2)
        bits = dt * channel.bandwidth / np.log(2) * ca.dot(shares[:, node], ca.log1p(snr))
        problem.subject_to(bits / world.common_bits(totals) >= common)
    airspeed = speed * ca.sqrt(ca.sum2(((v + v[following, :]) / 2) ** 2))
    power = aircraft.c1 * airspeed**3 + aircraft.c2 / airspeed * (
        1 + ca.sum2(a**2) * (most / GRAVITY) ** 2
    )
    # Energy as an unknown of its own keeps the Hessian of the ratio sparse.
    energy = problem.variable()
    problem.subject_to(energy == dt * ca.sum1(power) / totals.energy)
    problem.minimize(slots * (ca.log(energy) - ca.log(common)))
    first = (
        (guess.positions[:-1] - centre) / length,
        guess.velocities[:-1] / speed,
        guess.accelerations / most,
    )
    for unknown, value in zip(
        (q, v, a, shares, common, energy), (*first, guess.shares, 1, 1), strict=True
    ):
        problem.set_initial(unknown, value)
    options = {"print_level": 0, "sb": "yes", "tol": 1e-6, "bound_relax_factor": 0}
    problem.solver("ipopt", {"expand": True, "print_time": False, "record_time": True}, options)
    answer = problem.solve_limited()
    positions, velocities = (answer.value(x)[[*range(slots), 0]] for x in (q, v))
    plan = Plan(
        start.times,
        positions * length + centre,
        velocities * speed,
        np.maximum(answer.value(shares), 0),
    )
    return plan, answer.stats()["t_proc_total"]


def descend(window: Window, start: Trajectory) -> tuple[Plan, float]:
    """The fast method without its search, run until it gains no more."""
    method, clock, value = ready_method(), time.process_time(), 0.0
    while True:
        start = plan = method.solve(window, start, Deadline()).plan
        before, value = value, window.value(plan)
        if value < before * (1 + 1e-5):
            return plan, time.process_time() - clock


def run(reference: Path | None) -> None:
    rows = []
    for period in (280, 600):
        world = World.of(
            load_scenario(period=period, horizon={"window": period, "execute": period})
        )
        window = Window.first_of_lap(world)
        router, spline = router_for(world, COARSE), Spline(window.knots, None)
        found = Search(window, None, router, Deadline(), SolveReport(), COARSE).run()
        tour = found.merit.route(found.at)
        starts = {
            "the paper's circle": next(circles(window)),
            "the search's route": spline.trajectory(spline.fit(tour)),
        }
        for name, start in starts.items():
            (ours, our_time), (theirs, their_time) = descend(window, start), ipopt(window, start)
            assert not faults(world, ours, None)
            note = "; ".join(faults(world, theirs, None))
            values = (
                f"{window.value(ours):.1f}",
                f"{window.value(theirs):.1f} {note}".strip(),
            )
            rows.append(
                [
                    f"paper-{period}",
                    name,
                    *values,
                    f"{our_time:.3f}",
                    f"{their_time:.2f}",
                    f"{their_time / our_time:.0f}×",
                ]
            )
    header = "Scenario", "Start", "Fast (bit/J)", "IPOPT (bit/J)", "Fast (s)", "IPOPT (s)", "Faster"
    report.table("ipopt", header, rows)
