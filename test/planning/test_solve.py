import pytest
from support import (
    assert_flyable,
    plan_of,
    scenario,
)

from rho_planner import NoFeasiblePlanError, plan_lap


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
