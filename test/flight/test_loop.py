import numpy as np
from errands import Homing, errand
from support import TRIANGLE, nodes, short_lap
from watched import BEGIN, END, Watched

from rho_planner.flight import commands
from rho_planner.flight.loop import FlightLoop
from rho_planner.flight.status import status


def test_a_clock_that_pauses_or_leaps_ahead(flight, planned):
    flight.until(BEGIN)
    count = len(flight.due_plans)
    for _ in range(50):
        assert flight.loop.step(flight.now) is None
    assert len(flight.due_plans) == count
    flight.loop.step(flight.now + 1000)
    assert flight.loop.due_plans(flight.now + 1000)[-1].plan.end_time > flight.now + 1080


def test_a_clock_that_jumps_back(flight, fast, planned):
    flight.until(END)
    again = Watched(short_lap(), fast)
    again.loop = flight.loop
    again.fly(1)
    assert again.has_said("clock jumped back")
    assert again.shares_of_plan(planned)[0] > 0.99


def test_a_new_planner_takes_over_in_mid_lap(flight, planned):
    flight.until(BEGIN)
    flight.loop = FlightLoop(short_lap())
    flight.fly(1)
    assert flight.shares_of_plan(planned)[-1] > 0.99


def test_a_new_scenario_with_nodes_added_moved_and_removed(flight):
    flight.until(BEGIN)
    first, second, removed = nodes(np.array(TRIANGLE) / 2)
    half_way = (first["y"] + removed["y"]) / 2
    assert flight.due_plans[-1].plan.positions[:, 1].max() > half_way
    commands.set_scenario(
        flight.loop,
        short_lap(nodes=[first, second | {"y": -300}, {"name": "new", "x": -250, "y": -250}]),
    )
    flight.until(BEGIN + 80)
    assert flight.due_plans[-1].names == ("gn1", "gn2", "new")
    assert flight.due_plans[-1].plan.positions[:, 1].max() < half_way
    assert status(flight.loop)["lap"] == 1


def test_what_the_diagnostics_say_steers_nothing(fast):
    flight = Homing(errand(data=5e8, battery_energy="9 Wh"), fast)
    while not flight.loop.has_landed:
        flight.step()
        flight.loop.diagnostics.set("no_plan", "only words")
    assert flight.loop.needs_another_sortie
