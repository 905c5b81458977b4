"""The loop under faults. In each, every plan that is published keeps the limits, the aircraft is
never left without one, and the diagnostics name the cause."""

from dataclasses import replace

import numpy as np
import pytest
from support import TRIANGLE, assert_flyable, nodes, scenario

from rho_planner import plan_lap
from rho_planner.flight import jobs
from rho_planner.flight.loop import FlightLoop
from rho_planner.flight.messages import NodeTotals
from rho_planner.flight.status import status
from rho_planner.sim.closed_loop import ClosedLoop

BEGIN, END = 70, 130  # s, of each fault


class Watched(ClosedLoop):
    def __init__(self, given, method):
        super().__init__(given, method)
        self.said, self.bulletins, self.requests, self.held = set(), [], [], []
        self.on_fix = self.on_report = None

    @property
    def is_faulty(self):
        return BEGIN < self.now < END

    def step(self):
        super().step()
        self.said |= set(self.loop.problems.at(self.now).values())
        if self.bulletins and self.now > self.bulletins[0].start_time:
            assert self.aircraft.routes.at(self.now).end_time > self.now + 30

    def until(self, time):
        while self.now < time:
            self.step()

    def send_fix(self, fix):
        for spoilt in self.on_fix(self, fix) if self.on_fix and self.is_faulty else [fix]:
            super().send_fix(spoilt)

    def send_report(self, report):
        for spoilt in (
            self.on_report(self, report) if self.on_report and self.now > BEGIN else [report]
        ):
            super().send_report(spoilt)

    def solve(self, request):
        self.requests.append((self.now, request.job))
        super().solve(request)

    def publish(self, bulletin):
        east, north = self.loop.course.belief.wind if self.loop.course else self.loop.belief.wind
        limits = self.loop.scenario.model_copy(
            update={"wind": scenario(wind={"east": east, "north": north}).wind}
        )
        assert_flyable(limits, bulletin.plan)
        self.bulletins.append(bulletin)
        super().publish(bulletin)

    def has_said(self, words):
        return any(words in text for text in self.said)

    def shares_of_plan(self, planned):
        return [self.log.world.bits_per_joule(lap.totals) / planned for lap in self.log.laps()]


@pytest.fixture(scope="module")
def planned():
    return plan_lap(scenario()).bits_per_joule


@pytest.fixture
def flight(fast):
    return Watched(scenario(), fast)


def delayed(flight, fix):
    flight.held.append(fix)
    return [flight.held.pop(0)] if len(flight.held) > 25 else []


def swapped(flight, fix):
    flight.held.append(fix)
    return [flight.held.pop(), flight.held.pop()] if len(flight.held) == 2 else []


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (delayed, "odom is late"),
        (lambda flight, fix: [], "odom stopped"),
        (swapped, "out of order"),
        (lambda flight, fix: [fix._replace(position=np.array([np.nan, 0]))], "NaN"),
        (lambda flight, fix: [fix._replace(time=fix.time + 1e6)], "in the future"),
        (lambda flight, fix: [fix._replace(velocity=fix.velocity * 3)], "outside the speed limits"),
        (lambda flight, fix: [fix._replace(velocity=fix.velocity * 0)], "outside the speed limits"),
    ],
)
def test_bad_odom(flight, planned, spoil, cause):
    flight.on_fix = spoil
    flight.fly(2)
    assert flight.has_said(cause)
    assert min(flight.shares_of_plan(planned)) > 0.93
    assert flight.shares_of_plan(planned)[1] > 0.99


def restarted(flight, report):
    flight.held = flight.held or [report]
    old = flight.held[0]
    fresh = {
        name: NodeTotals(*np.subtract(now, old.nodes[name])) for name, now in report.nodes.items()
    }
    return [report._replace(nodes=fresh, joules=report.joules - old.joules)]


def frozen(flight, report):
    flight.held = flight.held or [report]
    return [flight.held[0]._replace(time=report.time)]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda flight, report: [], "the model stands in"),
        (frozen, "the model stands in"),
        (lambda flight, report: [report] * 3, None),
        (lambda flight, report: [report] * (hash(report.time) % 7 < 4), None),
        (restarted, "restarted"),
        (
            lambda flight, r: [r._replace(nodes=r.nodes | {"stranger": NodeTotals(1, 1)})],
            "unknown node 'stranger'",
        ),
        (
            lambda flight, r: [
                r._replace(nodes=r.nodes | {"gn2": NodeTotals(np.nan, -1)}, joules=np.inf)
            ],
            "not a number",
        ),
    ],
)
def test_bad_gn_link(flight, planned, spoil, cause):
    flight.on_report = spoil
    flight.fly(2)
    assert cause is None or flight.has_said(cause)
    assert not flight.has_said("silent")
    assert min(flight.shares_of_plan(planned)) > 0.98


def raises(plan):
    raise ZeroDivisionError("oops")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (raises, "the solver raised ZeroDivisionError: oops"),
        (lambda plan: replace(plan, velocities=plan.velocities * 2), "above max_speed"),
        (lambda plan: replace(plan, positions=plan.positions * np.nan), "not finite"),
    ],
)
@pytest.mark.parametrize("begin", [-1, BEGIN])
def test_a_solver_that_fails(flight, fast, planned, spoil, cause, begin):
    class Failing:
        def solve(self, *arguments):
            plan = fast.solve(*arguments)
            return spoil(plan) if begin < flight.now < begin + 100 else plan

    flight.method = Failing()
    flight.fly(2)
    assert flight.has_said(cause)
    assert flight.bulletins[0].start_time < 2
    assert min(flight.shares_of_plan(planned)) > 0.98


def test_a_solver_that_hangs_for_longer_than_a_lap(flight, planned):
    flight.until(BEGIN)
    flight.solve = lambda request: None
    flight.fly(4)
    assert flight.has_said("did not answer in time")
    assert flight.loop.pacing.missed_handovers >= 12
    assert min(flight.shares_of_plan(planned)) > 0.98


def test_an_answer_that_was_spoilt_on_its_way_is_not_published(flight):
    def solve(request):
        answer = jobs.run(request.job, flight.method)
        flight.loop.deliver(
            request, replace(answer, plan=answer.plan.moved(np.ones(2))), flight.now
        )

    flight.until(BEGIN)
    flight.solve = solve
    flight.until(END)
    assert flight.has_said("infeasible: it does not begin where it must")


def test_a_clock_that_pauses_or_leaps_ahead(flight, planned):
    flight.until(BEGIN)
    count = len(flight.bulletins)
    for _ in range(50):
        assert flight.loop.step(flight.now) is None
    assert len(flight.bulletins) == count
    flight.loop.step(flight.now + 1000)
    assert flight.loop.bulletins(flight.now + 1000)[-1].plan.end_time > flight.now + 1160


def test_a_clock_that_jumps_back(flight, fast, planned):
    flight.until(END)
    again = Watched(scenario(), fast)
    again.loop = flight.loop
    again.fly(1)
    assert again.has_said("clock jumped back")
    assert again.shares_of_plan(planned)[0] > 0.99


def test_a_new_planner_takes_over_in_mid_lap(flight, planned):
    flight.until(BEGIN)
    flight.loop = FlightLoop(scenario())
    flight.fly(1)
    assert flight.shares_of_plan(planned)[-1] > 0.99


def test_well_off_its_path_it_replans_out_of_turn_and_closes_the_lap(flight, planned):
    flight.until(BEGIN)
    count = len(flight.requests)
    flight.aircraft.position += 120j
    flight.until(BEGIN + 2)
    assert flight.has_said("off its path")
    assert len(flight.requests) == count + 1
    assert flight.loop.navigator.distance_off_path(flight.now) < 10
    (lap,) = flight.fly(1).laps()
    assert lap.end - lap.start == pytest.approx(160)


def test_too_far_away_to_close_its_lap_it_joins_a_new_one(flight, planned):
    flight.until(END)
    flight.aircraft.position += 5000
    flight.fly(2)
    assert flight.has_said("cannot close its lap in time")
    assert flight.shares_of_plan(planned)[1] > 0.99


def test_a_replan_on_request(flight):
    flight.until(BEGIN)
    flight.loop.replan()
    flight.until(BEGIN + 2)
    assert BEGIN < flight.bulletins[-1].start_time < BEGIN + 2


def test_a_new_scenario_with_nodes_added_moved_and_removed(flight):
    flight.until(BEGIN)
    first, second, _ = nodes(TRIANGLE)
    flight.loop.set_scenario(
        scenario(nodes=[first, second | {"y": -600}, {"name": "new", "x": -500, "y": -500}])
    )
    flight.until(BEGIN + 100)
    assert flight.bulletins[-1].names == ("gn1", "gn2", "new")
    assert flight.bulletins[-1].plan.positions[:, 1].max() < 300
    assert status(flight.loop)["lap"] == 2


@pytest.mark.parametrize("begin", [0, BEGIN])
def test_a_wind_too_strong_for_any_lap_is_named_and_ridden_out(flight, planned, begin):
    flight.until(begin)
    for time in range(begin, begin + 150):
        flight.aircraft._mean_wind = min(35, 35 if begin == 0 else time - begin) + 0j
        flight.until(time + 1)
    assert flight.has_said("no lap can close in a wind of")
    assert flight.bulletins[-1].plan.velocities[-1] == pytest.approx([5, 0], abs=4)
    for time in range(35):
        flight.aircraft._mean_wind = 34.0 - time + 0j
        flight.until(flight.now + 1)
    flight.fly(flight.loop.laps.ended + 2)
    assert flight.shares_of_plan(planned)[-1] > 0.97


def test_every_node_dead_is_said_and_the_laps_go_on(fast):
    outages = [{"node": name} for name in ("gn1", "gn2", "gn3")]
    flight = Watched(scenario(simulation={"outages": outages}), fast)
    assert len(flight.fly(2).laps()) == 2
    assert flight.has_said("every node is silent")


def test_a_short_execute_gives_a_path_of_that_many_waypoints(fast, planned):
    flight = Watched(scenario(horizon={"window": 60, "execute": 2}), fast)
    flight.fly(1)
    assert {len(bulletin.waypoint_times) for bulletin in flight.bulletins} == {2}
    assert np.diff([bulletin.start_time for bulletin in flight.bulletins]).max() == pytest.approx(2)
    assert flight.shares_of_plan(planned)[0] > 0.98


@pytest.mark.parametrize("push", [0, 300])
def test_with_a_slow_solver_plans_still_begin_where_the_aircraft_will_be(fast, planned, push):
    class Slow(Watched):
        def solve(self, request):
            seconds = 0.02 if isinstance(request.job, jobs.Join) else 1.0
            answer = replace(jobs.run(request.job, self.method), seconds=seconds)
            self.loop.deliver(request, answer, self.now)

    flight = Slow(scenario(simulation={"start": {"x": 0, "y": -200, "vx": 20}}), fast)
    flight.loop.pacing.clock_rate = 10
    flight.until(BEGIN)
    assert not flight.has_said("off its path")
    flight.aircraft.position += push
    flight.fly(2)
    assert flight.shares_of_plan(planned)[1] > 0.98
