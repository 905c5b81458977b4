import logging
from itertools import pairwise
from math import log

import numpy as np
import pytest
from support import first_window, scenario

from rho_planner import plan_lap
from rho_planner.planning.methods import ready_method
from rho_planner.planning.report import Termination
from rho_planner.planning.window import Deadline


def test_a_search_names_its_stages_and_ends_on_the_plans_own_objective(fast):
    window = first_window(scenario(no_fly=[{"x": 450, "y": 50, "radius": 90}]))
    solution = fast.solve(window, None, Deadline())
    names = {stage.name.partition(",")[0] for stage in solution.report.stages}
    assert names >= {"relaxed tour", "tour", "visit sequence", "variation", "soft", "stiff"}
    soft, stiff = max(
        (pair for pair in pairwise(solution.report.stages) if pair[1].name == "stiff"),
        key=lambda pair: pair[0].steps[-1].violation,
    )
    assert stiff.termination is Termination.CONVERGED
    assert stiff.steps[-1].violation < soft.steps[-1].violation / 100
    # The smoothing of the schedule adds a little to the bits.
    assert stiff.steps[-1].objective == pytest.approx(-log(window.value(solution.plan)), abs=0.01)


def test_a_stage_says_that_the_deadline_ended_it(fast):
    window = first_window(scenario())
    guess = fast.solve(window, None, Deadline()).plan
    report = fast.solve(window, guess, Deadline(0)).report
    assert (report.stages[0].termination, report.steps) == (Termination.DEADLINE, 0)


def test_the_papers_method_reports_an_objective_that_never_rises():
    window = first_window(scenario())
    solution = ready_method("paper", "clarabel").solve(window, None, Deadline())
    (stage,) = solution.report.stages
    objective, violation, *_ = np.transpose(stage.steps)
    assert len(objective) > 2
    assert (np.diff(objective) < 0).all()
    assert not violation.any()
    assert objective[-1] == pytest.approx(-log(window.value(solution.plan)))


def test_each_windows_report_is_logged(caplog):
    caplog.set_level(logging.DEBUG, "rho_planner.solver")
    lap = plan_lap(scenario())
    reports = [each.getMessage() for each in caplog.records if each.name == "rho_planner.solver"]
    assert len(reports) == len(lap.summary["window_seconds"])
    assert reports[-1].startswith("soft, from the guess: ")
