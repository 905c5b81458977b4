import numpy as np
import pytest
from support import scenario

from rho_planner.flight.log import FlightLog
from rho_planner.flight.messages import Fix, LinkReport, NodeTotals
from rho_planner.model.world import World


def test_a_flight_counts_whole_though_its_first_reports_were_missed():
    log = FlightLog(world := World.of(scenario()))
    for time in np.arange(61.0):
        log.add_fix(Fix(time, np.array([20 * time, 0]), np.array([20.0, 0])))
        if time >= 40:
            nodes = dict.fromkeys(world.names, NodeTotals(5 * time, time / 3))
            log.add_report(LinkReport(time, nodes, 100 * time))
    log.landings.append(60)
    (flight,) = log.flights()
    assert flight.totals.energy == pytest.approx(6000)
    assert flight.totals.bits == pytest.approx(300)


def test_bits_that_flow_until_the_landing_all_count():
    log = FlightLog(world := World.of(scenario()))
    for time in np.arange(0, 10.5, 0.2):
        log.add_fix(Fix(time, np.array([20 * time, 0]), np.array([20.0, 0])))
        nodes = dict.fromkeys(world.names, NodeTotals(100 * min(time, 9.9), time / 3))
        log.add_report(LinkReport(time, nodes, 100 * time))
    log.landings.append(9.9)
    assert log.flights()[0].totals.bits == pytest.approx(990, abs=1)
