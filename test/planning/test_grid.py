from math import ceil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CONFIG, paper_600, scenario

from rho_planner import load_scenario, plan_lap
from rho_planner.model.world import World
from rho_planner.planning.grid import Grid


def test_the_papers_windows():
    grid = Grid.of(World.of(paper_600()))
    assert (grid.windows, grid.executed_slots) == (7, 80)
    assert np.diff(grid.knots(0)).round(9).tolist() == [1] * 120 + [4] * 120


@given(st.floats(5, 900), st.floats(2, 100), st.floats(1, 3), st.floats(10, 90), st.floats(1, 7))
def test_slots_are_never_too_long_and_each_window_refines_the_last(
    period, execute, ratio, fine, times
):
    horizon = {
        "window": execute * ratio,
        "execute": execute,
        "fine_segment": fine,
        "coarse_segment": fine * times,
    }
    grid = Grid.of(World.of(scenario(period=period, horizon=horizon)))
    assert grid.windows == max(0, ceil((period - execute * ratio - 1e-4) / execute)) + 1
    assert np.diff(grid.lattice).max() <= fine / 30 * (1 + 1e-8)
    before = np.array([])
    for k in range(grid.windows):
        knots = grid.knots(k * grid.executed_slots)
        assert abs(knots[0] - k * execute) < 1e-9
        assert knots[-1] == period
        assert np.diff(knots).max() <= fine * times / 30 * (1 + 1e-8)
        assert np.isin(before[before >= knots[0]], knots).all()
        before = knots
    assert np.array_equal(knots, grid.lattice[-len(knots) :])


@pytest.mark.parametrize("wind", [0, 3])
def test_a_narrow_band_of_speeds_gets_slots_short_enough_to_turn_in(wind):
    free = load_scenario(CONFIG / "sitl-px4-plane.yaml", wind={"east": wind})
    held = free.model_copy(update={"aircraft": free.aircraft.held_at(10, 0.005)})
    assert plan_lap(held).bits_per_joule > 0.92 * plan_lap(free).bits_per_joule
