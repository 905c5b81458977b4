"""What replanning must achieve on paper-600 when the truth is not the model."""

import numpy as np
import pytest
from support import paper_600, read_columns, scenario

from rho_planner import plan_lap, simulate
from rho_planner.model.world import World
from rho_planner.sim.closed_loop import ClosedLoop

ROUGH = {"rician_k_db": 5, "gust": 2}


def laps(count=3, key="bits_per_joule", open_loop=False, **truth):
    flight = simulate(paper_600(simulation=truth), laps=count, open_loop=open_loop)
    return [lap[key] for lap in flight.summary["laps"]]


def test_in_calm_air_the_plan_is_achieved_and_flight_csv_bears_it_out(tmp_path):
    flight = simulate(
        paper_600(simulation={"start": {"x": -800, "y": 4000, "vx": -20, "vy": 5}}), laps=2
    )
    flight.save(tmp_path)
    columns, world = read_columns(tmp_path / "flight.csv"), World.of(paper_600())
    assert [lap for lap, _ in zip(*np.unique(columns["lap"], return_index=True), strict=True)] == [
        0,
        1,
        2,
    ]
    assert (np.diff(columns["lap"]) >= 0).all()
    assert np.diff(columns["t"]).max() <= 0.5
    seconds = np.append(np.diff(columns["t"]), 0) * (columns["lap"] == 2)
    power = world.aircraft.power(
        np.hypot(columns["vx"], columns["vy"]), np.hypot(columns["ax"], columns["ay"])
    )
    shares = np.column_stack([columns[f"share_{name}"] for name in world.names])
    bits = seconds @ (shares * world.channel.rates(np.column_stack([columns["x"], columns["y"]])))
    first, second = (lap["bits_per_joule"] for lap in flight.summary["laps"])
    assert seconds.sum() == pytest.approx(600)
    assert bits.min() / (seconds @ power) == pytest.approx(second, rel=0.003)
    assert min(first, second) > 0.99 * plan_lap(paper_600()).bits_per_joule


def test_the_same_scenario_gives_the_same_flight():
    given = scenario(simulation=ROUGH)
    assert simulate(given).summary["laps"] == simulate(given).summary["laps"]


def test_a_weak_node_is_learnt_and_open_loop_does_not_learn():
    first, _, third = laps(node_offsets_db={"gn3": -20})
    assert first > 0.85 * 1524.8
    assert third > 0.97 * 1524.8
    assert laps(1, open_loop=True, node_offsets_db={"gn3": -20})[0] == pytest.approx(
        735.6, rel=0.03
    )


def test_a_wind_is_learnt():
    assert laps(wind={"east": 8, "north": -3})[2] > 0.97 * 2007.5


def test_a_dead_node_is_set_aside():
    third = simulate(paper_600(simulation={"outages": [{"node": "gn3"}]}), laps=3).summary["laps"][
        2
    ]
    assert (third["bits_per_joule"], third["silent"]) == (0, ["gn3"])
    assert third["live_bits_per_joule"] > 0.96 * 2435.2


def test_an_outage_in_fading_and_gusts(fast):
    flight = ClosedLoop(
        paper_600(simulation=ROUGH | {"outages": [{"node": "gn3", "start": 100, "end": 400}]}), fast
    )
    aside = []
    while flight.now < 400 + 120:
        flight.step()
        aside += [flight.now] * (not flight.loop.estimates.belief.live[2])
    assert 100 < aside[0] < aside[-1] < 400 + 10
    third = flight.fly(3).laps()[2]
    assert flight.log.world.bits_per_joule(third.totals) > 0.97 * laps(**ROUGH)[2]


@pytest.mark.parametrize("seed", range(3))
def test_gusts_never_take_the_airspeed_below_a_stall_speed_that_binds(fast, seed):
    aircraft = {"c1": 0.006, "c2": 1890, "min_speed": 16, "max_speed": 28, "max_acceleration": 5}
    flight = ClosedLoop(scenario(aircraft=aircraft, simulation={"gust": 2, "seed": seed}), fast)
    while flight.loop.progress.laps.ended < 2:
        flight.step()
        assert abs(flight.aircraft.velocity - flight.aircraft.wind) > 16


@pytest.mark.parametrize(
    "keys",
    [
        {"aircraft": "quadrotor"},
        {
            "no_fly": [{"x": 450, "y": 50, "radius": 150}],
            "geofence": {"x": 450, "y": 300, "radius": 750},
            "margin": 5,
        },
        {"period": "auto", "max_period": 200},
    ],
)
def test_rotors_zones_and_a_chosen_period_are_flown_as_planned(keys):
    flown = simulate(scenario(**keys)).summary["laps"][0]["bits_per_joule"]
    assert flown == pytest.approx(plan_lap(scenario(**keys)).bits_per_joule, rel=0.02)
