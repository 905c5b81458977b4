import numpy as np
import pytest
from errands import errand
from fleets import fleet
from support import scenario, short_lap

from rho_planner import BadInputError, evaluate, plan_flights, plan_lap, simulate
from rho_planner.model.aircraft import FixedWing


def shannon(given):
    radio = given.radio
    snr = (
        radio.tx_power
        * 10 ** ((radio.reference_gain_db - radio.noise_density_dbm_per_hz + 30) / 10)
        / radio.bandwidth
    )
    return lambda offsets, node: (
        radio.bandwidth
        * np.log2(1 + snr / np.linalg.norm(offsets, axis=-1) ** radio.path_loss_exponent)
    )


def disc(offsets, node):
    return 1e6 * (np.hypot(offsets[..., 0], offsets[..., 1]) < 200)


@pytest.mark.parametrize(
    "make",
    [scenario, errand, lambda: fleet(2), lambda: scenario(min_height=50, aircraft="quadrotor")],
)
def test_the_built_in_formulas_give_the_built_in_plans(make):
    given = make()
    own = plan_flights(
        given, rate=shannon(given), power=lambda *motion: given.aircraft.power(*motion)
    )
    assert own.bits_per_joule == pytest.approx(plan_flights(given).bits_per_joule, rel=0.01)


def test_a_beam_draws_the_route_to_its_side_and_is_scored_exactly():
    def beam(offsets, node):
        north = offsets[..., 1] / np.linalg.norm(offsets, axis=-1)
        return 1e6 * np.log2(1 + 1e6 * (0.01 + np.maximum(north, 0) ** 4) / (offsets**2).sum(-1))

    lap = plan_lap(scenario([(0, 0)], aircraft="quadrotor", period=60), rate=beam)
    assert lap.positions[:, 1].min() > 50
    offsets = np.column_stack([lap.positions, lap.heights])
    assert lap.summary["bits"]["gn1"] == pytest.approx(
        60 * beam(offsets, "gn1")[1:].mean(), rel=0.002
    )
    assert lap.summary["upper_bound"] is None


def test_a_rate_with_an_edge_is_planned_for_and_flown():
    lap = plan_lap(short_lap(), rate=disc)
    assert min(lap.summary["bits"].values()) > 0.6 * 80 / 3 * 1e6
    assert simulate(short_lap(), rate=disc).bits_per_joule > 0.9 * lap.bits_per_joule


def test_a_subclass_with_its_own_power_is_optimised_for():
    class Slow(FixedWing):
        def level_power(self, airspeed, acceleration):
            return 100 + 5 * (airspeed - 9.0) ** 2 + 0 * acceleration

    lap = plan_lap(scenario([(0, 0)], aircraft=Slow(), period=60))
    assert np.linalg.norm(lap.velocities, axis=1).mean() == pytest.approx(9, abs=0.5)
    with pytest.raises(BadInputError, match="paper does not model a power of your own"):
        plan_lap(scenario(aircraft=Slow()), method="paper")


def test_what_a_function_replaces_is_named_and_the_overheads_still_count():
    given = scenario(radio={"tx_power": 1, "efficiency": 0.5})
    times, still = np.arange(11.0), np.tile([0.0, 0.0], (11, 1))
    score = evaluate(
        given, times, still + np.outer(times, (10, 0)), np.tile([1, 0, 0], (10, 1)), rate=disc
    )
    assert score.bits == pytest.approx([0.5 * 10 * 1e6, 0, 0])
    assert any(
        "disc" in text and "the place of radio.tx_power" in text
        for text in score.summary["warnings"]
    )


def fails(*given):
    raise KeyError("gn9")


@pytest.mark.parametrize(
    ("functions", "cause"),
    [
        ({"rate": fails}, r"rate: fails raised KeyError \('gn9'\) .* node 'gn1' at the offset"),
        (
            {"rate": lambda q, node: np.where(q[..., 0] > 500, np.nan, 1)},
            r"NaN for node 'gn1' at the offset \(5",
        ),
        ({"rate": lambda q, node: -q[..., 2]}, "a negative value, -100, for node 'gn1'"),
        ({"rate": lambda q, node: q}, r"returned the shape \(\d+, 3\)"),
        ({"rate": 5}, "rate: should be a function, not 5"),
        ({"power": fails}, "power: fails raised KeyError .* an airspeed of 5 m/s"),
        ({"power": lambda v, a, c: 100.0}, r"returned the shape \(\)"),
        (
            {"power": lambda v, a, c: np.where(a > 2, np.inf, 1)},
            "infinity for .* an acceleration of 2",
        ),
        ({"power": lambda v, a, c: 0 * v}, "returned 0 for level flight"),
    ],
)
@pytest.mark.parametrize("call", [plan_lap, simulate])
def test_a_function_that_fails_is_named_with_its_input(call, functions, cause):
    with pytest.raises(BadInputError, match=cause):
        call(scenario(), **functions)


def test_a_multirotor_keeps_moving_where_the_rate_is_level():
    given = scenario([(0, 0)], aircraft="quadrotor", period=60)
    least = given.aircraft.power(given.aircraft.cruise_speed, 0.0)
    assert plan_lap(given, rate=disc).bits_per_joule == pytest.approx(1e6 / least, rel=0.01)
