import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from errands import errand
from support import ROOT, run, scenario

from rho_planner.planning import compiler
from rho_planner.planning.fast.precompile import groups
from rho_planner.planning.window import Needs

# In a process of its own, since other tests call kernels directly.
SIGNATURES = """
import numba
from errands import errand
from grounds import hill, terrain
from support import scenario
from rho_planner import plan_flights, plan_lap
from rho_planner.planning.fast.precompile import groups
from rho_planner.planning.window import Needs

zones, radio = [{"x": 450, "y": 50, "radius": 90}], {"frequency": 1e9}
plan_lap(scenario())
plan_flights(errand(no_fly=zones))
plan_lap(scenario(terrain=terrain(hill), radio=radio, no_fly=zones))
for group in groups(Needs.in_flight(heights=True)):
    for kernel, arguments in group.items():
        assert kernel.signatures == [tuple(map(numba.typeof, arguments))], kernel
"""


def test_the_kernels_are_compiled_ahead_for_the_only_types_that_they_are_called_with():
    subprocess.run([sys.executable, "-c", SIGNATURES], cwd=ROOT / "test", check=True)


@pytest.mark.slow
def test_a_run_that_must_compile_says_so_and_the_next_does_not(tmp_path, fast):
    cache = compiler._cache_folder(Path(compiler.__file__).parent)
    shutil.copytree(cache, tmp_path / cache.name, ignore=shutil.ignore_patterns("banded.*"))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (run("plan", "--no-picture", cwd=tmp_path, env=environment) for _ in range(2))
    assert "compiling, on the first run only: 0%" in first.stderr
    assert "compiling, on the first run only: 100%" in first.stderr
    assert (second.returncode, second.stderr) == (0, "")


def test_a_job_is_compiled_only_what_it_needs():
    def names(given):
        return {kernel.__name__ for group in groups(Needs.of(given)) for kernel in group}

    level = names(scenario())
    assert names(scenario(no_fly=[{"x": 450, "y": 50, "radius": 90}])) - level == {"zone_penalty"}
    assert names(errand()) - level == {"anneal_path", "range_penalty"}
    assert names(scenario(min_height=40)) - level == {"height_penalty", "trace_rays"}
