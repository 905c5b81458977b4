import numpy as np
import pytest
from errands import Homing, errand
from loggers import changed, discs, logger_site

from rho_planner import NoFeasiblePlanError, plan_flights, simulate


@pytest.mark.parametrize(
    "seed", [0, 1, pytest.param(2, marks=pytest.mark.slow), pytest.param(3, marks=pytest.mark.slow)]
)
@pytest.mark.slow_but_one_in(2)
def test_with_overheads_and_a_weak_node_it_fetches_all_in_one_sortie(fast, seed):
    given = logger_site(seed, True, count=5, side=1200, simulation={"node_offsets_db": {"gn2": -6}})
    summary = Homing(given, fast).summary()
    assert (len(summary["flights"]), any(summary["data_left"].values())) == (1, False)
    assert summary["energy"] < 1.2 * plan_flights(given).summary["energy"]


def test_a_node_that_turns_out_weak_in_the_last_seconds_gets_no_second_sortie(fast):
    radio = {"rate_table": [[0, 1e6], [12, 1e7]], "connect_time": 3}
    truth = {"node_offsets_db": {"gn1": -6}}
    given = discs(np.array([45]), np.array([100]), 3e7, radio=radio, simulation=truth)
    summary = Homing(given, fast).summary()
    assert (len(summary["flights"]), summary["data_left"]) == (1, {"gn1": 0})


def test_a_dead_node_in_range_of_home_is_looked_for_in_one_sortie(fast):
    given = discs(np.array([400]), np.array([800]), 3e7, simulation={"outages": [{"node": "gn1"}]})
    summary = (flight := Homing(given, fast)).summary()
    assert (len(summary["flights"]), summary["data_left"]) == (1, {"gn1": 3e7})
    assert flight.log.track().positions[:, 0].max() > 240


def test_it_does_not_wait_out_its_margin_at_a_node_that_is_empty(fast):
    radio = {"rate_table": [[0, 1e6], [39, 1e7]], "margin_db": 50, "connect_time": 1}
    given = discs(np.zeros(1), np.array([1000]), 2e8, radio=radio)
    assert plan_flights(given).flights[0].plan.duration > 200
    (flight := Homing(given, fast)).summary()
    assert flight.now < 35  # the link is ten times as fast


@pytest.mark.slow
def test_a_route_that_only_touches_each_disc_is_flown_without_turning_back(fast):
    given = discs(300 * np.exp(2j * np.pi * np.arange(1, 6) / 6) - 200, np.full(5, 100))
    summary = Homing(given, fast).summary()
    assert not any(summary["data_left"].values())
    assert summary["energy"] < 1.08 * plan_flights(given).summary["energy"]


def test_a_node_that_the_day_puts_out_of_reach_does_not_cancel_the_others():
    given = discs(np.array([350, -250]), np.full(2, 50), simulation={"power_factor": 1.15})
    summary = simulate(changed(given, battery_energy=15.6e3)).summary
    assert summary["data_left"] == {"gn1": 1e5, "gn2": 0}
    assert min(flight["battery_left"] for flight in summary["flights"]) >= 0.18
    with pytest.raises(NoFeasiblePlanError, match="'gn1' cannot be emptied"):
        simulate(changed(given, battery_energy=14e3))


def test_it_flies_no_more_sorties_than_it_has_batteries():
    given = discs(np.array([400, -400]), np.full(2, 50), battery_energy=19e3, batteries=1)
    summary = simulate(given).summary
    assert (len(summary["flights"]), summary["worth"]) == (1, 0.5)


@pytest.mark.slow
def test_max_distance_and_the_vertical_margin_hold_in_plans_and_in_flight(fast):
    wall = {"polygon": [[-100, -2000], [-50, -2000], [-50, 2000], [-100, 2000]], "ceiling": 50}
    keys = {"min_height": 30, "no_fly": [wall]}
    given = errand([(250, -100)], 3e8, max_distance=300, vertical_margin=15, **keys)
    (flight := Homing(given, fast)).summary()
    plan = plan_flights(given).flights[0].plan
    planned = plan.at(np.linspace(0, plan.duration, 2000)).position
    for places, error in ((planned, 0), (flight.log.track().positions, 1)):
        assert 280 < np.linalg.norm(places[:, :2] - (-200, -100), axis=1).max() < 300 + error
        assert places[abs(places[:, 0] + 75) < 25, 2].min() > 65 - error


@pytest.mark.parametrize("weights", [(1, 9), (9, 1)])
@pytest.mark.slow_but_one_in(2)
def test_when_the_battery_will_not_last_it_keeps_what_is_worth_most(weights):
    truth = {"power_factor": 1.2}
    given = discs(np.array([400, 400j]), np.full(2, 50), batteries=1, simulation=truth)
    pairs = zip(given.nodes, weights, strict=True)
    given = changed(given, nodes=[node.model_copy(update={"weight": w}) for node, w in pairs])
    needed = plan_flights(given).summary["flights"][0]["energy"] / 0.8
    summary = simulate(changed(given, battery_energy=1.03 * needed)).summary
    assert summary["worth"] == pytest.approx(0.9)
    assert summary["flights"][0]["battery_left"] >= 0.18


@pytest.mark.slow
def test_after_a_battery_that_fetched_next_to_nothing_no_other_is_asked_for(fast):
    flight = Homing(errand(data=5e8, battery_energy="9 Wh"), fast)
    while not flight.loop.needs_another_sortie:
        flight.step()
    flight.loop.progress.begin_flight(flight.loop.data_left().sum())
    flight.loop.progress.running.model(1e9 * (flight.loop.data_left() == 0), 0)  # of empty nodes
    flight.loop.progress.land(flight.now)
    assert flight.loop.data_left().any()
    assert not flight.loop.needs_another_sortie
