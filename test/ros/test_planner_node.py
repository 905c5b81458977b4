import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest
from dds import PATIENCE, interrupt, survivors
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Quaternion
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from support import CONFIG, assert_flyable, paper_600, scenario

from rho_planner.flight.messages import NodeTotals
from rho_planner.ros import convert
from rho_planner.ros.lockstep import LIMIT_QOS, LIMIT_TOPIC
from rho_planner.sim.aircraft import STEP, SimulatedAircraft
from rho_planner.sim.link import SimulatedLink


class Outside:
    """The test's own aircraft, ground nodes and clock, so that it can spoil what they say."""

    def __init__(self, graph, given):
        self.graph, self.aircraft, self.link = (
            graph,
            SimulatedAircraft(given, 100.0),
            SimulatedLink(given),
        )
        self.spoil_odom = self.spoil_report = lambda message: message
        self.paused, self.followed = False, {"trajectory": 0, "schedule": 0}
        topics = (Clock, "/clock"), (Odometry, "odom"), (DiagnosticArray, "gn_link")
        self.clock, self.odom, self.reports = (
            graph.node.create_publisher(*topic, 100) for topic in topics
        )
        graph.listen("trajectory", "schedule", "path", "/diagnostics")
        self.planner = graph.start("planner_node", scenario=graph.file(given), use_sim_time=True)
        self.limit = 0.0
        graph.node.create_subscription(Header, LIMIT_TOPIC, self.allow, LIMIT_QOS)
        graph.node.create_timer(0.005, self.step)

    def allow(self, message):
        self.limit = convert.seconds(message.stamp)

    def news(self, topic):
        fresh, self.followed[topic] = (
            self.graph.heard[topic][self.followed[topic] :],
            len(self.graph.heard[topic]),
        )
        return fresh

    def step(self):
        for message in self.news("trajectory"):
            self.aircraft.routes.add(convert.read_trajectory(message, 0))
        for message in self.news("schedule"):
            self.link.follow(convert.read_schedule(message, 0))
        moves = not self.paused and self.aircraft.time + STEP <= self.limit
        if moves:
            self.aircraft.step()
        self.clock.publish(Clock(clock=convert.stamp(self.aircraft.time)))
        if not moves:
            return
        self.odom.publish(
            self.spoil_odom(convert.odometry(self.aircraft.fix, 100, (0, 0, self.aircraft.heading)))
        )
        if report := self.link.observe(self.aircraft.fix):
            self.reports.publish(convert.link_report(self.spoil_report(report)))


def assert_all_verified(graph, given):
    for message in graph.heard["trajectory"]:
        assert_flyable(given, convert.read_trajectory(message, 0).evenly_shared(len(given.nodes)))


@pytest.mark.parametrize("graph", ["/uav1"], indirect=True)
def test_in_wall_time_the_path_starts_at_the_aircraft_and_reaches_a_late_subscriber(graph):
    file = graph.file(paper_600(simulation={"start": {"x": -900, "y": 500, "vx": 0, "vy": -22}}))
    for name in ("aircraft_node", "link_node"):
        graph.start(name, scenario=file)
    graph.listen("odom", "/diagnostics").wait(lambda: graph.heard["odom"])
    graph.start("planner_node", scenario=file)
    graph.wait(lambda: graph.figure("off_path") > 0)
    graph.listen("path", "markers", "trajectory")
    (path,) = graph.wait(
        lambda: graph.heard["markers"] and graph.heard["trajectory"] and graph.heard["path"]
    )
    times = [convert.seconds(pose.header.stamp) for pose in path.poses]
    assert np.diff(times) == pytest.approx(np.ones(79), abs=1e-5)
    fixes = [convert.read_odometry(message, 0) for message in graph.heard["odom"]]
    then, first = min(fixes, key=lambda fix: abs(fix.time - times[0])), path.poses[0].pose.position
    assert (first.x, first.y, first.z) == pytest.approx((*then.position, 100), abs=5)
    assert convert.read_trajectory(graph.heard["trajectory"][0], 0).end_time > times[0] + 1200
    shown = {"nodes", "progress", "labels", "fine", "coarse", "aircraft", "trail", "link"}
    graph.wait(lambda: shown <= {marker.ns for marker in graph.heard["markers"][-1].markers})


def test_a_node_that_is_reported_behind_gets_more_in_the_next_window(graph):
    outside = Outside(graph, scenario())
    graph.wait(lambda: graph.figure("window") == 1)
    extra = 3e8  # for all but gn2, with the airtime that it would take

    def ahead(report):
        nodes = {
            name: NodeTotals(bits + extra * (name != "gn2"), airtime + 25 * (name != "gn2"))
            for name, (bits, airtime) in report.nodes.items()
        }
        return report._replace(nodes=nodes)

    outside.spoil_report, lap_start = ahead, graph.figure("lap_since")
    before = convert.read_schedule(graph.heard["schedule"][-1], 0)
    graph.wait(lambda: graph.figure("window") == 2)
    after = convert.read_schedule(graph.heard["schedule"][-1], 0)
    moments = np.arange(lap_start + 40.5, lap_start + 160)
    old, new = (
        sum(schedule.shares_at(time)[1] for time in moments) for schedule in (before, after)
    )
    assert new > old + 10


def test_spoilt_messages_and_a_wayward_clock(graph):
    outside = Outside(graph, scenario())
    graph.wait(lambda: graph.heard["trajectory"])

    def setting(pick, key, value):
        def spoil(message):
            setattr(pick(message), key, value)
            return message

        return spoil

    for spoil, words in (
        (setting(lambda m: m.pose.pose, "orientation", Quaternion(w=0.0)), "zero quaternion"),
        (setting(lambda m: m.header, "frame_id", "odom_ned"), "in the frame 'odom_ned'"),
        (setting(lambda m: m.twist.twist.linear, "x", np.nan), "NaN"),
    ):
        outside.spoil_odom = spoil
        graph.wait_for_words(words)
    outside.spoil_odom = lambda message: message
    outside.spoil_report = lambda report: report._replace(joules="plenty")
    graph.wait_for_words("not a number")
    outside.paused = True
    graph.wait_for_words("clock is paused")
    outside.aircraft, outside.paused, count = (
        SimulatedAircraft(scenario(), 1.0),
        False,
        len(graph.heard["trajectory"]),
    )
    graph.wait_for_words("clock jumped back")
    graph.wait(lambda: len(graph.heard["trajectory"]) > count)
    assert convert.seconds(graph.heard["trajectory"][-1].header.stamp) < 60
    assert_all_verified(graph, scenario())


def test_the_replan_service_and_a_new_scenario(graph):
    slow = scenario(horizon={"window": 160, "execute": 160})
    graph.listen("schedule", "/diagnostics").simulate(slow, 10.0)
    graph.wait(lambda: graph.figure("lap") == 1)
    solves = graph.figure("solves")
    assert graph.call(Trigger, "planner_node/replan", Trigger.Request()).success
    graph.wait(lambda: graph.figure("solves") > solves)
    assert graph.figure("laps_flown") < 0.6

    def set_scenario(path):
        request = SetParameters.Request(
            parameters=[Parameter("scenario", value=path).to_parameter_msg()]
        )
        return graph.call(SetParameters, "planner_node/set_parameters", request).results[0]

    (bad := graph.folder / "bad.yaml").write_text("nodes: [{x: 0, y: 0}]\nperod: 3")
    refusal = set_scenario(str(bad))
    assert not refusal.successful
    assert "perod: unknown key" in refusal.reason
    graph.wait_for_words("scenario refused")
    assert graph.figure("lap") == 1
    assert set_scenario(graph.file(scenario([(0, 0), (900, 100)]), "two.yaml")).successful
    graph.wait(lambda: list(graph.heard["schedule"][-1].joint_names) == ["gn1", "gn2"])
    graph.wait(lambda: graph.figure("lap") == 2)


def test_a_hung_solver_is_replaced_and_a_killed_planner_is_taken_over(graph):
    graph.listen("trajectory", "odom", "markers", "/diagnostics")
    given = scenario(simulation={"outages": [{"node": "gn3"}]})
    planner, *_ = graph.simulate(given)
    graph.wait(lambda: graph.figure("lap") == 1)
    graph.wait_for_words("silent and set aside: gn3")
    graph.wait(
        lambda: "gn3\nsilent" in [marker.text for marker in graph.heard["markers"][-1].markers]
    )
    (worker,) = psutil.Process(planner.pid).children()
    worker.send_signal(signal.SIGSTOP)
    graph.wait_for_words("hung or died")
    solves = graph.figure("solves")
    graph.wait(lambda: graph.figure("solves") > solves)
    assert not survivors([worker])

    orphans = psutil.Process(planner.pid).children()
    planner.kill()
    assert not survivors(orphans)
    graph.fly_on(20)
    fix = convert.read_odometry(graph.heard["odom"][-1], 0)
    route = convert.read_trajectory(graph.heard["trajectory"][-1], 0)
    assert fix.position == pytest.approx(route.at(fix.time).position, abs=5)
    graph.heard["/diagnostics"].clear()
    graph.start("planner_node", scenario=graph.file(given), use_sim_time=True)
    graph.wait(lambda: graph.figure("lap") == 1)
    assert graph.figure("off_path") < 10
    assert_all_verified(graph, given)


HEARTBEAT = """
import time, rclpy
from rho_planner.ros.planner_node import PlannerNode
rclpy.init()
node, beats = PlannerNode(), []
node.create_timer(0.1, lambda: beats.append((time.monotonic(), node._worker.is_ready)))
while not node._loop.laps.solves:
    rclpy.spin_once(node)
solving = [when for when, ready in beats if ready]
print(len(solving), node._loop.laps.solve_seconds)
node.destroy_node()
"""


def test_a_10_hz_timer_keeps_its_beat_through_a_paper_solve(graph):
    arguments = [
        "--ros-args",
        "-p",
        "method:=paper",
        "-p",
        f"scenario:={CONFIG / 'paper-280.yaml'}",
    ]
    output = subprocess.check_output(
        [sys.executable, "-c", HEARTBEAT, *arguments], env=graph.environment, timeout=PATIENCE
    )
    beats, seconds = map(float, output.split()[-2:])
    assert beats >= 0.9 * 10 * seconds - 1 > 0


def test_ctrl_c_in_mid_solve_leaves_nothing_behind(graph):
    nodes = graph.listen("/diagnostics").simulate(paper_600(period=2000), 1.0, method="paper")
    graph.wait(lambda: graph.status().get("solver_ready") == "True")
    (worker,) = psutil.Process(nodes[0].pid).children()
    ready = worker.cpu_times().user
    graph.wait(lambda: worker.cpu_times().user > ready + 0.3)
    assert graph.figure("solves") == 0
    assert [interrupt(node) for node in nodes] == [[], [], []]
    assert [node.wait() for node in nodes] == [0, 0, 0]


def test_bad_parameters_end_a_node_with_one_line(graph):
    node = graph.start("planner_node", method="magic")
    assert node.wait(PATIENCE) == 2
    assert node.log.read_text() == "error: method: should be fast or paper, not 'magic'\n"


def test_a_node_starts_with_a_read_only_home(graph):
    graph.environment |= {"HOME": "/dev/null", "ROS_HOME": "", "ROS_LOG_DIR": ""}
    graph.listen("/diagnostics").start("planner_node")
    graph.wait(lambda: graph.status().get("solver_ready") == "True")


def test_the_parameter_file_holds_the_defaults(graph):
    graph.spawn(
        [
            sys.executable,
            "-m",
            "rho_planner.ros.main",
            "aircraft_node",
            "--ros-args",
            "--params-file",
            CONFIG / "parameters.yaml",
        ]
    )
    fix = convert.read_odometry(graph.listen("odom").wait(lambda: graph.heard["odom"])[0], 0)
    assert np.hypot(*fix.velocity) == pytest.approx(20, abs=1)
