"""Real nodes in their own processes, and a probe that listens to them over real DDS."""

import itertools
import json
import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress

import psutil
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, Point32, PointStamped, PolygonStamped, Vector3Stamped
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Float64, Header, String
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory
from visualization_msgs.msg import MarkerArray

from rho_planner.formats.resolved import dump_scenario
from rho_planner.ros.messages import convert
from rho_planner.ros.nodes.base import INPUT, LATCHED

TIMEOUT = 240  # s; only a test that is failing waits this long
DOMAINS = itertools.cycle(range(41, 91))
TOPICS = {
    "path": (Path, LATCHED),
    "trajectory": (MultiDOFJointTrajectory, LATCHED),
    "schedule": (JointTrajectory, LATCHED),
    "markers": (MarkerArray, LATCHED),
    "local_trajectory": (MultiDOFJointTrajectory, LATCHED),
    "wind": (Vector3Stamped, INPUT),
    "held_airspeed": (Float64, INPUT),
    "odom": (Odometry, INPUT),
    "gn_link": (DiagnosticArray, INPUT),
    "roster": (String, LATCHED),
    "active_scenario": (String, LATCHED),
    "/diagnostics": (DiagnosticArray, INPUT),
}


class Graph:
    def __init__(self, folder, namespace=""):
        self.folder, self.namespace, self.processes = folder, namespace, []
        self.environment = os.environ | {"ROS_DOMAIN_ID": str(domain := next(DOMAINS))}
        self._domain, self._own_nodes = domain, []
        self.node = self._participant("probe")
        self.executor = SingleThreadedExecutor(context=self.node.context)
        self.executor.add_node(self.node)
        self.heard, self._senders = defaultdict(list), {}

    def _participant(self, name):
        context, signals = rclpy.Context(), SignalHandlerOptions.NO
        rclpy.init(args=[], context=context, domain_id=self._domain, signal_handler_options=signals)
        self._own_nodes.append(rclpy.create_node(name, namespace=self.namespace, context=context))
        return self._own_nodes[-1]

    def kill(self, process):
        process.kill()
        process.wait()

    def listen(self, *topics):
        for topic in topics:
            kind, qos = TOPICS.get(topic) or TOPICS[topic.rpartition("/")[2]]
            self.node.create_subscription(kind, topic, self.heard[topic].append, qos)
        return self

    def file(self, scenario, name="scenario.yaml"):
        (path := self.folder / name).write_text(dump_scenario(scenario), encoding="utf-8")
        return str(path)

    def spawn(self, command, **options):
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                list(map(str, command)),
                stdout=file,
                stderr=file,
                start_new_session=True,
                **{"env": self.environment} | options,
            )
        process.log = log
        self.processes.append(process)
        return process

    def start(self, name, prefix=(), remap=(), namespace=None, **parameters):
        arguments = [
            part
            for key, value in parameters.items()
            for part in ("-p", f"{key}:={json.dumps(value)}")
        ]
        remap = ["-r", f"__ns:={namespace or self.namespace or '/'}", *remap]
        return self.spawn(
            [
                *prefix,
                sys.executable,
                "-m",
                "rho_planner.ros.main",
                name,
                "--ros-args",
                *remap,
                *arguments,
            ]
        )

    def simulate(self, scenario, speedup=25.0, **planner):
        common = {"scenario": self.file(scenario), "use_sim_time": True}
        return (
            self.start("planner_node", **common, **planner),
            self.start("aircraft_node", **common, speedup=speedup, followers=2),
            self.start("link_node", **common),
        )

    def wait(self, condition, seconds=TIMEOUT):
        end = time.monotonic() + seconds
        while not (result := condition()):
            logs = (
                ""
                if time.monotonic() < end
                else "\n".join(p.log.read_text()[-2000:] for p in self.processes)
            )
            assert time.monotonic() < end, f"{self.status()}\n{logs}"
            self.executor.spin_once(timeout_sec=0.02)
        return result

    def flight_time(self):
        """The stamp of the latest `odom`."""
        return convert.seconds(self.wait(lambda: self.heard["odom"])[-1].header.stamp)

    def fly_on(self, seconds):
        end = self.flight_time() + seconds
        self.wait(lambda: self.flight_time() >= end)

    def status(self, node="planner_node"):
        """The node's latest diagnostics, with its message under "message"."""
        for array in reversed(self.heard["/diagnostics"]):
            if (status := array.status[0]).name.endswith(node):
                return {pair.key: pair.value for pair in status.values} | {
                    "message": status.message
                }
        return {"message": ""}

    def figure(self, key):
        return float(self.status().get(key, "nan"))

    def wait_for_words(self, words, node="planner_node"):
        self.wait(lambda: words in self.status(node)["message"])

    def call(self, kind, name, request):
        client = self.node.create_client(kind, name)
        self.wait(client.service_is_ready)
        future = client.call_async(request)
        self.wait(future.done)
        self.node.destroy_client(client)
        return future.result()

    def trigger(self, service, node="planner_node"):
        return self.call(Trigger, f"{node}/{service}", Trigger.Request())

    def set_scenario(self, value, node="planner_node"):
        given = [Parameter("scenario", value=value).to_parameter_msg()]
        reply = self.call(
            SetParameters, f"{node}/set_parameters", SetParameters.Request(parameters=given)
        )
        return reply.results[0]

    def send(self, topic, message, listeners=1):
        """Once, and only when that many nodes listen."""
        if topic not in self._senders:
            self._senders[topic] = self.node.create_publisher(type(message), topic, 10)
            self.wait(lambda: self._senders[topic].get_subscription_count() >= listeners)
        self._senders[topic].publish(message)

    def wait_for_phase(self, name, node="planner_node"):
        self.wait(lambda: self.status(node).get("phase") == name)

    def close(self):
        for process in self.processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
        for process in self.processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(3)
            process.kill()
            process.wait()
        for node in self._own_nodes:
            node.destroy_node()
            rclpy.shutdown(context=node.context)


def polygon(corners, frame="map"):
    message = PolygonStamped(header=Header(frame_id=frame))
    message.polygon.points = [Point32(x=float(x), y=float(y)) for x, y in corners]
    return message


def square(centre, half):
    return [
        (centre[0] + x * half, centre[1] + y * half)
        for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))
    ]


def point(x, y, frame="map"):
    return PointStamped(header=Header(frame_id=frame), point=Point(x=float(x), y=float(y)))


def interrupt(process):
    """Ctrl-C as a terminal sends it. Returns those of its family that do not end."""
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    os.killpg(process.pid, signal.SIGINT)
    return survivors(family)


def survivors(family):
    def is_alive(member):
        with suppress(psutil.NoSuchProcess):
            return member.status() != psutil.STATUS_ZOMBIE

    end = time.monotonic() + 20
    while (alive := list(filter(is_alive, family))) and time.monotonic() < end:
        time.sleep(0.02)
    return alive
