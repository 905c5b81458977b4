import pytest
from support import scenario
from watched import Watched

from rho_planner import plan_lap


@pytest.fixture(scope="module")
def planned():
    return plan_lap(scenario()).bits_per_joule


@pytest.fixture
def flight(fast):
    return Watched(scenario(), fast)
