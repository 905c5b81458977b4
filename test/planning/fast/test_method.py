"""Speed, guarded by counts and not by a clock."""

import subprocess
import sys

import pytest
from support import paper_600

from rho_planner.model.world import World
from rho_planner.planning.fast.descent import Descent
from rho_planner.planning.lap import solve_lap


@pytest.mark.parametrize(("period", "most_first"), [(280, 60), (600, 900), (1200, 1100)])
def test_steps_in_each_window(fast, monkeypatch, period, most_first):
    counts, step = [0], Descent.step

    def counted(self, tolerance):
        counts[-1] += 1
        step(self, tolerance)

    monkeypatch.setattr(Descent, "step", counted)
    solve_lap(fast, World.of(paper_600(period=period)), progress=lambda *_: counts.append(0))
    first, *later = counts
    assert first <= most_first
    assert sum(later) / len(later) <= 14


def test_nothing_is_compiled_or_imported_inside_a_window():
    program = """
import sys
from numba.core import event
from rho_planner import load_scenario
from rho_planner.model.world import World
from rho_planner.planning.lap import solve_lap
from rho_planner.planning.methods import ready_method
method = ready_method()
zones = [dict(x=600, y=2000, radius=300)]
cases = [{}, dict(aircraft="quadrotor", no_fly=zones)]
cases += [dict(wind=dict(east=5), radio=dict(path_loss_exponent=3))]
worlds = [World.of(load_scenario(period=400, **keys)) for keys in cases]
with event.install_recorder("numba:compiler_lock") as compiling:
    for world in worlds:
        solve_lap(method, world)
print(len(compiling.buffer), sorted({"cvxpy", "matplotlib", "rclpy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "0 []"
