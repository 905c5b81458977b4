import pytest
from mavlink_peer import MANUAL, dialect

QUADROTOR = {"aircraft": "quadrotor"}


@pytest.mark.parametrize(
    ("keys", "peer", "words"),
    [
        ({}, {"kind": dialect.MAV_TYPE_VTOL_TILTROTOR}, "is a MAV_TYPE_VTOL_TILTROTOR"),
        (QUADROTOR, {"kind": dialect.MAV_TYPE_HELICOPTER}, "is a MAV_TYPE_HELICOPTER"),
        ({}, {"autopilot": dialect.MAV_AUTOPILOT_PPZ}, "on MAV_AUTOPILOT_PPZ"),
        (QUADROTOR, {}, "is a fixed wing, but the scenario's aircraft is a multirotor"),
        ({}, {"kind": dialect.MAV_TYPE_HEXAROTOR}, "is a multirotor, but"),
    ],
)
def test_a_vehicle_that_cannot_fly_the_scenario_is_named_and_left_alone(rig, keys, peer, words):
    flight = rig(keys, takeoff=True, mode=MANUAL, armed=False, **peer).run(20)
    assert words in flight.problems
    assert not flight.peer.got("COMMAND_LONG")


def test_a_quadplane_is_found_out_before_it_is_armed(rig):
    flight = rig(takeoff=True, mode=MANUAL, armed=False)
    flight.peer.parameters["Q_ENABLE"] = 1
    assert "is a VTOL" in flight.run(20).problems
    assert not flight.peer.armed
