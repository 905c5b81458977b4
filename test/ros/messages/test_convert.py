import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from support import plan_of, scenario

from rho_planner import plan_lap
from rho_planner.flight.messages import Fix, LinkReport, NodeTotals, Schedule
from rho_planner.ros.messages import convert


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


def test_the_twist_is_in_the_body_frame_and_whole_numbers_survive():
    fix = Fix(5, np.array([1, 2]), np.array([0, 20]))
    message = over_the_wire(convert.odometry(fix, 100, (-0.3, 0, np.pi / 2)))
    linear = message.twist.twist.linear
    assert (linear.x, linear.y, linear.z, message.pose.pose.position.z) == pytest.approx(
        (20, 0, 0, 100)
    )
    np.testing.assert_allclose(convert.read_odometry(message, 0)[1:], fix[1:], atol=1e-9)


def test_a_plan_comes_back_as_it_went():
    plan = plan_of(plan_lap(scenario())).starting_at(1.8e9)
    route = convert.read_trajectory(over_the_wire(convert.trajectory(plan, 100)), 0)
    np.testing.assert_allclose(route.at(plan.times + 0.3), plan.at(plan.times + 0.3), atol=1e-4)
    names = ("<b>&", "=1+1", "é")
    schedule = convert.read_schedule(
        over_the_wire(convert.schedule(Schedule(names, plan.times, plan.shares))), 0
    )
    assert schedule.names == names
    assert np.array_equal(schedule.shares, plan.shares)


def test_a_node_may_be_called_aircraft_and_a_word_is_no_total():
    report = LinkReport(3.5, {"aircraft": NodeTotals(1e15 + 1, 2.0)}, 7.0)
    message = over_the_wire(convert.link_report(report))
    assert convert.read_link_report(message, 0) == report
    message.status[0].values[0].value = "many"
    assert np.isnan(convert.read_link_report(message, 0).nodes["aircraft"].bits)


def test_an_unusable_trajectory_is_refused():
    message = convert.trajectory(plan_of(plan_lap(scenario())), 100)
    message.points[3].velocities[0].linear.x = np.nan
    with pytest.raises(ValueError, match="NaN"):
        convert.read_trajectory(message, 0)
    message.points = []
    with pytest.raises(ValueError, match="two points"):
        convert.read_trajectory(message, 0)


def test_what_is_not_measured_of_a_battery_is_nan():
    message = over_the_wire(convert.battery(1.0, 0.5))
    assert np.isnan([message.temperature, message.voltage, message.current, message.charge]).all()
