import numpy as np
import pytest
from best_known import BEST_KNOWN, LAPS
from hypothesis import given, settings
from hypothesis import strategies as st
from judge import judged
from support import (
    assert_flyable,
    nodes,
    paper_600,
    plan_of,
    scenario,
)

from rho_planner import NoFeasiblePlanError, load_scenario, plan_lap
from rho_planner.model.values import to_vectors


def test_one_node_gets_the_circle_of_zeng_and_zhang():
    """Table I of "Energy-Efficient UAV Communication with Trajectory Optimization" (2017)."""
    radio = {"reference_gain_db": -50, "noise_density_dbm_per_hz": -170}
    lap = plan_lap(scenario([(0, 0)], period=39.4, aircraft="light-fixed-wing", radio=radio))
    assert np.linalg.norm(lap.positions, axis=1) == pytest.approx(158, rel=0.01)
    assert np.linalg.norm(lap.velocities, axis=1) == pytest.approx(25.2, rel=0.01)
    assert lap.summary["energy"] / 39.4 == pytest.approx(119.1, rel=0.005)
    assert lap.bits_per_joule == pytest.approx(68560, rel=0.001)


@pytest.mark.parametrize("name", [name for name in LAPS if name != "twenty nodes"])
def test_quality_against_the_best_known_laps(name, tmp_path):
    lap = plan_lap(LAPS[name]())
    lap.save(tmp_path, picture=False)
    assert judged(lap.scenario, tmp_path / "plan.csv") == pytest.approx(
        lap.bits_per_joule, rel=1e-4
    )
    share = 0.99 if name in ("wind", "zones", "a multirotor", "a hundred nodes") else 0.995
    assert share * BEST_KNOWN[name] <= lap.bits_per_joule <= lap.summary["upper_bound"]
    assert BEST_KNOWN[name] <= lap.summary["upper_bound"]


def test_quality_on_twenty_nodes_is_judged_over_many_searches(tmp_path):
    """One search spreads by 0.2 %, and the processor's rounding decides where it ends."""
    given, best = LAPS["twenty nodes"](), BEST_KNOWN["twenty nodes"]
    places = np.array([complex(node.x, node.y) for node in given.nodes])
    turned = (nodes(to_vectors(places * np.exp(0.5j * k))) for k in range(32))
    laps = [plan_lap(paper_600(nodes=each, period=given.period)) for each in turned]
    shares = np.array([lap.bits_per_joule for lap in laps]) / best
    assert shares.mean() >= 0.995
    assert best <= laps[0].summary["upper_bound"]
    laps[0].save(tmp_path, picture=False)
    assert judged(given, tmp_path / "plan.csv") == pytest.approx(laps[0].bits_per_joule, rel=1e-4)


def test_a_rotary_wing_hovers_where_that_takes_least_power():
    lap = plan_lap(scenario([(50, 70)], aircraft={"model": "rotary_wing", "induced_power": 0.5}))
    assert np.linalg.norm(lap.positions - [50, 70], axis=1).max() < 5
    assert lap.summary["energy"] / 160 == pytest.approx(79.86 + 0.5, rel=0.002)


coordinate = st.floats(0, 2000)


sites = st.one_of(
    st.lists(st.tuples(coordinate, coordinate), min_size=1, max_size=6),
    st.lists(st.tuples(coordinate, st.just(0.0)), min_size=2, max_size=6),
    st.lists(st.just((7.0, 7.0)), min_size=1, max_size=3),
)


aircraft = st.one_of(
    st.just("quadrotor"),
    st.fixed_dictionaries(
        {
            "min_speed": st.floats(3, 24),
            "max_speed": st.floats(25, 45),
            "max_acceleration": st.floats(1, 8),
        }
    ),
)


horizon = st.builds(
    lambda execute, ratio: {"execute": execute, "window": execute * ratio},
    st.floats(7, 90),
    st.floats(1, 3),
)


@settings(max_examples=60)
@given(sites, st.floats(3, 300), aircraft, horizon, st.one_of(st.just(0), st.floats(-15, 15)))
@pytest.mark.slow
def test_any_open_sky_gives_a_verified_plan_unless_the_lap_is_too_short(
    sites, period, aircraft, horizon, wind
):
    given = scenario(sites, period=period, aircraft=aircraft, horizon=horizon, wind={"east": wind})
    try:
        lap = plan_lap(given)
    except NoFeasiblePlanError:
        limits = given.aircraft
        assert period < 1.05 * 2 * np.pi * (limits.min_speed + abs(wind)) / limits.max_acceleration
        return
    assert_flyable(given, plan_of(lap))
    assert lap.times[-1] == pytest.approx(period)
    np.testing.assert_allclose(lap.positions[0], lap.positions[-1], atol=2e-3)
    assert 0 < lap.bits_per_joule <= lap.summary["upper_bound"]


def test_a_lap_too_short_for_its_tour_does_not_hang_on_a_zone():
    """From whole tours alone, even eight searches end at 1124 bit/J."""
    sites = [(904, 309), (1035, 2723), (3179, 1916), (2383, 3647), (3119, 1710), (3411, 1394)]
    discs = [(1850, 2200, 650), (1650, 2750, 650), (3270, 1680, 300), (2000, 850, 280)]
    zones = [{"x": x, "y": y, "radius": radius} for x, y, radius in discs]
    site = load_scenario(nodes=nodes(sites), period=259, no_fly=zones)
    assert plan_lap(site).bits_per_joule > 1170


def test_nor_does_a_multirotors_whose_tour_fits_only_at_its_top_speed():
    """From whole tours alone it ends at 1826 bit/J."""
    rows = [
        (2463, 1181, 2.59, 2.07), (1537, 2816, 2.16, 10.7), (1277, 648, 3.23, 1.14),
        (473, 2005, 3.4, 11.5), (2396, 1960, 2.8, 40.1), (1368, 3669, 1.38, 39),
        (3879, 2233, 2.52, 20.1), (3052, 684, 3.57, 21), (1105, 3455, 2.1, 28.7),
    ]  # fmt: skip
    walls = [
        [(963, 908), (128, 1021), (125, 994), (959, 882)],
        [(2510, 505), (3929, 2023), (3919, 2032), (2500, 514)],
        [(2876, -421), (4208, 1069), (4185, 1089), (2854, -402)],
    ]
    site = load_scenario(
        nodes=[
            {"name": f"gn{k}", "x": x, "y": y, "weight": weight, "tx_power": milliwatts / 1e3}
            for k, (x, y, weight, milliwatts) in enumerate(rows)
        ],
        period=552,
        aircraft="quadrotor",
        radio={"snr_gap_db": 3.35, "path_loss_exponent": 2.095},
        no_fly=[{"polygon": wall} for wall in walls],
    )
    assert plan_lap(site).bits_per_joule > 2130
