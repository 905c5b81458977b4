"""Each objective against a case whose answer is known."""

import numpy as np
import pytest
from errands import errand
from judge import rate
from support import scenario

from rho_planner import BadInputError, plan_flights, plan_lap, simulate


def rate_at(given, metres, node=0):
    first = given.nodes[node]
    places = np.column_stack([first.x + np.atleast_1d(metres), first.y + 0 * np.atleast_1d(metres)])
    return rate(given, first, np.insert(places, 2, given.altitude, axis=1))


def best_circle(given, node):
    """Bit/J of a fixed wing round one node, by brute force."""
    radius, speed = np.linspace(50, 300, 251)[:, None], np.linspace(10, 30, 201)
    turning = speed**2 / radius
    value = rate_at(given, radius[:, 0], node)[:, None] / given.aircraft.power(speed, turning)
    return value[turning <= given.aircraft.max_acceleration].max()


def test_the_sum_circles_the_node_that_is_worth_most():
    nodes = [{"name": "a", "x": 0, "y": 0}, {"name": "b", "x": 5000, "y": 0, "weight": 2}]
    given = scenario(nodes=nodes, objective="sum-efficiency", period=300)
    summary = plan_lap(given).summary
    assert summary["objective_value"] == pytest.approx(2 * best_circle(given, 1), rel=0.005)
    assert summary["bits"]["a"] == 0


def test_the_rate_hovers_at_each_of_two_nodes_and_dashes_between_them():
    """With no limit on acceleration, that is the proved optimum of Wu, Xu and Zhang (2018)."""
    aircraft = {"model": "rotary_wing", "max_acceleration": 50}
    given = scenario(
        [(0, 0), (900, 0)],
        objective="max-min-rate",
        aircraft=aircraft,
        period=200,
        radio={"tx_power": 1e-4},
    )
    on_the_way = rate_at(given, np.linspace(0, 450, 1000)).mean()
    best = (60 * on_the_way + 140 * rate_at(given, 0.0)[0]) / 200 / 2
    assert plan_lap(given).summary["objective_value"] == pytest.approx(best, rel=0.005)


def test_the_least_time_is_a_dash_to_the_edge_of_the_range_and_back():
    radio = {"rate_table": [[19, 1e6]], "shadowing_db": 0, "path_loss_exponent": 2.6}
    given = errand([(2800, -100)], 1e5, radio=radio, objective="min-time")
    metres = np.linspace(0, 500, 5001)
    way = 3000 - metres[rate_at(given, metres) > 0].max()
    (flight,) = plan_flights(given).flights
    assert flight.times[-1] == pytest.approx(2 * (way / 30 + 30 / 3), rel=0.03)


def test_haste_stops_at_the_battery_and_holds_in_flight():
    def flown(call, **keys):
        (flight,) = call(errand(data=5e7, sites=[(900, 0), (0, 900)], **keys)).summary["flights"]
        return flight

    thrifty, hasty = flown(plan_flights), flown(plan_flights, objective="min-time")
    battery = (thrifty["energy"] + hasty["energy"]) / 2 / 0.8
    limited = flown(plan_flights, objective="min-time", battery_energy=battery)
    assert hasty["duration"] < limited["duration"] < thrifty["duration"]
    assert limited["battery_left"] >= 0.2
    assert flown(simulate, objective="min-time")["duration"] < 0.97 * flown(simulate)["duration"]


@pytest.mark.parametrize(
    ("make", "objective", "cause"),
    [
        (scenario, "min-time", "min-time is for sorties"),
        (errand, "sum-efficiency", "sum-efficiency is for laps"),
        (scenario, "fastest", "objective: should be 'max-min-efficiency', "),
    ],
)
def test_an_objective_must_suit_the_job(make, objective, cause):
    with pytest.raises(BadInputError, match=cause):
        make(objective=objective)
