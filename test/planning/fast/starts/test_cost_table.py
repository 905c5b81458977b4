import numpy as np
from support import first_window, scenario

from rho_planner.model.values import to_complex
from rho_planner.planning.fast.starts.cost_table import CostTable
from rho_planner.planning.fast.starts.leg_graph import LegGraph
from rho_planner.planning.fast.starts.relaxed_tours import (
    coarse_slot,
    relaxed_tours,
    router_for,
)
from rho_planner.planning.fast.starts.search import COARSE
from rho_planner.planning.fast.terms.edges import edges_of
from rho_planner.planning.geometry.loops import best_loops
from rho_planner.planning.report import SolveReport
from rho_planner.planning.window import Deadline

SQUARE = [(0, 0), (1500, 1500), (1500, 0), (0, 1500)]


def charted(given):
    window, rng = first_window(given), np.random.default_rng(0)
    world, router = window.world, router_for(window.world, COARSE)
    relaxed = relaxed_tours(
        window, edges_of(world.airspace), router, Deadline(), SolveReport(), COARSE, 1, rng
    )[0]
    loops = best_loops(world, coarse_slot(window))
    graph = LegGraph(world, to_complex(relaxed.at.points[1:-1]), loops, router)
    return graph, CostTable(graph, relaxed), rng


def test_a_visit_sequence_goes_round_a_square_and_spends_spare_time_on_loops():
    def coils(period):
        _, cost_table, rng = charted(scenario(SQUARE, period=period))
        stop, extra_turns = cost_table.new_sequence(rng).T
        assert set(stop) == {0, 1, 2, 3}
        assert (stop // 2 != np.roll(stop, 1) // 2).all()  # no diagonal
        return extra_turns.sum()

    assert coils(260) == 0
    assert coils(700) >= 8


def test_no_visit_sequence_is_given_twice():
    _, cost_table, rng = charted(scenario(SQUARE, period=500))
    sequences = [
        sequence for _ in range(12) if (sequence := cost_table.new_sequence(rng)) is not None
    ]
    assert len({sequence.tobytes() for sequence in sequences}) == len(sequences) > 2


def test_a_leg_is_as_long_as_the_way_round_a_wall():
    wall = {"polygon": [[740, -600], [760, -600], [760, 600], [740, 600]]}
    graph, *_ = charted(scenario([(0, 0), (1500, 0)], period=400, no_fly=[wall]))
    assert 2 * np.hypot(750, 600) < graph.lengths[0, 1] < 2200
