import pytest
from fleets import PAIRS, fleet
from support import nodes

from rho_planner import NoFeasiblePlanError
from rho_planner.flight.tasks.departure import Depart
from rho_planner.sim.fleet import ClosedFleet

GIVEN = fleet(nodes=[node | {"data": 2e8} for node in nodes(PAIRS[::2])], home={"x": 0, "y": 0})


@pytest.mark.parametrize("has_flown", [False, True])
def test_an_aircraft_with_no_way_out_does_not_try_for_ever(fast, monkeypatch, has_flown):
    """One that has flown keeps what it has fetched, and for one that has not it is an error."""
    monkeypatch.setattr(Depart, "faults", lambda task, answer: ["there is too much wind"])
    flight = ClosedFleet(GIVEN, fast)
    if not has_flown:
        with pytest.raises(NoFeasiblePlanError, match=r"uav1: .*too much wind"):
            flight.fly(None)
        return
    for member in flight.members:
        member.loop.progress.deferred = {}
    flight.fly(None)
    assert all(member.loop.has_landed for member in flight.members)
    assert flight.now < 400
