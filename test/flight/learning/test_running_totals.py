import numpy as np
import pytest

from rho_planner.flight.diagnostics import Diagnostics
from rho_planner.flight.learning.running_totals import RunningTotals
from rho_planner.flight.messages import LinkReport, NodeTotals


@pytest.fixture
def running_totals():
    running_totals = RunningTotals(("a", "b"), Diagnostics())
    running_totals.observe(report(0, 100, 200, 50), 0)
    return running_totals


def report(time, a, b, joules):
    return LinkReport(time, {"a": NodeTotals(a, a / 10), "b": NodeTotals(b, b / 10)}, joules)


def totals(running_totals):
    return [*running_totals.totals.bits, running_totals.totals.energy]


def test_a_measurement_replaces_the_model(running_totals):
    running_totals.model(np.array([9.0, 9.0]), 9.0)
    assert totals(running_totals) == [9, 9, 9]
    running_totals.observe(report(1, 103, 200, 57), 1)
    assert totals(running_totals) == [3, 0, 7]


def test_lost_repeated_and_overtaken_reports_are_harmless(running_totals):
    for each in (report(2, 120, 220, 70), report(2, 120, 220, 70), report(1, 110, 210, 60)):
        running_totals.observe(each, 2)
    assert totals(running_totals) == [20, 20, 20]


def test_a_total_that_falls_is_a_restart(running_totals):
    running_totals.observe(report(1, 110, 210, 60), 1)
    running_totals.model(np.array([1.0, 2.0]), 3.0)
    running_totals.observe(report(2, 0, 0, 0), 2)
    running_totals.observe(report(3, 5, 5, 5), 3)
    assert totals(running_totals) == [16, 17, 18]


def test_the_model_stands_in_for_one_bad_value_until_a_good_one_comes(running_totals):
    running_totals.model(np.array([4.0, 4.0]), 4.0)
    running_totals.observe(report(1, np.nan, 201, 51), 1)
    assert totals(running_totals) == [4, 1, 1]
    running_totals.observe(report(2, 102, 202, 52), 2)
    assert totals(running_totals) == [2, 2, 2]


def test_joules_that_were_modelled_on_one_battery_are_not_taken_back_from_the_next(running_totals):
    running_totals.model(0.0, 900.0)
    running_totals.close_joules()
    running_totals.observe(report(9, 100, 200, 51), 9)
    running_totals.observe(report(10, 100, 200, 61), 10)
    assert running_totals.totals.energy == running_totals.certain.energy == 910


def test_a_report_after_a_restart_counts_whole_and_is_marked_as_a_long_one(running_totals):
    again = RunningTotals(("b", "c"), Diagnostics())
    again.restore(again.names, running_totals.by_name())
    news = again.observe(report(30, 100, 260, 950), 30)
    assert (news.seconds, totals(again)) == (np.inf, [60, 0, 900])
