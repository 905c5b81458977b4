import numpy as np
from support import plan_of, scenario

from rho_planner import plan_lap
from rho_planner.flight.active_plan import ActivePlan
from rho_planner.flight.lap_counter import LapCounter
from rho_planner.flight.learning.belief import Belief
from rho_planner.model.world import Totals, World


def test_a_lap_never_owes_what_a_late_report_takes_back_from_earlier_ones():
    given, counter = scenario(), LapCounter()
    world, lap = World.of(given), plan_of(plan_lap(given))
    before = Totals(np.full(len(world.names), 9e8), 5e4)
    counter.advance(1.0, ActivePlan(Belief.of(world), lap, lap, 0.0, None, None), before)
    change = np.resize([-3e8, 2e6], len(world.names))
    so_far = counter.so_far(after := Totals(before.bits + change, 4e4))
    counter.advance(2.0, None, after)
    for flown in (so_far, counter.last_lap):
        np.testing.assert_array_equal(flown.bits, np.maximum(change, 0))
        assert flown.energy == 0
