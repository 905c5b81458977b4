import numpy as np
import pytest
import yaml
from support import CONFIG, TRIANGLE, densely, paper_600, plan_of, scenario

from rho_planner import load_scenario, plan_lap
from rho_planner.model.world import World
from rho_planner.ros.rviz.view import ASPECT, SCREEN_UP, UNITS, View

SITES = {
    "paper": paper_600(),
    "small": load_scenario(CONFIG / "sitl-copter.yaml"),
    "one node": scenario([(5e5, 6e6)]),
    "in a vast fence": scenario(geofence={"x": 0, "y": 0, "radius": 1e5}),
    "zones": scenario(TRIANGLE, no_fly=[{"x": 450, "y": 0, "radius": 300}]),
}


@pytest.mark.parametrize("name", SITES)
def test_the_lap_is_in_the_picture_and_is_no_speck(name):
    given = SITES[name]
    view, places = View.of(World.of(given)), densely(plan_of(plan_lap(given))).position
    points = np.pad(places.reshape(-1, 2), ((0, 0), (0, 1)), constant_values=given.altitude)
    seen = (points - view.focus) @ np.array([[1 / ASPECT, 0, 0], SCREEN_UP]).T / view.unit / UNITS
    assert abs(seen).max() < 0.6
    assert np.ptp(seen, axis=0).max() > 0.4


def test_the_layout_follows_the_site():
    view = View.of(World.of(scenario([(1e4, 2e4), (1.04e4, 2.03e4)], aircraft="quadrotor")))
    manager = yaml.safe_load(view.fit((CONFIG / "planner.rviz").read_text()))[
        "Visualization Manager"
    ]
    camera, grid = manager["Views"]["Current"], manager["Displays"][0]
    assert camera["Focal Point"] == {"X": 1.02e4, "Y": 2.015e4, "Z": 50}
    assert 500 < camera["Distance"] < 1000
    assert (grid["Name"], grid["Offset"]) == ("Grid (50 m)", {"X": 1.02e4, "Y": 2.015e4, "Z": 0})


def test_one_layout_shows_every_aircraft_of_a_fleet():
    view, shipped = View.of(World.of(scenario())), (CONFIG / "planner.rviz").read_text()

    def topics(layout):
        displays = yaml.safe_load(layout)["Visualization Manager"]["Displays"]
        return [one["Topic"]["Value"] for one in displays if "Topic" in one]

    wanted = [f"uav{number}/{topic}" for number in (1, 2) for topic in topics(shipped)]
    assert topics(view.fit(shipped, ["uav1", "uav2"])) == wanted
