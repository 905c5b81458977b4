"""The planner and the aircraft in two network namespaces, joined by a veth pair."""

import os
import shutil
import subprocess
import sys
import time

import pytest
from support import scenario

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
from rho_planner.flight.timeline import Timeline
from rho_planner.ros import base, convert
rclpy.init()
node, routes = rclpy.create_node("watcher"), Timeline()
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


def can_make_namespaces():
    tools = all(map(shutil.which, ("ip", "unshare", "nsenter")))
    return (
        tools and os.geteuid() == 0 and subprocess.run(["unshare", "-nm", "true"]).returncode == 0
    )


@pytest.mark.skipif(not can_make_namespaces(), reason="needs root, iproute2 and network namespaces")
def test_a_link_that_is_cut_for_30_s(graph):
    hosts = [graph.spawn(["unshare", "-nm", "sh", "-ec", HOST, f"{k:032x}"]) for k in (1, 2)]
    graph.wait(lambda: all("ready" in host.log.read_text() for host in hosts))
    ground, air = (["nsenter", "-t", str(host.pid), "--net", "--mount"] for host in hosts)

    def ip(host, words):
        subprocess.run([*host, "ip", *words.split()], check=True)

    ip(ground, f"link add cable type veth peer name cable netns {hosts[1].pid}")
    for number, host in enumerate((ground, air), 1):
        ip(host, f"address add 192.0.2.{number}/24 dev cable")
        ip(host, "link set cable up")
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
    time.sleep(1)
    before = routes()
    time.sleep(29)
    assert routes() == before
    assert "odom is late" in planner.log.read_text()
    assert "gn_link is quiet; the model stands in" in planner.log.read_text()
    ip(air, "link set cable up")
    graph.wait(lambda: routes() >= before + 3)
    errors = [
        float(line.split()[1])
        for line in watcher.log.read_text().splitlines()[:-1]
        if "error" in line
    ]
    assert planner.poll() is None
    assert max(errors) < 10
