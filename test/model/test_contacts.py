import numpy as np
import pytest
from loggers import discs

from rho_planner.model.contacts import Contacts
from rho_planner.model.plan import Trajectory
from rho_planner.model.world import World

TIMES = np.arange(41.0)  # the aircraft passes the node at 10 m/s, and is in range from 10 to 30 s
PASS = Trajectory(TIMES, np.outer(TIMES - 20, (10, 0)), np.tile((10.0, 0), (41, 1)))


def contacts(shares, **radio):
    channel = World.of(discs(np.zeros(1), np.array([100]), radio=radio)).channel
    return Contacts.of(channel, PASS.scheduled(np.resize(shares, (40, 1))))


@pytest.mark.parametrize(
    ("shares", "radio", "seconds"),
    [
        (1, {}, 20),
        (1, {"efficiency": 0.4}, 8),
        (1, {"connect_time": 3}, 17),
        (0.5, {"connect_time": 3}, 7),
        (TIMES[:-1] != 20, {"connect_time": 3}, 13),
        (1, {"connect_time": 25}, 0),
        (1, {"margin_db": 20 * np.log10(10100 / 2600)}, 10),
    ],
)
def test_bits_flow_in_range_once_each_contact_has_connected(shares, radio, seconds):
    assert contacts(shares, **radio).bits() == pytest.approx([1e7 * seconds], rel=1e-3)


def test_the_db_to_spare_shrink_the_range_until_the_demand_is_just_met():
    spare = contacts(1, connect_time=3).spare_db(np.array([7e7]))
    assert spare == pytest.approx([20 * np.log10(10100 / 2600)], abs=0.05)
