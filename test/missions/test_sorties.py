import re

import numpy as np
import pytest
from errands import assert_sorties, errand
from examples import BEST_KNOWN, SORTIES
from grounds import plan_faults, random_site
from judge import judged

from rho_planner import NoFeasiblePlanError, Scenario, plan_flights


@pytest.mark.parametrize("name", SORTIES)
def test_quality_against_the_best_known_sorties(tmp_path, name):
    plan_flights(given := SORTIES[name]()).save(tmp_path, picture=False)
    assert judged(given, *tmp_path.glob("plan*.csv")) >= 0.99 * BEST_KNOWN[name]


@pytest.mark.parametrize("aircraft", ["quadrotor", "sitl-plane"])
def test_one_sortie_in_wind_round_a_zone(aircraft):
    keys = {"wind": {"north": 4}, "no_fly": [{"x": 250, "y": 50, "radius": 80}]}
    planned = plan_flights(errand(aircraft=aircraft, **keys))
    assert len(planned.flights) == 1
    assert_sorties(planned)


@pytest.mark.parametrize("aircraft", ["quadrotor", "sitl-plane", "fixed-wing"])
@pytest.mark.parametrize("radio", [{"path_loss_exponent": 3}, {"rate_table": [[35, 1e6]]}])
def test_with_little_data_far_away_it_costs_no_more_than_the_way(aircraft, radio):
    given = errand([(4000, -100)], data=1e7, aircraft=aircraft, radio=radio)
    assert_sorties(planned := plan_flights(given))
    speed = given.aircraft.range_speed()
    assert planned.summary["energy"] < 1.05 * 8400 / speed * given.aircraft.power(speed, 0.0)


def test_over_hills():
    site = random_site(1)
    loggers = [node.model_copy(update={"data": 5e7}) for node in site.nodes]
    home = {"x": loggers[0].x + 50, "y": loggers[0].y}
    keys = {"nodes": loggers, "home": home, "no_fly": (), "aircraft": "quadrotor"}
    given = Scenario.model_validate(dict(site) | keys)
    assert_sorties(planned := plan_flights(given))
    assert plan_faults(given, planned.flights[0].plan) == []


def test_a_node_that_holds_more_than_a_battery_fetches_is_split():
    planned = plan_flights(errand(data=[1e8, 3e9, 1e8], battery_energy="12 Wh"))
    assert_sorties(planned)
    assert sum(flight.shares[:, 1].sum() > 1 for flight in planned.flights) > 1


def test_a_node_without_data_is_left_alone():
    planned = plan_flights(errand([(0, 0), (9000, 0)], data=[2e8, 0]))
    assert np.abs(planned.flights[0].positions).max() < 400


def test_a_node_out_of_reach_is_named_with_a_battery_that_would_do():
    sites = [(0, 0), (9000, 0)]
    with pytest.raises(NoFeasiblePlanError, match=r"^'gn2' cannot be emptied") as error:
        plan_flights(errand(sites, battery_energy="10 Wh"))
    enough = re.search(r"about ([\d.]+ Wh)", str(error.value))[1]
    assert_sorties(plan_flights(errand(sites, battery_energy=enough)))


def test_saving_fewer_sorties_leaves_none_of_the_old(tmp_path):
    plan_flights(errand(battery_energy="6 Wh")).save(tmp_path)
    assert len(list(tmp_path.glob("plan-*.csv"))) > 1
    plan_flights(errand()).save(tmp_path)
    assert [file.name for file in tmp_path.glob("*.csv")] == ["plan.csv"]
