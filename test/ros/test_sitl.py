"""Real ArduPilot and PX4."""

import numpy as np
import pytest
import shapely
from dds import TIMEOUT
from pymavlink import mavutil
from sitl import ALL, ARDUCOPTER, ARDUPLANE, CLIMBING, HOME, PX4COPTER, PX4PLANE, fly_two_laps
from station import FRAME, Station
from support import COMMAND, run

mavlink = mavutil.mavlink
AUTO, RTL, GUIDED = 10, 11, 15  # ArduPlane's
TARGETS = {
    ARDUPLANE: {"cross_track_rms": 3, "off_timetable": 2},
    CLIMBING: {"cross_track_rms": 5},
    PX4PLANE: {"cross_track_rms": 5},
    ARDUCOPTER: {"position_rms": 2, "off_timetable": 1},
    PX4COPTER: {"position_rms": 2, "off_timetable": 1},
}


@pytest.mark.parametrize(("sitl", "wind"), [sitl.case(wind) for sitl in ALL for wind in sitl.winds])
def test_two_laps(graph, sitl, wind):
    figures, _, _ = fly_two_laps(graph, sitl, wind)
    assert {key: figures[key] for key, most in TARGETS[sitl].items() if figures[key] > most} == {}
    assert figures["height_rms"] <= (5 if sitl is CLIMBING else 2)
    assert figures["share_of_plan"] >= 0.98


def start_flying(graph, sitl, **parameters):
    """Returns the bridge's process, once the aircraft is well into its lap."""
    sitl.start(graph)
    common = {"scenario": str(sitl.scenario), "use_sim_time": True}
    bridge = graph.start("mavlink_node", url=sitl.url, takeoff=True, **parameters, **common)
    graph.start("planner_node", **common)
    graph.start("link_node", **common)
    graph.listen("/diagnostics").wait(lambda: graph.figure("laps_flown") > 0.3)
    return bridge


@pytest.mark.parametrize(
    ("sitl", "hold", "guided"), [ARDUCOPTER.case((17,), (4,)), PX4COPTER.case((4, 3), (6,))]
)
def test_a_multirotor_obeys_its_pilot_and_stops_following_a_dead_bridge(graph, sitl, hold, guided):
    def spread(seconds):
        return np.ptp(station.watch(seconds)[0], axis=0).max()

    bridge, station = start_flying(graph, sitl), Station(sitl.second_url)
    station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, *hold)
    station.watch(20)
    assert spread(20) < 3
    station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, *guided)
    assert spread(60) > 100
    graph.kill(bridge)
    station.watch(100)  # ArduCopter hovers where it is; PX4 goes home
    assert spread(10) < 3


@pytest.mark.parametrize("sitl", [ARDUPLANE.case()])
def test_a_quadplane_is_refused_by_name(graph, sitl):
    sitl.start(graph, Q_ENABLE=1)
    options = ["--mavlink", sitl.url, "--takeoff", "--out", graph.folder]
    launch = graph.spawn([COMMAND, "launch", sitl.scenario, *options])
    assert launch.wait(TIMEOUT) == 2
    assert "error: the vehicle is a VTOL" in launch.log.read_text()


@pytest.mark.parametrize("sitl", [ARDUPLANE.case()])
def test_rtl_is_obeyed_and_a_dead_bridge_ends_in_a_loiter(graph, sitl):
    bridge = start_flying(graph, sitl, battery=True)
    assert graph.status("mavlink_node")["message"] == "ok"
    assert abs(graph.figure("energy_ratio") - 1) > 0.1  # the battery's, not the model's
    station = Station(sitl.second_url)
    station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, RTL)
    station.watch(80)
    places, modes = station.watch(40)
    assert modes == {RTL}
    assert np.hypot(*places.T).max() < 150

    station.command(mavlink.MAV_CMD_DO_SET_MODE, 1, GUIDED)
    assert np.hypot(*station.watch(120)[0].T).max() > 400
    graph.kill(bridge)
    station.watch(100)
    places, modes = station.watch(60)
    assert modes == {GUIDED}
    radii = np.hypot(*(places - (places.max(0) + places.min(0)) / 2).T)
    assert 50 < radii.min() < radii.max() < 130


@pytest.mark.parametrize("sitl", [ARDUPLANE.case()])
def test_an_exported_mission_uploads_and_flies(graph, sitl):
    """Of laps, with no home."""
    file, origin = graph.folder / "lap.waypoints", f"{HOME[0]},{HOME[1]}"
    assert run("export", sitl.scenario, "--out", file, "--origin", origin).returncode == 0
    sitl.start(graph)
    station = Station(sitl.url)
    station.watch(20)
    items = station.upload(file, with_home=True)
    station.start_mission()
    station.watch(100)
    places, modes = station.watch(400)
    stops = [(item.x, item.y) for item in items[2:] if item.command == mavlink.MAV_CMD_NAV_WAYPOINT]
    stops = FRAME.to_metres(np.array(stops))
    assert modes == {AUTO}
    misses = shapely.distance(shapely.LineString(stops), shapely.points(places))
    assert np.sqrt(np.mean(misses**2)) < 25
    assert shapely.distance(shapely.LineString(places), shapely.points(stops)).max() < 80
