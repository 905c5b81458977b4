import numpy as np
import pytest
from support import scenario

from rho_planner import NoFeasiblePlanError, plan_lap

FAR_APART = [(0, 0), (1800, 0)]


def test_the_shortest_period_within_the_share_is_chosen():
    lap = plan_lap(scenario(FAR_APART, period="auto", period_share=0.9))
    periods, values = np.array(lap.summary["period_curve"]).T
    chosen, enough = lap.summary["period"], values >= 0.9 * values.max()
    assert chosen == periods[enough].min() == lap.times[-1]
    assert periods[~enough].max() > chosen / 1.07
    assert periods.max() > 4 * chosen


def test_max_period_and_the_battery_cap_it():
    assert (
        plan_lap(scenario(FAR_APART, period="auto", max_period=90, period_share=1)).times[-1] <= 90
    )
    lap = plan_lap(scenario(FAR_APART, period="auto", battery_energy=2e5, period_share=0.99))
    assert 1.5e5 < lap.summary["energy"] <= 2e5


def test_a_battery_too_small_for_one_turn():
    with pytest.raises(NoFeasiblePlanError, match="battery_energy"):
        plan_lap(scenario(period="auto", battery_energy=5000))
