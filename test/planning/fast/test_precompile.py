import os

import numba
from grounds import hill, terrain
from support import run, scenario

from rho_planner import plan_lap
from rho_planner.planning.fast.precompile import groups


def test_the_kernels_are_compiled_ahead_for_the_types_that_they_are_called_with():
    zones, radio = [{"x": 450, "y": 50, "radius": 90}], {"frequency": 1e9}
    plan_lap(scenario(terrain=terrain(hill), radio=radio, no_fly=zones))
    for group in groups(heights=True):
        for kernel, arguments in group.items():
            assert tuple(map(numba.typeof, arguments)) in kernel.signatures


def test_the_first_run_says_that_it_compiles_and_the_second_does_not(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (run("plan", "--no-picture", cwd=tmp_path, env=environment) for _ in range(2))
    assert "compiling, on the first run only: 0%" in first.stderr
    assert "compiling, on the first run only: 100%" in first.stderr
    assert (second.returncode, second.stderr) == (0, "")
    indexes, kernels = (list(tmp_path.rglob(kind)) for kind in ("*.nbi", "*.nbc"))
    assert len(indexes) == len(kernels)  # none was compiled twice, for other types
