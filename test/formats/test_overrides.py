import pytest

from rho_planner import load_scenario

SITE = """
nodes: [{name: a, x: 0, y: 0, elevation: 400}, {name: b, x: 500, y: 0, elevation: 400}]
origin: {latitude: 47, longitude: 8}
home: {x: 10, y: 20, elevation: 410}
radio: {bandwidth: 125000, tx_power: 0.025}
fleet: 2
geofence: {x: 0, y: 0, radius: 5000}
battery_energy: {capacity_mah: 5000, voltage: 10}
simulation: {seed: 3, wind: {east: 2, north: 1}}
"""


@pytest.mark.parametrize(
    ("key", "change", "expected"),
    [
        ("radio", {"tx_power": 0.01}, {"tx_power": 0.01, "bandwidth": 125000}),
        ("simulation", {"wind": {"east": 5}}, {"seed": 3, "wind": {"east": 5, "north": 1}}),
        ("fleet", {"separation": 80}, {"size": 2, "separation": 80}),
        ("home", {"x": 50}, {"x": 50, "y": 20, "elevation": 410}),
        ("home", {"latitude": 47, "longitude": 8}, {"x": 0, "y": 0}),
        ("geofence", {"radius": 4000}, {"x": 0, "radius": 4000}),
        ("geofence", {"polygon": [[-900, -900], [2000, 0], [0, 2000]]}, {"radius": None}),
    ],
)
def test_a_mapping_changes_only_the_keys_that_it_names(write, key, change, expected):
    section = getattr(load_scenario(write("s.yaml", SITE), **{key: change}), key).model_dump()
    assert {name: section[name] for name in expected} == expected


def test_a_battery_keeps_its_capacity_at_another_voltage(write):
    loaded = load_scenario(write("s.yaml", SITE), battery_energy={"voltage": 20})
    assert loaded.battery_energy == 100 * 3600


@pytest.mark.parametrize(
    ("given", "change", "expected"),
    [
        ("quadrotor", {"mass": 3}, {"model": "rotary_wing", "mass": 3}),
        ("sitl-plane", {"max_speed": 24}, {"min_speed": 16, "max_speed": 24}),
        ("sitl-plane", {"endurance_speed": 20, "endurance_power": 100}, {"c2": 1500, "mass": 2}),
        ("{endurance_speed: 20, endurance_power: 100}", {"c1": 0.1}, {"c1": 0.1, "c2": 1500}),
        ("sitl-plane", {"model": "rotary_wing"}, {"min_speed": 0}),
    ],
)
def test_an_aircraft_is_changed_however_it_was_given(write, given, change, expected):
    file = write("s.yaml", f"{SITE}aircraft: {given}")
    aircraft = load_scenario(file, aircraft=change).aircraft.model_dump()
    assert {name: aircraft[name] for name in expected} == expected
