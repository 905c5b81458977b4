from pathlib import Path

import pytest

from rho_planner import BadInputError
from rho_planner.ros.discovery import LOCALHOST_ONLY, PEERS, PROFILE_FILE, RANGE, discovery_settings

HUMBLE = {"ROS_DISTRO": "humble", LOCALHOST_ONLY: "0"}  # as its setup file leaves them


def settings(environment):
    with discovery_settings(environment) as (found, note):
        return found, note


def test_a_newer_distribution_is_given_the_range_and_no_peers():
    with discovery_settings({"ROS_DISTRO": "jazzy"}) as (found, note):
        assert (found[RANGE], note) == ("LOCALHOST", "")
        assert "initialPeersList" not in Path(found[PROFILE_FILE]).read_text()
    assert settings({PROFILE_FILE: "/etc/mine.xml"}) == ({RANGE: "LOCALHOST"}, "")
    assert "discovery is open" in settings({RANGE: "SUBNET"})[1]


def test_humble_is_given_a_profile_with_its_peers_for_as_long_as_it_is_needed():
    with discovery_settings(HUMBLE | {PEERS: "192.0.2.7;192.0.2.8"}) as (found, note):
        profile = Path(found[PROFILE_FILE]).read_text()
    assert all(f">{peer}<" in profile for peer in ("127.0.0.1", "192.0.2.7", "192.0.2.8"))
    assert (LOCALHOST_ONLY not in found, note) == (True, "")
    assert not Path(found[PROFILE_FILE]).exists()


@pytest.mark.parametrize(
    "more",
    [
        {RANGE: "OFF", PEERS: "192.0.2.7"},
        {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"},
        {PROFILE_FILE: "/etc/mine.xml"},
    ],
)
def test_without_a_profile_humble_stays_closed_and_says_how_to_look_in(more):
    found, note = settings(HUMBLE | more)
    assert (found[LOCALHOST_ONLY], PROFILE_FILE in found) == ("1", False)
    assert f"export {LOCALHOST_ONLY}=1" in note


def test_humble_is_opened_only_on_request():
    with discovery_settings(HUMBLE | {RANGE: "SUBNET"}) as (found, _):
        assert (found[RANGE], LOCALHOST_ONLY in found) == ("SUBNET", False)
        assert "initialPeersList" not in Path(found[PROFILE_FILE]).read_text()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({RANGE: "localhost"}, "should be one of"),
        ({"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp", PEERS: "192.0.2.7"}, "needs Fast DDS"),
    ],
)
def test_what_cannot_be_honoured_is_refused(more, words):
    with pytest.raises(BadInputError, match=words):
        settings(HUMBLE | more)
