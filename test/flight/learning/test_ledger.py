import numpy as np
import pytest

from rho_planner.flight.learning.ledger import Ledger
from rho_planner.flight.messages import LinkReport, NodeTotals
from rho_planner.flight.problems import Problems


@pytest.fixture
def ledger():
    ledger = Ledger(("a", "b"), Problems())
    ledger.observe(report(0, 100, 200, 50), 0)
    return ledger


def report(time, a, b, joules):
    return LinkReport(time, {"a": NodeTotals(a, a / 10), "b": NodeTotals(b, b / 10)}, joules)


def totals(ledger):
    return [*ledger.totals.bits, ledger.totals.energy]


def test_a_measurement_replaces_the_model(ledger):
    ledger.model(np.array([9.0, 9.0]), 9.0)
    assert totals(ledger) == [9, 9, 9]
    ledger.observe(report(1, 103, 200, 57), 1)
    assert totals(ledger) == [3, 0, 7]


def test_lost_repeated_and_overtaken_reports_are_harmless(ledger):
    for each in (report(2, 120, 220, 70), report(2, 120, 220, 70), report(1, 110, 210, 60)):
        ledger.observe(each, 2)
    assert totals(ledger) == [20, 20, 20]


def test_a_total_that_falls_is_a_restart(ledger):
    ledger.observe(report(1, 110, 210, 60), 1)
    ledger.model(np.array([1.0, 2.0]), 3.0)
    ledger.observe(report(2, 0, 0, 0), 2)
    ledger.observe(report(3, 5, 5, 5), 3)
    assert totals(ledger) == [16, 17, 18]


def test_the_model_stands_in_for_one_bad_value_until_a_good_one_comes(ledger):
    ledger.model(np.array([4.0, 4.0]), 4.0)
    ledger.observe(report(1, np.nan, 201, 51), 1)
    assert totals(ledger) == [4, 1, 1]
    ledger.observe(report(2, 102, 202, 52), 2)
    assert totals(ledger) == [2, 2, 2]
