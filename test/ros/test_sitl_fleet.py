"""Two real autopilots share a site and a home, in real time."""

import json

import numpy as np
import pytest
from dds import TIMEOUT
from fleets import fleet
from sitl import ARDUCOPTER
from station import ORIGIN
from support import COMMAND

from rho_planner import load_scenario, plan_flights
from rho_planner.ros.messages import convert


def fly_a_fleet(graph, sitl):
    """The least distance in m while both were off the ground, and the share of planned bit/J."""
    given = fleet(
        sites=[(200, -60), (220, 90), (-200, 60), (-180, -90)],
        fleet={"size": 2, "separation": 30},
        aircraft=dict(load_scenario(sitl.scenario).aircraft),
        altitude=30,
        period=90,
        margin=5,
        home={"x": 0, "y": 0},
        origin=dict(ORIGIN),
    )
    options = ["--takeoff", "--laps", 2, "--out", graph.folder]
    for instance in (0, 1):
        sitl._replace(instance=instance, speedup=1).start(graph)
        options += ["--mavlink", f"tcp:127.0.0.1:{5760 + 10 * instance}"]
    launch = graph.spawn([COMMAND, "launch", graph.file(given), *options])
    graph.listen("/uav1/odom", "/uav2/odom").wait(lambda: launch.poll() is not None, 5 * TIMEOUT)
    assert launch.returncode == 0, launch.log.read_text()
    (times, one, z), (other_times, other, other_z) = map(_track, graph.heard.values())
    both_fly = (z > 1) & (np.interp(times, other_times, other_z) > 1)
    assert max(abs(one[-1]), abs(other[-1]), abs(z[-1]), abs(other_z[-1])) < 3
    laps = json.loads((graph.folder / "summary.json").read_text())["laps"]
    closest = abs(one - np.interp(times, other_times, other))[both_fly].min()
    return closest, laps[1]["bits_per_joule"] / plan_flights(given).bits_per_joule


def _track(messages):
    poses = [(convert.seconds(each.header.stamp), each.pose.pose.position) for each in messages]
    times, x, y, z = np.array([(time, at.x, at.y, at.z) for time, at in poses]).T
    return times, x + 1j * y, z


@pytest.mark.parametrize("sitl", [ARDUCOPTER.case()])
def test_two_autopilots_fly_one_site(graph, sitl):
    closest, share = fly_a_fleet(graph, sitl)
    assert closest >= 30 - 2 * 5
    assert share > 0.95
