import re

import pytest
from support import invoke, scenario

from rho_planner import BadInputError, plan_flights, simulate
from rho_planner.missions.length import check_length

FROM_HOME = {"aircraft": "quadrotor", "home": {"x": 0, "y": 0}}


@pytest.mark.parametrize("command", ["plan", "sim", "launch"])
@pytest.mark.parametrize("options", [["--laps", 32767], ["--battery-energy", "1000 kWh"]])
def test_a_flight_too_long_to_write_is_refused(tmp_path, command, options):
    done = invoke(command, "--home", "x=1500,y=1500", *options, "--out", tmp_path)
    assert done.exit_code == 2
    assert "limit of 1000000 rows" in done.stderr


def test_the_laps_that_a_refusal_advises_are_accepted():
    with pytest.raises(BadInputError, match="limit") as error:
        check_length(scenario(), 30_000, 0.2)
    advised = int(re.search(r"--laps (\d+)", str(error.value))[1])
    check_length(scenario(), advised, 0.2)
    assert advised == 1e6 * 0.2 / 160


def test_a_mission_may_repeat_more_laps_than_a_file_could_list(tmp_path):
    planned = plan_flights(scenario(**FROM_HOME), laps=32767)
    assert planned.summary["flights"][0]["laps"] == 32767
    with pytest.raises(BadInputError, match="limit"):
        planned.save(tmp_path)


@pytest.mark.parametrize("function", [plan_flights, simulate])
def test_no_mission_can_count_more_laps(function):
    with pytest.raises(BadInputError, match="the limit is 32767"):
        function(scenario(), laps=10**30)
