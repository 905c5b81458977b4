import logging
import os
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

from rho_planner.processes import prepare_for_imports

pytest.register_assert_rewrite(
    "support", "missions_in_flight", "site_files", "watched", "outside", "grounds", "errands"
)
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["MAVLINK20"] = "1"
prepare_for_imports()
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if every := item.get_closest_marker("slow_but_one_in"):
            if seen[item.function] % every.args[0]:
                item.add_marker(pytest.mark.slow)
            seen[item.function] += 1


@pytest.fixture(autouse=True)
def unconfigured_log():
    """A command that runs in this process sets the package's logger up for itself."""
    log = logging.getLogger("rho_planner")
    handlers, level = list(log.handlers), log.level
    yield
    log.handlers = handlers
    log.setLevel(level)


@pytest.fixture(scope="session")
def fast():
    from rho_planner.planning.methods import ready_method
    from rho_planner.planning.window import Needs

    return ready_method(needs=Needs.in_flight(heights=False))


@pytest.fixture
def write(tmp_path):
    def write_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write_file
