import numpy as np
import pytest
from judge import totals
from loggers import changed, logger_site

from rho_planner import NoFeasiblePlanError, plan_lap


def lap_site(seed, **radio):
    site = logger_site(seed, count=4, side=900, radio=radio)
    return changed(site, home=None, period=300)


@pytest.mark.parametrize("shadowing", [0, 3])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_nodes_that_must_connect_talk_in_a_few_blocks_and_lose_little(seed, shadowing):
    free = plan_lap(lap_site(seed, shadowing_db=shadowing))
    lap = plan_lap(given := lap_site(seed, shadowing_db=shadowing, connect_time=2, efficiency=0.5))
    bits, joules = totals(given, lap.plan)
    assert bits.min() / joules == pytest.approx(lap.bits_per_joule, rel=5e-3)
    assert (np.diff(lap.shares > 0, axis=0, prepend=False) & (lap.shares > 0)).sum(0).max() <= 4
    assert lap.bits_per_joule > 0.85 * 0.5 * free.bits_per_joule


def test_a_period_too_short_to_connect_to_all_is_refused():
    with pytest.raises(NoFeasiblePlanError, match="connecting to every node takes 320 s"):
        plan_lap(lap_site(0, connect_time=80))
