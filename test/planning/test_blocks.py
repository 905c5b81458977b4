import numpy as np
import pytest
from judge import totals
from loggers import changed, logger_site
from support import scenario

from rho_planner import NoFeasiblePlanError, plan_lap
from rho_planner.model.plan import Trajectory
from rho_planner.model.world import World
from rho_planner.planning.blocks import in_richest_blocks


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


def test_the_richest_blocks_change_the_node_only_where_that_pays_for_connecting():
    world = World.of(scenario([(0, 0), (9, 0)], radio={"connect_time": 2}))
    route = Trajectory(np.arange(31.0), np.zeros((31, 2)), np.zeros((31, 2)))
    second = np.r_[np.zeros(5), np.full(5, 1.1), np.zeros(10), np.full(10, 3.0)]
    shares = in_richest_blocks(world, route, np.column_stack([np.ones(30), second])).shares
    assert shares[:17, 0].all()
    assert shares[18:, 1].all()  # it has connected by the time that its rate is high
