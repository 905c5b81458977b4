import json
import math

import pytest
from errands import Homing, errand
from grounds import hill, terrain

from rho_planner import BadInputError, load_scenario
from rho_planner.flight import commands
from rho_planner.flight.checkpoint import Checkpoint
from rho_planner.flight.loop import FlightLoop
from rho_planner.flight.revision import Revision
from rho_planner.flight.status import status
from rho_planner.formats.revision_text import read_revision, revision_text
from rho_planner.formats.state_file import StateFile

GIVEN = errand(data=2e9, battery_energy="40 Wh", simulation={"node_offsets_db": {"gn1": -7}})


@pytest.fixture(scope="module")
def loop(fast):
    flight = Homing(GIVEN, fast)
    while flight.now < 30:
        flight.step()
    commands.return_home(flight.loop)
    return flight.loop


@pytest.fixture
def path(loop, tmp_path):
    StateFile(path := tmp_path / "state.json", GIVEN, 0).write(
        Revision.first(GIVEN), Checkpoint.of(loop)
    )
    return path


def taken_up(path, now, downtime=0.0):
    resumed, again = StateFile(path, GIVEN, 0).read(lambda frame: GIVEN), FlightLoop(GIVEN)
    resumed.progress.restore(again, now, downtime)
    again.step(now)
    return status(again)


def test_a_new_planner_has_the_data_the_links_the_battery_and_the_recall(loop, path):
    before, after = status(loop), taken_up(path, loop.now)
    assert (after["phase"], after["recalled"]) == ("Returning", True)
    for key in ("data_left", "energy_used", "battery_left", "gain_db_gn1"):
        assert after[key] == pytest.approx(before[key], rel=1e-3)
    assert [each.name for each in path.parent.iterdir()] == ["state.json"]


def test_the_time_in_which_it_was_down_is_charged(loop, path):
    least = 10 * float(GIVEN.aircraft.power(GIVEN.aircraft.range_speed(), 0)) / GIVEN.battery_energy
    for after in (taken_up(path, loop.now + 10), taken_up(path, 1.0, downtime=10)):
        assert least <= status(loop)["battery_left"] - after["battery_left"] < 1.5 * least
    assert math.isnan(taken_up(path, 1.0, downtime=-99)["battery_left"])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:500], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: "[1]", "is damaged"),
        (lambda text: text.replace('"recall"', "null"), "checksum is wrong"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "of format 2"),
    ],
)
def test_a_damaged_file_is_named_and_set_aside(path, spoil, cause):
    path.write_text(spoilt := spoil(path.read_text()))
    path.with_name("state.json.aside-1").write_text("an earlier one")
    with pytest.raises(ValueError, match=f"state.json.*{cause}.*set aside as state.json.aside-2"):
        taken_up(path, 0)
    assert (path.exists(), path.with_name("state.json.aside-2").read_text()) == (False, spoilt)


@pytest.mark.parametrize(("scenario", "aircraft"), [(load_scenario(), 0), (GIVEN, 2)])
def test_another_missions_file_is_set_aside(path, scenario, aircraft):
    with pytest.raises(ValueError, match="is of another mission"):
        StateFile(path, scenario, aircraft).read(lambda frame: scenario)


def test_an_input_or_a_folder_is_refused(write):
    given = load_scenario(file := write("site.yaml", "nodes: [{x: 0, y: 0}]"))
    for path, cause in (
        (file, "is an input"),
        (file.parent, "is not a file"),
        (file / "a", "site.yaml"),
    ):
        with pytest.raises(BadInputError, match=cause):
            StateFile(path, given, 0)


def test_a_terrain_is_sent_only_if_it_is_a_new_one():
    hilly = Revision.first(errand(terrain=terrain(hill)))
    ground = hilly.scenario.terrain
    short, whole = revision_text(hilly, ground), revision_text(hilly, None)
    assert json.loads(short)["terrain"]["grid"] is None
    assert (
        read_revision(short, ground).scenario.terrain
        == read_revision(whole, None).scenario.terrain
        == ground
    )
    with pytest.raises(ValueError, match="not the one that this node has"):
        read_revision(short, None)
