"""Nodes in several network namespaces, joined by cables and a switch."""

import os
import shutil
import subprocess
import sys
import time
from itertools import combinations, cycle
from unittest.mock import patch

import dds
import numpy as np
import pytest
import shapely
from fleets import fleet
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
import json, sys, numpy as np, rclpy
from nav_msgs.msg import Odometry
from std_msgs.msg import String
from trajectory_msgs.msg import MultiDOFJointTrajectory
from rho_planner.flight.plan_queue import PlanQueue
from rho_planner.ros.messages import convert
from rho_planner.ros.nodes import base
rclpy.init()
node, routes = rclpy.create_node("watcher", namespace=sys.argv[1]), PlanQueue()
def on_route(message):
    routes.add(convert.read_trajectory(message, 0))
    print("route", flush=True)
def on_fix(message):
    fix = convert.read_odometry(message, 0)
    print("at", *fix.position, flush=True)
    if route := routes.at(fix.time):
        print("error", np.hypot(*(route.at(fix.time).position - fix.position)), flush=True)
node.create_subscription(MultiDOFJointTrajectory, "trajectory", on_route, base.LATCHED)
node.create_subscription(Odometry, "odom", on_fix, base.INPUT)
def tell(kind, key):
    return lambda said: print(kind, json.loads(said.data)[key], flush=True)
node.create_subscription(String, "/claims", tell("claim", "aircraft"), base.INPUT)
node.create_subscription(String, "/roster", tell("roster", "serial"), base.LATCHED)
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


@pytest.fixture(scope="module", autouse=True)
def domains_of_their_own():
    """These tests mostly wait, so `make` runs them beside the others."""
    with patch.object(dds, "DOMAINS", cycle(range(91, 100))):
        yield


def ip(host, words):
    subprocess.run([*host, "ip", *words.split()], check=True)


def network(graph, size):
    """What to put before a command to run it at 192.0.2.1, 192.0.2.2 and so on."""
    shells = [
        graph.spawn(["unshare", "-nm", "sh", "-ec", HOST, f"{k + 1:032x}"]) for k in range(size)
    ]
    graph.wait(lambda: all("ready" in shell.log.read_text() for shell in shells))
    hosts = [["nsenter", "-t", str(shell.pid), "--net", "--mount"] for shell in shells]
    ip(hosts[0], "link add cable type bridge")
    for k, shell in enumerate(shells[1:]):
        ip(hosts[0], f"link add port{k} type veth peer name cable netns {shell.pid}")
        ip(hosts[0], f"link set port{k} master cable up")
    for number, host in enumerate(hosts, 1):
        ip(host, f"address add 192.0.2.{number}/24 dev cable")
        ip(host, "link set cable up")
        ip(host, "route add default dev cable")
    return hosts


@pytest.fixture
def hosts(graph):
    return network(graph, 2)


def watch(graph, host, script, *arguments):
    quietly = ["sh", "-c", 'exec "$@" 2> /dev/null', "-"]
    return graph.spawn([*host, *quietly, sys.executable, "-c", script, *arguments])


def figures(watcher, kind):
    lines = map(str.split, watcher.log.read_text().splitlines()[:-1])
    return np.array([line[1:] for line in lines if line[0] == kind], float)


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
    watcher = watch(graph, in_air, WATCHER, "/")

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
    assert planner.poll() is None
    assert figures(watcher, "error").max() < 10


@pytest.mark.slow
def test_a_fleet_of_three_with_one_cut_off_for_30_s(graph):
    """Each aircraft carries its planner, and the first the coordinator too."""
    peers = "ROS_STATIC_PEERS=192.0.2.1;192.0.2.2;192.0.2.3"
    hosts = [[*host, "env", peers] for host in network(graph, 3)]
    file = graph.file(fleet(3, period=60, horizon={"window": 30, "execute": 10}))
    graph.start("coordinator_node", hosts[0], scenario=file)
    watchers = []
    for number, host in enumerate(hosts, 1):
        watchers.append(watch(graph, host, WATCHER, f"/uav{number}"))
        for name in ("planner_node", "aircraft_node", "link_node"):
            graph.start(name, host, namespace=f"/uav{number}", scenario=file)

    def claims_of_the_third():
        return (figures(watchers[0], "claim") == 3).sum()

    graph.wait(lambda: all(len(figures(each, "route")) for each in watchers))
    ip(hosts[2], "link set cable down")
    cut_at, routes = time.monotonic(), len(figures(watchers[2], "route"))
    graph.wait(lambda: time.monotonic() > cut_at + 3)
    reports = claims_of_the_third()
    graph.wait(lambda: time.monotonic() > cut_at + 30)
    assert claims_of_the_third() == reports > 0
    assert len(figures(watchers[2], "route")) > routes
    ip(hosts[2], "link set cable up")
    rosters = len(figures(watchers[2], "roster"))
    graph.wait(lambda: claims_of_the_third() > reports)
    graph.wait(lambda: len(figures(watchers[2], "roster")) > rosters)
    assert all(process.poll() is None for process in graph.processes)
    assert (figures(watchers[2], "roster") == 1).all()
    assert max(figures(each, "error").max() for each in watchers) < 10
    tracks = [shapely.LineString(figures(each, "at")) for each in watchers]
    assert min(one.distance(other) for one, other in combinations(tracks, 2)) >= 50
