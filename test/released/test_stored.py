"""Files that earlier releases wrote or shipped open whole, and plan no worse.

Each folder is one version of the format. Its bits_per_joule.json has what that release planned.
"""

import json
from pathlib import Path

import pytest
import yaml

from rho_planner import load_scenario, plan_lap

STORED = [
    (scores.with_name(name), planned)
    for scores in sorted(Path(__file__).parent.glob("version_*/bits_per_joule.json"))
    for name, planned in json.loads(scores.read_text()).items()
]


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
