"""What a program may rely on. Additions belong here; nothing is ever taken out."""

import inspect

import pytest
from errands import errand
from support import scenario

import rho_planner

SIGNATURES = {
    "load_scenario": {"path": None},
    "plan_lap": {"method": "fast", "solver": "scs", "time_budget": None, "progress": None},
    "evaluate": {"shares": None},
    "plan_flights": {
        "laps": None,
        "method": "fast",
        "solver": "scs",
        "time_budget": None,
        "progress": None,
    },
    "simulate": {
        "laps": None,  # one, unless there is a battery
        "method": "fast",
        "solver": "scs",
        "open_loop": False,
        "progress": None,
    },
}
SIGNATURES["plan_lap"]["initial_route"] = SIGNATURES["simulate"]["plan"] = None
for function in SIGNATURES.keys() - {"load_scenario"}:
    SIGNATURES[function] |= {"rate": None, "power": None}
SCORE = {"bits_per_joule", "common_bits", "energy", "bits"}


def test_the_names():
    classes = {"Scenario", "PlannedLap", "Flight", "BadInputError", "NoFeasiblePlanError"}
    classes |= {"PlannedFlights", "Evaluation"}
    assert set(rho_planner.__all__) == classes | SIGNATURES.keys()
    assert all(inspect.isclass(getattr(rho_planner, name)) for name in classes)
    assert issubclass(rho_planner.BadInputError, ValueError)
    assert issubclass(rho_planner.NoFeasiblePlanError, RuntimeError)


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_arguments_and_their_defaults(name):
    parameters = inspect.signature(getattr(rho_planner, name)).parameters
    assert next(iter(parameters)) == ("path" if name == "load_scenario" else "scenario")
    assert {key: parameters[key].default for key in SIGNATURES[name]} == SIGNATURES[name]


def test_a_planned_lap(tmp_path):
    calls = []
    lap = rho_planner.plan_lap(scenario(), progress=lambda done, of: calls.append((done, of)))
    arrays = lap.times, lap.positions, lap.velocities, lap.accelerations, lap.shares
    assert [array.shape for array in arrays] == [(161,), (161, 2), (161, 2), (160, 2), (160, 3)]
    assert calls == [(1, 4), (2, 4), (3, 4)]
    assert (lap.scenario, lap.bits_per_joule) == (scenario(), lap.summary["bits_per_joule"])
    assert lap.summary.keys() >= SCORE | {"upper_bound", "period", "method", "window_seconds"}
    lap.save(tmp_path)
    files = {"plan.csv", "summary.json", "plan.png", "resolved-scenario.yaml"}
    assert {file.name for file in tmp_path.iterdir()} >= files
    header = "t,x,y,vx,vy,ax,ay,share_gn1,share_gn2,share_gn3\n"
    assert (tmp_path / "plan.csv").read_text().startswith(header)


def test_planned_flights(tmp_path):
    planned = rho_planner.plan_flights(errand())
    (flight,) = planned.flights
    slots = len(flight.times) - 1
    arrays = flight.positions, flight.heights, flight.velocities, flight.shares
    assert [a.shape for a in arrays] == [(slots + 1, 2), (slots + 1,), (slots + 1, 2), (slots, 3)]
    assert planned.bits_per_joule == planned.summary["bits_per_joule"]
    (row,) = planned.summary["flights"]
    assert row.keys() >= {"file", "laps", "duration", "distance", "energy", "battery_left"}
    planned.save(tmp_path)
    assert {file.name for file in tmp_path.iterdir()} >= {"plan.csv", "summary.json", "plan.png"}


def test_without_a_home_the_flight_is_the_lap():
    (flight,) = rho_planner.plan_flights(scenario()).flights
    assert (flight.positions == rho_planner.plan_lap(scenario()).positions).all()


def test_a_flight(tmp_path):
    flight = rho_planner.simulate(scenario(), progress=lambda done, of: None)
    assert flight.summary.keys() >= {"laps", "window_seconds", "missed_handovers"}
    (lap,) = flight.summary["laps"]
    assert lap.keys() >= SCORE | {"lap", "start", "end", "live_bits_per_joule", "silent"}
    flight.save(tmp_path)
    assert {file.name for file in tmp_path.iterdir()} >= {
        "flight.csv",
        "summary.json",
        "flight.png",
    }
    assert (tmp_path / "flight.csv").read_text().startswith("lap,t,x,y,vx,vy,ax,ay,share_gn1,")
