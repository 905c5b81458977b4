"""Files that earlier releases wrote or shipped open whole, and plan no worse.

Each folder is one version of the format. Its bits_per_joule.json has what that release planned, and
each folder in it is what `plan` wrote, with the first rows of each CSV file.
"""

import json
import shutil
from pathlib import Path

import pytest
import yaml

from rho_planner import load_scenario, plan_flights, plan_lap, simulate
from rho_planner.flight.loop import FlightLoop
from rho_planner.flight.status import status
from rho_planner.formats.state_file import StateFile

STORED = [
    (scores.with_name(name), planned)
    for scores in sorted(Path(__file__).parent.glob("version_*/bits_per_joule.json"))
    for name, planned in json.loads(scores.read_text()).items()
]
FOLDERS = sorted(file.parent for file in Path(__file__).parent.glob("version_*/*/summary.json"))


def is_within(stored, loaded):
    if isinstance(stored, dict):
        return all(is_within(value, loaded[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return all(is_within(*pair) for pair in zip(stored, loaded, strict=True))
    return stored == loaded


@pytest.mark.parametrize(("file", "planned"), STORED, ids=[file.name for file, _ in STORED])
def test_it_opens_whole_and_plans_no_worse(file, planned):
    scenario = load_scenario(file)
    if file.name.startswith("resolved"):
        assert is_within(yaml.safe_load(file.read_text()), scenario.model_dump(mode="json"))
    # Another processor or library may round differently, and the search may then end elsewhere.
    assert plan_lap(scenario).bits_per_joule >= 0.999 * planned


def has_the_keys_of(stored, summary):
    if isinstance(stored, dict):
        return all(has_the_keys_of(value, summary[key]) for key, value in stored.items())
    if isinstance(stored, list) and stored:
        return has_the_keys_of(stored[0], summary[0])
    return isinstance(summary, int | float) == isinstance(stored, int | float)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
@pytest.mark.slow_but_one_in(2)
def test_a_stored_plan_is_planned_again_with_the_same_files_columns_and_keys(folder, tmp_path):
    scenario = load_scenario(file := folder / "resolved-scenario.yaml")
    stored = yaml.safe_load(file.read_text())
    assert bool(stored.pop("terrain", None)) == bool(scenario.terrain)
    assert is_within(stored, scenario.model_dump(mode="json", exclude={"terrain"}))
    plan_flights(scenario).save(tmp_path, picture=False)
    before, now = (json.loads((each / "summary.json").read_text()) for each in (folder, tmp_path))
    assert has_the_keys_of(before, now)
    assert now["bits_per_joule"] >= 0.999 * before["bits_per_joule"]

    def headers(each):
        return {file.name: file.read_text().partition("\n")[0] for file in each.glob("*.csv")}

    assert headers(tmp_path) == headers(folder)
    if (flown := folder / "flight-summary.json").exists():
        assert has_the_keys_of(json.loads(flown.read_text()), simulate(scenario).summary)


def test_a_scenario_says_what_data_is_to_be_fetched():
    folder = Path(__file__).parent / "version_1"
    assert load_scenario(folder / "sorties/resolved-scenario.yaml").data.tolist() == [5e8] * 3
    assert load_scenario(folder / "laps-from-home/resolved-scenario.yaml").data is None


@pytest.mark.parametrize("stored", sorted(Path(__file__).parent.glob("version_*/state.json")))
def test_a_planners_state_file_is_taken_up(stored, tmp_path):
    given = load_scenario(stored.with_name("state-scenario.yaml"))
    resumed = StateFile(shutil.copy(stored, tmp_path), given, 0).read(lambda frame: given)
    resumed.progress.restore(
        loop := FlightLoop(resumed.revision.scenario), resumed.progress.time, 0
    )
    loop.step(resumed.progress.time)
    said = status(loop)
    assert (said["phase"], len(loop.orders.scenario.no_fly)) == ("Returning", 1)
    assert said["gain_db_weir"] == pytest.approx(-7, abs=0.3)
    assert 0.5 < said["battery_left"] < 0.95
    assert 0 < said["data_left"] < 2e9
