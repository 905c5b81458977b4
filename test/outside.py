"""The test's own aircraft, ground nodes and clock, under a real planner node."""

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from support import assert_flyable

from rho_planner.ros.messages import convert
from rho_planner.ros.nodes.lockstep import LIMIT_QOS, LIMIT_TOPIC
from rho_planner.sim.aircraft import STEP, SimulatedAircraft
from rho_planner.sim.link import SimulatedLink


class Outside:
    """The test's own aircraft, ground nodes and clock, so that it can spoil what they say."""

    def __init__(self, graph, given, **parameters):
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
        self.parameters = {"scenario": graph.file(given), "use_sim_time": True} | parameters
        self.planner = graph.start("planner_node", **self.parameters)
        self.limit, self.joules, self.heeds_limit = 0.0, 0.0, True
        graph.node.create_subscription(Header, LIMIT_TOPIC, self.allow, LIMIT_QOS)
        graph.node.create_timer(0.005, self.step)

    def kill_and_restart(self, **parameters):
        self.graph.kill(self.planner)
        self.limit = self.aircraft.time + 3
        self.graph.wait(lambda: self.aircraft.time + STEP > self.limit)
        self.graph.heard["/diagnostics"].clear()
        self.planner = self.graph.start("planner_node", **self.parameters | parameters)

    def fly_on(self, seconds):
        end = self.aircraft.time + seconds
        self.graph.wait(lambda: self.aircraft.time >= end)

    def next_status(self):
        """Waits for diagnostics of the aircraft's present time: they come once a wall second."""
        now, heard = self.aircraft.time, self.graph.heard["/diagnostics"]
        self.graph.wait(lambda: heard and convert.seconds(heard[-1].header.stamp) >= now)
        return self.graph.wait(lambda: "phase" in self.graph.status() and self.graph.status())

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
        moves = not self.paused and (
            self.aircraft.time + STEP <= self.limit or not self.heeds_limit
        )
        if moves:
            self.aircraft.step()
        self.clock.publish(Clock(clock=convert.stamp(self.aircraft.time)))
        if not moves:
            return
        attitude = 0, 0, self.aircraft.heading
        if odom := self.spoil_odom(convert.odometry(self.aircraft.fix, 100, attitude)):
            self.odom.publish(odom)
        if report := self.link.observe(self.aircraft.fix):
            self.joules = report.joules
            if report := self.spoil_report(report):
                self.reports.publish(convert.link_report(report))


def assert_all_verified(graph, given):
    for message in graph.heard["trajectory"]:
        assert_flyable(given, convert.read_trajectory(message, 0).evenly_shared(len(given.nodes)))
