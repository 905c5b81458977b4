"""Who can find the nodes, and how they are reached. Whoever can publish `trajectory` steers.

ROS 2 reads the two variables below from Iron on. Humble reads neither, so there they are turned
into what it does read: ROS_LOCALHOST_ONLY, and a Fast DDS profile.
"""

import os
import socket
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from pathlib import Path

from ..errors import BadInputError

RANGE, PEERS = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_STATIC_PEERS"
LOCALHOST_ONLY, PROFILE_FILE = "ROS_LOCALHOST_ONLY", "FASTRTPS_DEFAULT_PROFILES_FILE"
NEW_PROFILE_FILE = "FASTDDS_DEFAULT_PROFILES_FILE"  # from Kilted on
KILTED_RCLPY = 9
OWN_SETTINGS = "ROS_DISCOVERY_SERVER", "FASTDDS_BUILTIN_TRANSPORTS"
OWN_FILES = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"
CLOSED, OPEN = ("OFF", "LOCALHOST"), ("SUBNET", "SYSTEM_DEFAULT")
OURS = "rho_planner_dds_"
# A node listens on UDP alone. One that takes over the shared-memory port of a killed process is
# sometimes deaf, since the others go on writing to the old one.
PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">{transports}
  <participant profile_name="rho_planner" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>{discovery}
    </rtps>
  </participant>
</profiles>
"""
# No multicast. The nodes call the first 32 participants on each peer, which can then answer.
TRANSPORTS = """
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>udp</transport_id>
      <type>UDPv4</type>
      <maxInitialPeersRange>32</maxInitialPeersRange>
    </transport_descriptor>
    <transport_descriptor>
      <transport_id>shm</transport_id>
      <type>SHM</type>
    </transport_descriptor>
  </transport_descriptors>"""
DISCOVERY = """
      <useBuiltinTransports>false</useBuiltinTransports>
      <userTransports>
        <transport_id>shm</transport_id>
        <transport_id>udp</transport_id>
      </userTransports>
      <builtin>
        <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
        <initialPeersList>{peers}</initialPeersList>
      </builtin>"""


@contextmanager
def discovery_settings(environment: Mapping[str, str]) -> Iterator[tuple[dict[str, str], str]]:
    """Give the variables to set before ROS starts, and what to tell the user.

    A profile that they name lasts as long as the context.
    """
    with ExitStack() as files:
        yield _settings(environment, files)


def _settings(environment: Mapping[str, str], files: ExitStack) -> tuple[dict[str, str], str]:
    extent = environment.get(RANGE) or "LOCALHOST"
    if extent not in CLOSED + OPEN:
        raise BadInputError(f"{RANGE}: should be one of {', '.join(CLOSED + OPEN)}, not {extent!r}")
    settings = {RANGE: extent}
    if may_give_profile := extent != "OFF" and _may_give_profile(environment):
        settings |= _profile(PROFILE.format(transports="", discovery=""), environment, files)
    if extent in OPEN:
        warning = "discovery is open: whoever can publish `trajectory` steers the aircraft"
        return settings, "" if environment.get(LOCALHOST_ONLY) == "1" else warning
    if environment.get("ROS_DISTRO") != "humble" or environment.get(LOCALHOST_ONLY) == "1":
        return settings, ""
    peers = [peer for peer in environment.get(PEERS, "").split(";") if peer and extent != "OFF"]
    if extent == "LOCALHOST" and may_give_profile:
        text = PROFILE.format(transports=TRANSPORTS, discovery=_discovery(peers))
        return settings | _profile(text, environment, files), ""
    if peers:
        raise BadInputError(
            f"{PEERS}: on Humble it needs Fast DDS and no profile of your own; "
            f"name the peers in your DDS configuration, and set {RANGE}=SYSTEM_DEFAULT"
        )
    note = f"to see the nodes from another terminal on Humble, export {LOCALHOST_ONLY}=1 there"
    return settings | {LOCALHOST_ONLY: "1"}, note


def _may_give_profile(environment: Mapping[str, str]) -> bool:
    is_fast_dds = "fastrtps" in (environment.get("RMW_IMPLEMENTATION") or "rmw_fastrtps_cpp")
    profiles = (Path(environment.get(key) or OURS).name for key in (PROFILE_FILE, NEW_PROFILE_FILE))
    has_own = any(key in environment for key in OWN_SETTINGS) or any(map(os.path.exists, OWN_FILES))
    return is_fast_dds and not has_own and all(name.startswith(OURS) for name in profiles)


def _discovery(peers: list[str]) -> str:
    addresses = ["127.0.0.1"]
    for peer in peers:
        try:
            addresses.append(socket.gethostbyname(peer))
        except (OSError, UnicodeError):
            raise BadInputError(f"{PEERS}: {peer!r} has no IPv4 address") from None
    locators = [f"<locator><udpv4><address>{one}</address></udpv4></locator>" for one in addresses]
    return DISCOVERY.format(peers="".join(locators))


def _profile(text: str, environment: Mapping[str, str], files: ExitStack) -> dict[str, str]:
    file = files.enter_context(tempfile.NamedTemporaryFile("w", suffix=".xml", prefix=OURS))  # noqa: SIM115
    file.write(text)
    file.flush()
    return {NEW_PROFILE_FILE if _has_fast_dds_3(environment) else PROFILE_FILE: file.name}


def _has_fast_dds_3(environment: Mapping[str, str]) -> bool:
    """That came with Kilted. In doubt it is False: the old variable then works, with a warning."""
    if environment.get("ROS_DISTRO") in ("humble", "iron", "jazzy"):
        return False
    with suppress(metadata.PackageNotFoundError):
        return int(metadata.version("rclpy").partition(".")[0]) >= KILTED_RCLPY
    return False
