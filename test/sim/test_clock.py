import pytest

from rho_planner.sim.clock import DEAD_AFTER, START_WITHIN, SteppedClock


def run(clock, wall_seconds, **limits):
    for _ in range(round(wall_seconds / 0.05)):
        for name, limit in limits.items():
            clock.allow(name, limit)
        clock.advance(0.05)
    return clock.time


def test_alone_it_runs_at_its_speed():
    assert run(SteppedClock(20), 3) == pytest.approx(60)


def test_it_waits_for_the_slowest_however_long_and_does_not_hurry_afterwards():
    clock = SteppedClock(20)
    assert run(clock, 10 * DEAD_AFTER, planner=7, link=9) == 7
    assert run(clock, 1, planner=1e3, link=1e3) == pytest.approx(27)
    assert run(clock, 1, planner=3) == pytest.approx(27)


def test_a_silent_follower_is_waited_for_then_left_then_taken_back():
    clock = SteppedClock(10)
    clock.allow("link", 1)
    assert run(clock, DEAD_AFTER - 0.5, planner=100) == 1
    assert run(clock, 2.5, planner=100) == pytest.approx(21, abs=1)
    assert clock.dead == ["link"]
    assert run(clock, 20, planner=100, link=30) == 30
    assert clock.dead == []


def test_its_own_suspension_kills_nobody():
    clock = SteppedClock(10)
    clock.allow("planner", 1)
    assert clock.advance(100 * DEAD_AFTER) == 1
    assert clock.dead == []


def test_the_start_waits_for_the_followers_but_not_for_ever():
    assert run(SteppedClock(10, awaited=2), 1, planner=5, link=5) == 5
    clock = SteppedClock(10, awaited=2)
    assert run(clock, START_WITHIN - 1, planner=5) == 0
    assert run(clock, 2, planner=5) == 5
