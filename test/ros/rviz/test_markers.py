import numpy as np
import pytest
from fleets import PAIRS, Troubled, fleet
from geometry_msgs.msg import Quaternion
from support import TRIANGLE, nodes, scenario
from visualization_msgs.msg import Marker

from rho_planner.ros.rviz.markers import Scene
from rho_planner.sim.closed_loop import ClosedLoop


@pytest.fixture(scope="module")
def drawn(fast):
    named = [node | {"name": f"wéll {node['name']}"} for node in nodes(TRIANGLE)]
    flight = ClosedLoop(scenario(nodes=named, no_fly=[{"x": 450, "y": 300, "radius": 50}]), fast)
    flight.fly(1)
    scene = Scene(flight.loop.estimates.learner.world)
    scene.follow(flight.aircraft.fix, Quaternion(z=0.6, w=0.8))
    return flight, scene.draw(flight.loop).markers


def texts(markers, name):
    return [m for m in markers if m.ns == name and m.type == Marker.TEXT_VIEW_FACING]


def test_labels_keep_their_spaces_and_stand_clear_of_every_line(drawn):
    _, markers = drawn
    lines = [m for m in markers if m.ns in ("fine", "coarse", "trail", "zones")]
    highest = max(point.z for line in lines for point in line.points)
    labels = texts(markers, "labels")
    assert [label.text.split("\n")[0] for label in labels] == ["well gn1", "well gn2", "well gn3"]
    for label in labels:
        assert 0.2 < label.scale.x / label.scale.z < 1
        assert label.pose.position.z - label.scale.z > highest


def test_the_status_gives_the_lap_and_the_bits_per_joule_and_the_legend_each_colour(drawn):
    flight, markers = drawn
    lap = flight.log.laps()[0]
    headline = texts(markers, "status")[0].text
    assert headline.startswith("Lap 2: 0%")
    said = float(headline.split("last lap ")[1].split()[0])
    assert said == pytest.approx(flight.log.world.bits_per_joule(lap.totals), rel=2e-3)
    keyed = [m.color for m in markers if m.ns == "legend" and m.type == Marker.LINE_STRIP]
    assert all(m.color in keyed for m in markers if m.ns in ("fine", "coarse", "trail", "zones"))


def test_the_aircraft_has_the_place_and_attitude_of_its_odometry(drawn):
    flight, markers = drawn
    (aircraft,) = (m for m in markers if m.ns == "aircraft")
    place = aircraft.pose.position
    assert (place.x, place.y) == pytest.approx(flight.loop.estimates.state.fix.position)
    assert (aircraft.type, aircraft.pose.orientation.z) == (Marker.TRIANGLE_LIST, 0.6)
    assert np.ptp([point.y for point in aircraft.points]) == pytest.approx(1)


def test_a_fleets_scenes_share_the_view(fast):
    flight, markers = Troubled(fleet(sites=PAIRS[:4]), fast), []
    flight.until(20)
    for each in flight.members:
        scene = Scene(each.loop.estimates.learner.world, None, each.number)
        scene.follow(each.aircraft.fix, Quaternion())
        markers.append(scene.draw(each.loop).markers)
        assert any(marker.ns == "sector" for marker in markers[-1])
    labels = [label.text.split("\n")[0] for own in markers for label in texts(own, "labels")]
    assert sorted(labels) == ["gn1", "gn2", "gn3", "gn4"]
    assert [bool(texts(own, "legend")) for own in markers] == [True, False]
    (first,), (second,) = (texts(own, "status") for own in markers)
    assert (first.text[:4], second.text[:4]) == ("uav1", "uav2")
    assert first.pose.position.y > second.pose.position.y
