import json

import pytest

from rho_planner import BadInputError
from rho_planner.formats.scenario_file import scenario_of_parameter
from rho_planner.model.changes import changed_keys, check_change

NODES = [{"latitude": 47 + k / 500, "longitude": 8, "elevation": 500 + 9 * k} for k in range(3)]
KEYS = {"nodes": NODES[:2], "home": {"latitude": 47, "longitude": 8.002}, "aircraft": "quadrotor"}


def changed(first=None, **keys):
    old = scenario_of_parameter(json.dumps(KEYS | (first or {})), None)
    return old, scenario_of_parameter(json.dumps(KEYS | (first or {}) | keys), None, old)


def test_one_more_node_moves_neither_the_origin_nor_the_height_of_zero():
    old, new = changed(nodes=NODES)
    check_change(old, new)
    assert (new.home, new.nodes[:2], new.datum) == (old.home, old.nodes, 509)
    assert not changed_keys(*changed())


@pytest.mark.parametrize(
    ("first", "keys", "key"),
    [
        ({}, {"origin": {"latitude": 47, "longitude": 8}}, "origin: stays at 47.0010000"),
        ({}, {"origin": {"elevation": 520}}, "z = 0 stays 509 m"),
        ({}, {"home": None}, "home: required"),
        ({}, {"fleet": 2}, "fleet: its size"),
        ({"fleet": 2}, {"aircraft": "sitl-plane"}, "aircraft: a fleet's"),
    ],
)
def test_what_a_mission_rests_on_stays(first, keys, key):
    with pytest.raises(BadInputError, match=key):
        check_change(*changed(first, **keys))
