import numpy as np
from support import first_window, scenario

from rho_planner.model.values import to_complex
from rho_planner.planning.fast.atlas import Atlas
from rho_planner.planning.fast.chart import Chart
from rho_planner.planning.fast.loops import best_loops
from rho_planner.planning.fast.search import ROUGH
from rho_planner.planning.fast.sketches import coarse_slot, router_for, sketches
from rho_planner.planning.fast.zones import edges_of
from rho_planner.planning.window import Deadline

SQUARE = [(0, 0), (1500, 1500), (1500, 0), (0, 1500)]


def charted(given):
    window, rng = first_window(given), np.random.default_rng(0)
    world, router = window.world, router_for(window.world, ROUGH)
    sketch = sketches(window, edges_of(world.airspace), router, Deadline(), ROUGH, 1, rng)[0]
    loops = best_loops(world, coarse_slot(window))
    chart = Chart(world, to_complex(sketch.at.points[1:-1]), loops, router)
    return chart, Atlas(chart, sketch), rng


def test_a_walk_goes_round_a_square_and_spends_spare_time_on_loops():
    def coils(period):
        _, atlas, rng = charted(scenario(SQUARE, period=period))
        stop, coil = atlas.new_walk(rng).T
        assert set(stop) == {0, 1, 2, 3}
        assert (stop // 2 != np.roll(stop, 1) // 2).all()  # no diagonal
        return coil.sum()

    assert coils(260) == 0
    assert coils(700) >= 8


def test_no_walk_is_given_twice():
    _, atlas, rng = charted(scenario(SQUARE, period=500))
    walks = [walk for _ in range(12) if (walk := atlas.new_walk(rng)) is not None]
    assert len({walk.tobytes() for walk in walks}) == len(walks) > 2


def test_a_leg_is_as_long_as_the_way_round_a_wall():
    wall = {"polygon": [[740, -600], [760, -600], [760, 600], [740, 600]]}
    chart, *_ = charted(scenario([(0, 0), (1500, 0)], period=400, no_fly=[wall]))
    assert 2 * np.hypot(750, 600) < chart.lengths[0, 1] < 2200
