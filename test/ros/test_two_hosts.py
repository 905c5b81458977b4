"""The planner and the aircraft in two network namespaces, joined by a veth pair."""

import os
import shutil
import subprocess
import sys
import time

import pytest
from support import scenario

from rho_planner.ros.discovery import PEERS, PROFILE_FILE, RANGE, discovery_settings

# Each host gets its own shared memory and machine id, or Fast DDS would go round the cable.
HOST = """
ip link set lo up
mount -t tmpfs none /dev/shm
echo "$0" > /dev/shm/id
for file in /etc/machine-id /var/lib/dbus/machine-id; do
  [ ! -e $file ] || mount --bind /dev/shm/id $file
done
echo ready
exec sleep 600
"""
WATCHER = """
import numpy as np, rclpy
from nav_msgs.msg import Odometry
from trajectory_msgs.msg import MultiDOFJointTrajectory
from rho_planner.flight.plan_queue import PlanQueue
from rho_planner.ros import base, convert
rclpy.init()
node, routes = rclpy.create_node("watcher"), PlanQueue()
def on_route(message):
    routes.add(convert.read_trajectory(message, 0))
    print("route", flush=True)
def on_fix(message):
    fix = convert.read_odometry(message, 0)
    if route := routes.at(fix.time):
        print("error", np.hypot(*(route.at(fix.time).position - fix.position)), flush=True)
node.create_subscription(MultiDOFJointTrajectory, "trajectory", on_route, base.LATCHED)
node.create_subscription(Odometry, "odom", on_fix, base.INPUT)
while True:
    rclpy.spin_once(node)
"""
CHATTER = """
import sys, rclpy
from std_msgs.msg import String
rclpy.init(signal_handler_options=rclpy.signals.SignalHandlerOptions.NO)
node = rclpy.create_node(sys.argv[1])
node.create_subscription(String, "chat", lambda said: print("heard", said.data, flush=True), 10)
out = node.create_publisher(String, "chat", 10)
node.create_timer(0.1, lambda: out.publish(String(data=sys.argv[1])))
rclpy.spin(node)
"""


def can_make_namespaces():
    tools = all(map(shutil.which, ("ip", "unshare", "nsenter")))
    return (
        tools and os.geteuid() == 0 and subprocess.run(["unshare", "-nm", "true"]).returncode == 0
    )


pytestmark = pytest.mark.skipif(
    not can_make_namespaces(), reason="needs root, iproute2 and network namespaces"
)


def ip(host, words):
    subprocess.run([*host, "ip", *words.split()], check=True)


@pytest.fixture
def hosts(graph):
    """What to put before a command to run it at 192.0.2.1, and at 192.0.2.2."""
    shells = [graph.spawn(["unshare", "-nm", "sh", "-ec", HOST, f"{k:032x}"]) for k in (1, 2)]
    graph.wait(lambda: all("ready" in shell.log.read_text() for shell in shells))
    ground, air = (["nsenter", "-t", str(shell.pid), "--net", "--mount"] for shell in shells)
    ip(ground, f"link add cable type veth peer name cable netns {shells[1].pid}")
    for number, host in enumerate((ground, air), 1):
        ip(host, f"address add 192.0.2.{number}/24 dev cable")
        ip(host, "link set cable up")
        ip(host, "route add default dev cable")
    return ground, air


def test_the_profile_for_humble_admits_this_host_and_the_peers_and_nobody_else(graph, hosts):
    """With SYSTEM_DEFAULT, a newer ROS leaves discovery to Fast DDS's profile, as Humble does."""
    ground, air = hosts

    def start(host, name, **variables):
        words = [f"{key}={value}" for key, value in (variables | {RANGE: "SYSTEM_DEFAULT"}).items()]
        return graph.spawn([*host, "env", *words, sys.executable, "-c", CHATTER, name])

    humble = {"ROS_DISTRO": "humble"}
    with (
        discovery_settings(humble) as (closed, _),
        discovery_settings(humble | {PEERS: "192.0.2.1"}) as (with_peer, _),
    ):
        for name, settings in (("closed", closed), ("with_peer", with_peer)):
            start(air, name, FASTDDS_DEFAULT_PROFILES_FILE=settings[PROFILE_FILE], **settings)
        terminal, stranger = start(air, "terminal"), start(ground, "stranger")
        graph.wait(lambda: terminal.log.read_text().count("heard closed") > 50)
        graph.wait(lambda: stranger.log.read_text().count("heard with_peer") > 50)
        graph.wait(lambda: stranger.log.read_text().count("heard terminal") > 50)
    assert "heard closed" not in stranger.log.read_text()
    assert "heard stranger" not in graph.processes[2].log.read_text()


def test_a_link_that_is_cut_for_30_s(graph, hosts):
    ground, air = hosts
    on_ground, in_air = (
        [*host, "env", f"ROS_STATIC_PEERS=192.0.2.{peer}"] for host, peer in ((ground, 2), (air, 1))
    )
    file = graph.file(scenario(horizon={"window": 30, "execute": 5}))
    planner = graph.start("planner_node", on_ground, scenario=file)
    graph.start("aircraft_node", in_air, scenario=file)
    graph.start("link_node", in_air, scenario=file)
    watcher = graph.spawn(
        [*in_air, "sh", "-c", 'exec "$@" 2> /dev/null', "-", sys.executable, "-c", WATCHER]
    )

    def routes():
        return watcher.log.read_text().count("route")

    graph.wait(lambda: routes() >= 2)
    ip(air, "link set cable down")
    mended_at = time.monotonic() + 30
    graph.wait(lambda: "odom is late" in planner.log.read_text())
    graph.wait(lambda: "gn_link is quiet; the model stands in" in planner.log.read_text())
    before = routes()
    graph.wait(lambda: time.monotonic() > mended_at)
    assert routes() == before
    ip(air, "link set cable up")
    graph.wait(lambda: routes() >= before + 3)
    errors = [
        float(line.split()[1])
        for line in watcher.log.read_text().splitlines()[:-1]
        if "error" in line
    ]
    assert planner.poll() is None
    assert max(errors) < 10
