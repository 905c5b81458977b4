import pytest
from fleets import PAIRS, Troubled, fleet
from std_msgs.msg import String

from rho_planner.flight.status import aircraft_report
from rho_planner.ros.messages.fleet_messages import read_aircraft_report, read_fleet_state, text


@pytest.fixture(scope="module")
def said(fast):
    flight = Troubled(fleet(sites=PAIRS[:4], home={"x": 0, "y": 0}), fast)
    flight.until(5)
    return aircraft_report(flight.members[1].loop)


def test_a_report_and_its_fleet_state_arrive_exactly(said):
    heard = read_aircraft_report(text(said), 0)
    assert text(heard) == text(said)
    for sent, got in zip(said.fleet_state.assignments, heard.fleet_state.assignments, strict=True):
        assert got.sector.area.equals_exact(sent.sector.area, 0)
        assert got.reservation == sent.reservation


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("{", "[", "Invalid JSON"),
        ("POLYGON", "POINT", "should be an area"),
        ('"period":120', '"period":-120', "period"),
    ],
)
def test_a_spoilt_fleet_state_is_refused_with_the_cause(said, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read_fleet_state(String(data=text(said.fleet_state).data.replace(old, new)), 0)
