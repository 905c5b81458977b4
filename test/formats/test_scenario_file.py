import numpy as np
import pytest
from support import CONFIG

from rho_planner import BadInputError, load_scenario
from rho_planner.formats.resolved import dump_scenario

NODE = "nodes: [{name: a, x: 0, y: 0}]\n"
BOMB = "a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n"
    for old, new in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nodes: required"),
        ("nodes: []", "nodes: at least one node"),
        ("period: 5", "nodes: required"),
        ("nodes: [{name: a, x: 0\n", "line 2: bad YAML"),
        (NODE + "radio:\n\tbandwidth: 5", "line 3: bad YAML: a tab"),
        (NODE + "perod: 5", "perod: unknown key; the nearest known one is period"),
        (
            NODE + "aircraft: {max_sped: 5}",
            "aircraft.max_sped: unknown key; the nearest known one is max_speed",
        ),
        (
            NODE + "simulation: {wind: {est: 5}}",
            "simulation.wind.est: unknown key; the nearest known one is east",
        ),
        (
            "nodes: [{name: a, x: 0, y: 0, wieght: 2}]",
            "nodes[0].wieght: unknown key; the nearest known one is weight",
        ),
        ("nodes: [{name: a, x: .nan, y: 0}]", "nodes[0].x: should be a finite number"),
        (NODE + "altitude: inf", "altitude: should be a finite number"),
        (NODE + "altitude: true", "altitude: should be a finite number"),
        (NODE + "altitude:", "altitude: should be a finite number"),
        (NODE + "fleet: 2.5", "fleet.size: should be a whole number, not '2.5'"),
        (NODE + "period: -5", "period: should be auto or from 0.1 to 14400 s, not '-5'"),
        (NODE + "period: 1\nperiod: 2", "line 3: period: given twice"),
        (
            NODE + "aircraft: {min_speed: 40}",
            "aircraft: min_speed (40) must be below max_speed (30)",
        ),
        (NODE + "aircraft: {model: blimp}", "fixed_wing or rotary_wing"),
        (NODE + "aircraft: blimp", "aircraft: 'blimp' is no preset"),
        (NODE + "horizon: {execute: 130}", "horizon: execute (130) must not be above window (120)"),
        (NODE + "horizon: {fine_segment: 0.001}", "raise horizon.fine_segment"),
        ("nodes: [{name: a, x: 0, y: 0}, {name: a, x: 1, y: 0}]", "nodes: duplicate name 'a'"),
        (
            "nodes: [{latitude: 48, longitude: 2}, {latitude: 40, longitude: -74}]",
            "the limit is 200 km",
        ),
        ("nodes: [{x: 0, y: 0}, {latitude: 1, longitude: 1}]", "origin: needed"),
        (
            "nodes: [{latitude: 100, longitude: 1}]",
            "nodes[0].latitude: '100' is beyond ±90 degrees; latitude and",
        ),
        ("nodes: [" + "{x: 0, y: 0}, " * 1001 + "]", "nodes: should have at most 1000 items"),
        ("nodes: missing.csv", "missing.csv: No such file"),
        ("nodes: [[1, 2]]", "nodes[0]: should be a mapping"),
        (NODE + "no_fly: [{x: 0, y: 0}]", "no_fly[0]: give either"),
        (
            NODE + "geofence: {polygon: [[0, 0], [1, 1], [2, 2]]}",
            "geofence: the polygon encloses no area",
        ),
        (NODE + "simulation: {outages: [{node: b}]}", "simulation.outages: no node is named 'b'"),
        (BOMB, "aliases included"),
        ("a: &a [*a]", "unknown alias"),
        ("[" * 50, "20 levels"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\x81", "not a text file"),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_bad_input_gets_one_line_with_the_key_and_the_cause(write, text, message):
    with pytest.raises(BadInputError) as refusal:
        load_scenario(write("s.yaml", text))
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_numbers_are_numbers_and_names_are_text(write):
    names = ["007", "no", "1e3", "null", "12:30"]
    text = "radio: {bandwidth: 2e6}\nnodes:\n" + "".join(
        f"- {{name: {name}, x: 010, y: 1e3}}\n" for name in names
    )
    scenario = load_scenario(write("s.yaml", text))
    assert scenario.radio.bandwidth == 2e6
    assert [(node.name, node.x, node.y) for node in scenario.nodes] == [
        (name, 10, 1000) for name in names
    ]
    assert load_scenario(write("again.yaml", dump_scenario(scenario))) == scenario


def test_anchors_and_merges(write):
    text = "nodes:\n- &a {name: a, x: 1, y: 2, weight: 3}\n- {<<: *a, name: b}\n"
    assert load_scenario(write("s.yaml", text)).nodes[1].weight == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(write, encoding):
    path = write("s.yaml", "nodes:\r\n- {name: Mühle, x: 0, y: 0}\r\n", encoding)
    assert load_scenario(path).nodes[0].name == "Mühle"


def test_the_defaults_are_the_commented_example():
    assert load_scenario() == load_scenario(CONFIG / "paper-600.yaml")


def test_a_named_file_is_relative_to_the_scenario(write):
    write("site/nodes.csv", "id,x,y\na,5,600\n")
    assert load_scenario(write("site/s.yaml", "nodes: nodes.csv")).nodes[0].y == 600


@pytest.mark.parametrize(
    ("first", "second", "metres"),
    [
        ((0, 179.995), (0, -179.995), 1113.195),
        ((89.995, 10), (89.995, -170), 1116.940),
        ((-45, 7), (-45.01, 7), 1111.319),
    ],
)
def test_distances_are_right_across_the_antimeridian_and_the_pole(first, second, metres):
    given = [
        {"latitude": latitude, "longitude": longitude} for latitude, longitude in (first, second)
    ]
    a, b = load_scenario(nodes=given).nodes
    assert np.hypot(a.x - b.x, a.y - b.y) == pytest.approx(metres, abs=0.005)
