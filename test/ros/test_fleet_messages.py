import pytest
from fleets import PAIRS, Troubled, fleet
from std_msgs.msg import String

from rho_planner.flight.status import claim
from rho_planner.ros.fleet_messages import read_claim, read_roster, text


@pytest.fixture(scope="module")
def said(fast):
    flight = Troubled(fleet(sites=PAIRS[:4], home={"x": 0, "y": 0}), fast)
    flight.until(5)
    return claim(flight.members[1].loop)


def test_a_claim_and_its_roster_arrive_exactly(said):
    heard = read_claim(text(said), 0)
    assert text(heard) == text(said)
    for sent, got in zip(said.roster.assignments, heard.roster.assignments, strict=True):
        assert got.sector.area.equals_exact(sent.sector.area, 0)
        assert got.turn == sent.turn


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("{", "[", "Invalid JSON"),
        ("POLYGON", "POINT", "should be an area"),
        ('"period":120', '"period":-120', "period"),
    ],
)
def test_a_spoilt_roster_is_refused_with_the_cause(said, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read_roster(String(data=text(said.roster).data.replace(old, new)), 0)
