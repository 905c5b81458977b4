"""Real ArduPlane. These use its fixed ports, so run them in a network namespace of their own."""

import time

import numpy as np
import pytest
import shapely
from pymavlink import mavutil, mavwp
from sitl import HOME, SCENARIO, SECOND_URL, URL, fly_two_laps, needs_arduplane, start_sitl
from support import run

from rho_planner.formats.geodesy import LocalFrame
from rho_planner.model.scenario import Origin

pytestmark = needs_arduplane
mavlink = mavutil.mavlink
FRAME = LocalFrame(Origin(latitude=HOME[0], longitude=HOME[1]))
AUTO, RTL, GUIDED = 10, 11, 15


class Station:
    """A ground station on a port of its own."""

    def __init__(self, url):
        self.link = mavutil.mavlink_connection(url, retries=20)
        assert self.link.wait_heartbeat(timeout=30)
        self.command(
            mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT, 5e5
        )

    def command(self, command, *parameters):
        self.link.mav.command_long_send(1, 1, command, 0, *parameters, *[0] * (7 - len(parameters)))

    def watch(self, seconds):
        """Where the vehicle goes from now, and the modes that it is in."""
        while self.link.recv_msg():
            pass
        places, modes = [], set()
        while len(places) < 2 * seconds:
            message = self.link.recv_match(
                type=["GLOBAL_POSITION_INT", "HEARTBEAT"], blocking=True, timeout=10
            )
            if message.get_type() == "GLOBAL_POSITION_INT":
                places.append((message.lat / 1e7, message.lon / 1e7))
            elif message.get_srcComponent() == 1:
                modes.add(message.custom_mode)
        return FRAME.to_metres(np.array(places)), modes


@pytest.mark.parametrize("wind", [0, 5])
def test_two_laps(graph, wind):
    figures, _, _ = fly_two_laps(graph, wind)
    assert figures["cross_track_rms"] <= 3
    assert figures["off_timetable"] <= 2
    assert figures["share_of_plan"] >= 0.95


def test_rtl_is_obeyed_and_a_dead_bridge_ends_in_a_loiter(graph):
    start_sitl(graph)
    common = {"scenario": str(SCENARIO), "use_sim_time": True}
    bridge = graph.start("mavlink_node", takeoff=True, battery=True, **common)
    graph.start("planner_node", **common)
    graph.start("link_node", **common)
    graph.listen("/diagnostics").wait(lambda: graph.figure("laps_flown") > 0.3)
    assert graph.status("mavlink_node")["message"] == "ok"
    assert abs(graph.figure("energy_ratio") - 1) > 0.1  # the battery's, not the model's
    station = Station(SECOND_URL)
    station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, RTL)
    station.watch(80)
    places, modes = station.watch(40)
    assert modes == {RTL}
    assert np.hypot(*places.T).max() < 150

    station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, GUIDED)
    assert np.hypot(*station.watch(120)[0].T).max() > 400
    bridge.kill()
    station.watch(100)
    places, modes = station.watch(60)
    assert modes == {GUIDED}
    radii = np.hypot(*(places - (places.max(0) + places.min(0)) / 2).T)
    assert 50 < radii.min() < radii.max() < 130


def test_an_exported_mission_uploads_and_flies(graph):
    file = graph.folder / "lap.waypoints"
    assert (
        run("export", SCENARIO, "--out", file, "--origin", f"{HOME[0]},{HOME[1]}").returncode == 0
    )
    mission = mavwp.MAVWPLoader(1, 1)
    mission.load(str(file))
    start_sitl(graph)
    station = Station(URL)
    station.watch(20)
    station.link.waypoint_count_send(mission.count())
    while (
        reply := station.link.recv_match(
            type=["MISSION_REQUEST", "MISSION_ACK"], blocking=True, timeout=10
        )
    ).get_type() != "MISSION_ACK":
        station.link.mav.send(mission.wp(reply.seq))
    assert reply.type == mavlink.MAV_MISSION_ACCEPTED
    end = time.monotonic() + 30
    while not station.link.motors_armed() and time.monotonic() < end:
        station.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        station.watch(3)
    station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, AUTO)
    station.watch(100)
    places, modes = station.watch(400)
    stops = FRAME.to_metres(
        np.array([(item.x, item.y) for item in mission.wpoints[2:] if item.command == 16])
    )
    assert modes == {AUTO}
    assert (
        np.sqrt(np.mean(shapely.distance(shapely.LineString(stops), shapely.points(places)) ** 2))
        < 25
    )
    assert shapely.distance(shapely.LineString(places), shapely.points(stops)).max() < 80
