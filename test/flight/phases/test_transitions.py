from itertools import groupby

from watched import BEGIN, END

from rho_planner.flight import commands


def phases(flight, until):
    seen = []
    while flight.now < until:
        flight.step()
        seen.append(flight.loop.phase.name)
    return [name for name, _ in groupby(seen)]


def test_from_the_start_to_a_lap_and_back_onto_it(flight):
    assert flight.loop.phase.name == "Surveying"
    assert phases(flight, END) == ["Waiting", "Joining", "OnLap"]
    flight.aircraft.position += 2500
    assert phases(flight, END + 200)[-3:] == ["Waiting", "Joining", "OnLap"]


def test_without_odom_it_waits_with_its_pattern(flight):
    flight.send_fix = lambda fix: None
    assert phases(flight, BEGIN) == ["Waiting"]
    assert len(flight.requests) == 1


def test_a_failure_holds_until_the_retry_or_a_request(flight, fast):
    flight.method = None
    assert phases(flight, 2.5) == ["Holding"]
    assert [round(time) for time, _ in flight.requests] == [0, 1, 2]
    flight.method = fast
    commands.replan(flight.loop)
    assert phases(flight, 2.8) == ["Waiting", "Joining"]
