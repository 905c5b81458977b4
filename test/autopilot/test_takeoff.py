import pytest
from mavlink_peer import ARM, GUIDED, MANUAL, RTL, SET_MODE, TAKEOFF


def test_without_the_option_it_never_arms(rig):
    flight = rig(mode=MANUAL, armed=False).run(20)
    assert (flight.peer.armed, flight.peer.mode) == (False, MANUAL)


def test_take_off_retries_until_the_heartbeat_confirms_each_step(rig):
    flight = rig(takeoff=True, mode=MANUAL, armed=False)
    flight.peer.refused, flight.peer.acknowledged_only = {ARM}, {SET_MODE}
    assert not flight.run(7).peer.got("COMMAND_LONG", SET_MODE)
    flight.peer.refused = set()
    assert (flight.run(7).peer.armed, flight.peer.mode) == (True, MANUAL)
    flight.peer.acknowledged_only = set()
    assert (flight.run(3).peer.mode, flight.bridge.is_ready) == (TAKEOFF, False)
    assert (flight.run(25).peer.mode, flight.bridge.is_ready) == (GUIDED, True)


@pytest.mark.parametrize("seconds", [2, 30])
def test_take_off_never_takes_the_mode_back(rig, seconds):
    flight = rig(takeoff=True, mode=MANUAL, armed=False).run(seconds)
    flight.peer.mode = RTL
    assert flight.run(40).peer.mode == RTL


def test_take_off_leaves_alone_a_vehicle_that_is_already_armed(rig):
    assert rig(takeoff=True, mode=RTL).run(20).peer.mode == RTL


def test_a_take_off_that_is_stuck_says_where(rig):
    flight = rig(takeoff=True, mode=MANUAL, armed=False)
    flight.peer.ceiling = 12
    assert "taking off, at 12 m" in flight.run(100).problems
    assert "stuck: taking off for 180 s, at 12 m of 100 m" in flight.run(100).problems


def test_a_vehicle_that_would_not_arm_is_not_armed_much_later(rig):
    flight = rig(takeoff=True, mode=MANUAL, armed=False)
    flight.peer.refused = {ARM}
    assert "stuck: arming" in flight.run(190).problems
    flight.peer.refused = set()
    assert not flight.run(10).peer.armed
