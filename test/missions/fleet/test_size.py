import pytest
from errands import errand

from rho_planner import NoFeasiblePlanError, plan_flights, simulate
from rho_planner.sim.fleet import ClosedFleet

SMALL = {"sites": [(300, -100), (-700, -100)], "data": 8e7, "fleet": 2, "radio": {}}


def test_sim_flies_what_plan_plans_with_fewer_aircraft():
    given = errand(battery_energy="12 Wh", **SMALL)
    planned, flown = plan_flights(given).summary, simulate(given).summary
    assert len(planned["flights"]) == len(flown["flights"]) == 1
    assert not any(flown["data_left"].values())
    assert flown["flights"][0]["battery_left"] > 0.6
    assert flown["warnings"] == ["1 of the 2 aircraft will fly: 1 sortie(s) do the job"]


def test_an_aircraft_that_could_not_wait_for_its_turn_to_land_stays_down(fast):
    fleet = ClosedFleet(errand(battery_energy="12 Wh", **SMALL), fast)
    with pytest.raises(NoFeasiblePlanError, match="to leave home and wait for a turn to land"):
        fleet.fly(None)
    assert not any(member.loop.progress.totals.energy for member in fleet.members)
