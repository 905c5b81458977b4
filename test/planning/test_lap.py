import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    FIVE,
    REFERENCE,
    assert_flyable,
    best_known,
    independent_check,
    needs_reference,
    nodes,
    paper_600,
    plan_of,
    scenario,
)

from rho_planner import NoFeasiblePlanError, load_scenario, plan_lap
from rho_planner.model.world import World
from rho_planner.planning.lap import solve_lap


def test_one_node_gets_the_circle_of_zeng_and_zhang():
    """Table I of "Energy-Efficient UAV Communication with Trajectory Optimization" (2017)."""
    radio = {"reference_gain_db": -50, "noise_density_dbm_per_hz": -170}
    lap = plan_lap(scenario([(0, 0)], period=39.4, aircraft="light-fixed-wing", radio=radio))
    assert np.linalg.norm(lap.positions, axis=1) == pytest.approx(158, rel=0.01)
    assert np.linalg.norm(lap.velocities, axis=1) == pytest.approx(25.2, rel=0.01)
    assert lap.summary["energy"] / 39.4 == pytest.approx(119.1, rel=0.005)
    assert lap.bits_per_joule == pytest.approx(68560, rel=0.001)


@needs_reference
@pytest.mark.parametrize(
    ("name", "share"),
    [
        *(
            (name, 0.995)
            for name in ("paper-280", "paper-600", "paper-1200", "weak-links", "dense-20")
        ),
        *((name, 0.995) for name in ("small-plane", "mixed-nodes", "large-100", "one-node-2017")),
        *((name, 0.99) for name in ("wind", "zones", "rotary")),
    ],
)
def test_quality_against_the_best_known_laps(name, share, tmp_path):
    file = REFERENCE / "scenarios" / f"{name}.yaml"
    lap = plan_lap(load_scenario(file))
    lap.save(tmp_path)
    verdict = independent_check(file, tmp_path / "plan.csv")
    assert verdict["faults"] == []
    assert verdict["bits_per_joule"] == pytest.approx(lap.bits_per_joule, rel=1e-6)
    assert share * best_known(name) <= lap.bits_per_joule <= lap.summary["upper_bound"]
    assert best_known(name) <= lap.summary["upper_bound"]


def test_the_same_input_gives_the_same_plan_wherever_the_coordinates_put_it():
    near = plan_lap(paper_600())
    far = plan_lap(paper_600(nodes=nodes(np.add(FIVE, [512345.678, 6543210.987]))))
    assert near.bits_per_joule > 0.995 * 1992.85
    np.testing.assert_allclose(far.positions - [512345.678, 6543210.987], near.positions, atol=1e-6)


def test_weights_set_the_shares_of_the_bits():
    a, b, c = nodes([(0, 0), (900, 100), (400, 800)])
    bits = plan_lap(scenario(nodes=[a | {"weight": 3}, b, c | {"tx_power": 1}])).summary["bits"]
    assert [bits["gn1"] / 3, bits["gn3"]] == pytest.approx([bits["gn2"]] * 2, rel=1e-3)


def test_the_conventional_method_is_one_window():
    lap = plan_lap(scenario(horizon={"window": 160, "execute": 160}))
    assert len(lap.summary["window_seconds"]) == 1
    assert lap.bits_per_joule == pytest.approx(plan_lap(scenario()).bits_per_joule, rel=0.005)


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_with_no_time_at_all_there_is_still_a_verified_plan(method):
    hurried = plan_lap(paper_600(), method=method, time_budget=0)
    assert_flyable(paper_600(), plan_of(hurried))
    assert 0 < hurried.bits_per_joule < plan_lap(paper_600()).bits_per_joule


def test_a_window_that_fails_leaves_the_last_plan_in_force(fast):
    class FailsWhenWarm:
        def solve(self, window, guess, deadline):
            plan = fast.solve(window, guess, deadline)
            return plan.moved(np.array([9.0, 0])) if guess else plan

    lap = solve_lap(FailsWhenWarm(), World.of(scenario()))
    assert_flyable(scenario(), lap.plan)
    assert lap.plan.durations.max() == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"period": 10}, "tightest circle takes 10.5 s"),
        ({"wind": {"east": 31}}, "wind of 31.0 m/s"),
        (
            {"aircraft": {"min_speed": 18}, "geofence": {"x": 0, "y": 0, "radius": 100}},
            "too small.*radius of 108 m",
        ),
        ({"geofence": {"x": 0, "y": 0, "radius": 100}, "margin": 101}, "no room"),
        ({"battery_energy": 1e5}, "battery_energy"),
    ],
)
def test_no_feasible_plan_comes_with_its_reason(keys, reason):
    with pytest.raises(NoFeasiblePlanError, match=reason):
        plan_lap(scenario(**keys))


def test_a_fence_that_only_just_leaves_room_to_turn():
    given = scenario(aircraft={"min_speed": 18}, geofence={"x": 0, "y": 0, "radius": 125})
    assert_flyable(given, plan_of(plan_lap(given)))


def test_a_thin_wall_is_flown_round_and_costs_little():
    wall = {"polygon": [[450, -200], [452, -200], [452, 350], [450, 350]]}
    given = scenario(period=300, no_fly=[wall])
    lap = plan_lap(given)
    assert_flyable(given, plan_of(lap))
    assert lap.bits_per_joule > 0.93 * plan_lap(scenario(period=300)).bits_per_joule


def test_a_node_inside_a_zone_is_served_from_the_margin():
    given = scenario([(0, 0)], no_fly=[{"x": 0, "y": 0, "radius": 300}], margin=20)
    assert np.linalg.norm(plan_lap(given).positions, axis=1).min() == pytest.approx(324, abs=4)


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


@pytest.mark.parametrize("seed", range(10))
def test_random_zones_are_never_breached(seed):
    rng = np.random.default_rng(seed)

    def star(centre, low, high):
        angles = np.linspace(0, 2 * np.pi, 8, endpoint=False)
        return {
            "polygon": (
                centre
                + rng.uniform(low, high, (8, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
            ).tolist()
        }

    zones = [star(rng.uniform(0, 1200, 2), 20, 250) for _ in range(3)]
    given = scenario(
        rng.uniform(0, 1200, (4, 2)),
        period=220,
        no_fly=zones,
        geofence=star(600, 600, 1200),
        margin=seed,
        aircraft="quadrotor" if seed % 3 == 0 else "fixed-wing",
    )
    assert_flyable(given, plan_of(plan_lap(given)))


def test_repeated_plans_agree_to_the_last_bit():
    assert len({plan_lap(paper_600()).positions.tobytes() for _ in range(20)}) == 1
