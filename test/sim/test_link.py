import numpy as np
import pytest
from support import scenario

from rho_planner.flight.messages import Fix, Schedule
from rho_planner.sim.link import SimulatedLink

OVERHEAD = 1e6 * np.log2(1 + 10**3.9)


def totals_over_gn1(meter=None, **truth):
    link = SimulatedLink(scenario(simulation=truth))
    link.follow(Schedule(("gn1", "other"), np.array([0, 1e3]), np.array([[0.5, 0.5]])))
    for step in range(2001):
        if meter:
            link.meter(meter * step / 10 + 77)
        report = link.observe(Fix(step / 10, np.zeros(2), np.array([20.0, 0])))
    return report


def test_totals_come_from_the_fixes_and_the_schedule():
    report = totals_over_gn1()
    assert report.nodes["gn1"] == pytest.approx((100 * OVERHEAD, 100))
    assert report.nodes["gn2"] == (0, 0)
    assert report.joules == pytest.approx(200e3)


def test_offsets_outages_and_fading():
    def bits(**truth):
        return totals_over_gn1(**truth).nodes["gn1"].bits / 100

    assert bits(node_offsets_db={"gn1": -20}) == pytest.approx(1e6 * np.log2(1 + 10**1.9))
    assert bits(outages=[{"node": "gn1", "start": 50, "end": 100}]) == pytest.approx(
        0.75 * OVERHEAD
    )
    # At a high SNR, Rayleigh fading costs Euler's constant in nats.
    assert OVERHEAD - bits(rician_k_db=-60) == pytest.approx(
        1e6 * np.euler_gamma / np.log(2), rel=0.15
    )


def test_a_battery_takes_the_models_place():
    assert totals_over_gn1(meter=300).joules == pytest.approx(60e3)


def flown_over_gn1(given, schedules, seconds=10):
    link = SimulatedLink(given)
    for start, end, share in schedules:
        link.follow(Schedule(("gn1",), np.array([start, end]), np.array([[share]])))
    for step in range(10 * seconds + 1):
        report = link.observe(Fix(step / 10, np.zeros(2), np.array([20.0, 0])))
    return report.nodes["gn1"]


def test_a_handover_between_two_fixes_loses_no_airtime():
    assert flown_over_gn1(scenario(), [(0, 20, 1), (4.03, 20, 0.5)]).airtime == pytest.approx(7.015)


def test_each_contact_connects_first_and_the_truth_has_no_margin():
    given = scenario(radio={"connect_time": 2, "efficiency": 0.5, "margin_db": 10})
    totals = flown_over_gn1(given, [(0, 5, 1), (6, 10, 1)])
    assert totals == pytest.approx((0.5 * (3 + 2) * OVERHEAD, 9))
