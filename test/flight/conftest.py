import pytest
from support import short_lap
from watched import Watched

from rho_planner import plan_lap


@pytest.fixture(scope="module")
def planned():
    return plan_lap(short_lap()).bits_per_joule


@pytest.fixture
def flight(fast):
    return Watched(short_lap(), fast)
