"""A state machine: an operator, a clock and a crash befall a mission, in any order.

The aircraft is placed on the plan in force, which makes a mission quick. Its power, its links and
the planner's loop and solvers are the real ones.
"""

import json
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from support import assert_flyable, densely

from rho_planner import BadInputError, NoFeasiblePlanError
from rho_planner.flight import commands
from rho_planner.flight.checkpoint import Checkpoint
from rho_planner.flight.loop import FlightLoop
from rho_planner.flight.messages import Fix
from rho_planner.flight.plan_queue import PlanQueue
from rho_planner.flight.revision import Revision
from rho_planner.flight.status import status
from rho_planner.flight.tasks.answers import SolverCrash
from rho_planner.flight.tasks.request import run
from rho_planner.formats.geodesy import LocalFrame
from rho_planner.formats.scenario_file import scenario_of_parameter
from rho_planner.formats.state_file import StateFile
from rho_planner.model.airfield import Airfield
from rho_planner.model.airspace import Zone
from rho_planner.model.world import World
from rho_planner.planning.methods import ready_method
from rho_planner.sim.link import SimulatedLink

STEP = 0.5  # s
LONGEST = 900.0  # s from the last event to the landing
SITES, FIRST_ANSWERS = 500, {}
SEEDS = st.integers(0, 2**30)
HOME = {"latitude": 47.0, "longitude": 8.0}


def near_home(rng, reach):
    north, east = rng.uniform(-reach, reach, 2) / (111e3, 76e3)
    return {"latitude": 47 + north, "longitude": 8 + east}


def site(seed):
    """Nodes in degrees and no origin. A quarter are fixed wings, and a quarter fly laps."""
    rng = np.random.default_rng([23, seed])
    has_wings, has_data = rng.random() < 0.25, rng.random() < 0.75
    reach = 500 if has_wings else 300
    nodes = [
        near_home(rng, reach) | {"name": f"gn{k}", "data": rng.uniform(0.3e8, 2e8) * has_data}
        for k in range(rng.integers(1, 4))
    ]
    return {
        "nodes": [{key: value for key, value in node.items() if value} for node in nodes],
        "home": HOME,
        "aircraft": "sitl-plane" if has_wings else "quadrotor",
        "altitude": 40,
        "period": 60 + 20 * has_wings,
        "radio": {"path_loss_exponent": 2.6},
        "battery_energy": rng.uniform(55e3, 75e3) if has_wings else rng.uniform(22e3, 36e3),
        "simulation": {"power_factor": rng.uniform(0.95, 1.15)},
    }


class Mission(RuleBasedStateMachine):
    outcomes = []  # noqa: RUF012 (what each mission met and how it landed, for the benchmark)

    @initialize(
        seed=st.integers(0, SITES - 1), has_gn_link=st.sampled_from([True, True, True, False])
    )
    def take_off(self, seed, has_gn_link):
        self.keys, self.has_gn_link, self.unsolved_site = site(seed), has_gn_link, seed
        if not has_gn_link:  # nothing could then tell the planner of another power
            del self.keys["simulation"]
        self.first = scenario_of_parameter(json.dumps(self.keys), None)
        self.revision, self.link = Revision.first(self.first), SimulatedLink(self.first)
        self.airfield = Airfield.of(self.first, world := World.of(self.first))
        self.folder, self.method = tempfile.TemporaryDirectory(), ready_method()
        self.now, self.offset, self.routes = 20_000.0, 0.0, PlanQueue()
        start = self.airfield.passing(world, np.zeros(1))
        self.fix = Fix(self.now, start.position[0], start.velocity[0])
        self.stalled_until, self.joules, self.full_at = 0.0, 0.0, 0.0
        self.is_up, self.is_recalled, self.least_left = True, False, 1.0
        self.counts, self.events = (Counter(), 0.0), Counter()
        self.new_planner()
        self.fly(2)

    def new_planner(self):
        self.file = StateFile(Path(self.folder.name, "state.json"), self.first, 0)
        resumed = self.file.read(lambda frame: self.first)
        self.revision = resumed.revision if resumed else self.revision
        self.loop = FlightLoop(self.revision.scenario)
        self.loop.progress.laps_wanted = 2
        if resumed:
            resumed.progress.restore(self.loop, self.clock, 0.0)

    @property
    def clock(self):
        return self.now + self.offset

    def move(self):
        """The aircraft and the nodes keep to the true time, whatever the planner's clock does."""
        self.now += STEP
        route, (_, position, velocity) = self.routes.at(self.now), self.fix
        if not self.is_up:
            return None
        self.fix = Fix(self.now, position + STEP * velocity, velocity)
        if route:
            self.fix = Fix(self.now, *route.at(min(self.now, route.end_time)))
        report = self.link.observe(self.fix)
        self.joules = report.joules
        if route and self.now >= route.end_time:
            ground = self.airfield.takeoff.joules + self.airfield.landing.joules
            used = self.joules - self.full_at + ground * self.first.simulation.power_factor
            self.is_up, self.least_left = (
                False,
                min(self.least_left, 1 - used / self.airfield.battery),
            )
        return report._replace(time=self.clock)

    def step(self):
        loop, report = self.loop, self.move()
        if report:
            loop.observe_fix(self.fix._replace(time=self.clock), self.clock)
            if self.has_gn_link:
                loop.observe_link(report, self.clock)
        if (request := loop.step(self.clock)) and self.now >= self.stalled_until:
            answer = self.solved(request.task)
            assert not isinstance(answer, SolverCrash), answer
            loop.deliver(request, answer, self.clock)
        elif request:
            loop.deliver(request, SolverCrash("it was stalled"), self.clock)
        for published in loop.due_plans(self.clock):
            self.check_plan(published.plan)
            on_true_time = published.plan.starting_at(published.start_time - self.offset)
            self.routes.add(on_true_time)
            self.link.follow(replace(published, plan=on_true_time).schedule)
        self.check_progress()

    def solved(self, task):
        """In a hurry. A site's first search is the same in every mission, so it is done once."""
        seed, self.unsolved_site = self.unsolved_site, None
        answer = FIRST_ANSWERS.get(seed) or run(task, self.method, budget=0)
        return answer if seed is None else FIRST_ANSWERS.setdefault(seed, answer)

    def check_plan(self, plan):
        """It keeps the limits, and ends at the true home. Only an escape crosses a zone, once."""
        scenario = self.revision.scenario
        assert self.is_up, "a plan for an aircraft that has landed"
        end = LocalFrame(self.first.origin).to_degrees(plan.end.position)[0]
        np.testing.assert_allclose(end, list(HOME.values()), atol=1e-6, rtol=0)
        assert_flyable(scenario.model_copy(update={"no_fly": ()}), plan)
        places = densely(plan).position.reshape(-1, 2)
        zones = shapely.union_all([zone.shape() for zone in scenario.no_fly])
        if (inside := np.flatnonzero(shapely.contains_xy(zones, places))).size:
            aircraft = scenario.aircraft
            turning = np.hypot(*plan.velocities[0]) ** 2 / aircraft.max_acceleration
            assert zones.distance(shapely.Point(places[0])) <= turning * (
                1.1 if aircraft.min_speed else 0.55
            )
            assert inside[-1] < 0.8 * len(places) or plan.duration < 60
            self.events["escapes"] += 1

    def check_progress(self):
        loop, (bits, joules) = self.loop, self.counts
        certain = loop.progress.running.certain
        now = Counter(dict(zip(loop.orders.site.names, certain.bits, strict=True)))
        assert all(now[name] >= bits[name] for name in now)
        assert certain.energy >= joules
        self.counts = Counter({**bits, **now}), certain.energy
        self.is_recalled &= not loop.has_landed
        if self.is_recalled:
            assert loop.phase.name in ("Returning", "Evading", "Paused", "Inactive")
            assert loop.progress.is_recalled
        if loop.has_landed and self.is_up:
            assert np.hypot(*self.fix.position - self.airfield.place) < 30

    @rule(seconds=st.sampled_from([0.5, 1, 2, 4, 8, 16, 32]))
    def fly(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.step()

    def command(self, name):
        before = Checkpoint.of(self.loop), self.loop.phase
        reply = getattr(commands, name)(self.loop)
        assert reply or (Checkpoint.of(self.loop), self.loop.phase) == before
        self.events[name] += bool(reply)
        return reply

    @rule(then=SEEDS)
    def pause(self, then):
        self.command("pause")
        self.fly_a_little(then)

    @precondition(lambda self: self.events["pause"] or self.events["return_home"])
    @rule(then=SEEDS)
    def resume(self, then):
        self.is_recalled &= not self.command("resume")
        self.fly_a_little(then)

    @rule(then=SEEDS)
    def return_home(self, then):
        self.is_recalled |= bool(self.command("return_home"))
        self.fly_a_little(then)

    @rule(then=SEEDS)
    def replan(self, then):
        had_landed = self.loop.has_landed
        if self.command("replan") and had_landed:
            self.is_up, self.full_at = True, self.joules
            self.routes.clear()
        self.fly_a_little(then)

    def fly_a_little(self, seed):
        self.fly(np.random.default_rng(seed).choice([0, 0.5, 1, 3, 8]))

    def revise(self, name, revision):
        try:
            commands.check_scenario(self.loop, revision.scenario)
        except (BadInputError, NoFeasiblePlanError):
            return
        self.revision, self.events[name] = revision, self.events[name] + 1
        commands.set_scenario(self.loop, revision.scenario)
        self.link.adopt(revision.scenario)

    @rule(seed=SEEDS, change=st.sampled_from(["add", "move", "remove", "same"]))
    def set_scenario(self, seed, change):
        rng, nodes = np.random.default_rng(seed), self.keys["nodes"]
        if change == "add":
            nodes.append(nodes[0] | near_home(rng, 400) | {"name": f"new{seed}"})
        elif change == "move":
            nodes[0] |= near_home(rng, 400)
        elif change == "remove" and len(nodes) > 1:
            nodes.pop(0)
        self.keys["nodes"] = list({node["name"]: node for node in nodes}.values())
        given = scenario_of_parameter(json.dumps(self.keys), None, self.revision.stated)
        self.revise("scenario", self.revision.with_scenario(given))
        self.fly_a_little(seed)

    @rule(seed=SEEDS)
    def click(self, seed):
        place = self.airfield.place + np.random.default_rng(seed).uniform(-400, 400, 2)
        self.revise("click", self.revision.with_node(place, 0))
        self.fly_a_little(seed)

    @precondition(lambda self: self.routes.latest)
    @rule(seed=SEEDS)
    def zone_across_the_route(self, seed):
        rng, route = np.random.default_rng(seed), self.routes.latest
        place = route.at(
            np.clip(self.now + rng.uniform(0, 20), route.start_time, route.end_time)
        ).position
        corners = place + rng.uniform(15, 60) * np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
        self.revise("zone", self.revision.with_zone(Zone(polygon=corners.tolist())))
        self.fly_a_little(seed)

    @precondition(lambda self: self.revision.zones)
    @rule()
    def clear_the_zones(self):
        self.revise("clearing", self.revision.without_zones())

    @rule(seconds=st.sampled_from([1, 1, 10, 1000]), then=SEEDS)
    def step_the_clock_back(self, seconds, then):
        self.offset -= STEP + seconds
        self.events["clock"] += 1
        self.step()
        self.fly_a_little(then)

    @rule(seconds=st.sampled_from([0, 1, 3, 20]), then=SEEDS)
    def kill_and_restart(self, seconds, then):
        self.file.write(self.revision, Checkpoint.of(self.loop))
        for _ in range(round(seconds / STEP) * bool(self.routes.latest)):
            self.move()
        self.new_planner()
        self.events["restart"] += 1
        self.fly_a_little(then)

    @rule(seconds=st.sampled_from([1.6, 5]))
    def stall_the_solver(self, seconds):
        self.stalled_until, self.events["stall"] = self.now + seconds, self.events["stall"] + 1

    @precondition(lambda self: self.routes.latest)
    @rule(seconds=st.sampled_from([0.5, 4, 20]))
    def deactivate_for_a_time(self, seconds):
        commands.set_active(self.loop, False)
        last = self.routes.latest
        self.fly(seconds)
        assert self.routes.latest is last
        commands.set_active(self.loop, True)
        self.events["inactive"] += 1

    def teardown(self):
        """Whatever has happened, and even if it is paused, it lands with its reserve."""
        if not hasattr(self, "loop"):
            return
        self.folder.cleanup()
        if sys.exc_info()[0]:
            return
        end = self.now + LONGEST
        while not self.loop.has_landed:
            self.step()
            assert self.now < end, status(self.loop)
        assert status(self.loop)["end_reason"]
        self.outcomes.append((self.least_left, self.events))
        assert self.least_left >= 0.9 * self.first.battery_reserve
