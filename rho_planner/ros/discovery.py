"""Who can find the nodes. Whoever can publish `trajectory` steers the aircraft.

ROS 2 reads the two variables below from Iron on. Humble reads neither, so there they are turned
into what it does read: ROS_LOCALHOST_ONLY, and a Fast DDS profile.
"""

import socket
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..errors import BadInputError

RANGE, PEERS = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_STATIC_PEERS"
LOCALHOST_ONLY, PROFILE_FILE = "ROS_LOCALHOST_ONLY", "FASTRTPS_DEFAULT_PROFILES_FILE"
CLOSED, OPEN = ("OFF", "LOCALHOST"), ("SUBNET", "SYSTEM_DEFAULT")
OURS = "rho_planner_dds_"
# No multicast. The nodes call the first 32 participants on each peer, which can then answer.
PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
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
  </transport_descriptors>
  <participant profile_name="rho_planner" is_default_profile="true">
    <rtps>
      <useBuiltinTransports>false</useBuiltinTransports>
      <userTransports>
        <transport_id>shm</transport_id>
        <transport_id>udp</transport_id>
      </userTransports>
      <builtin>
        <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
        <initialPeersList>{peers}</initialPeersList>
      </builtin>
    </rtps>
  </participant>
</profiles>
"""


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
    if extent in OPEN:
        warning = "discovery is open: whoever can publish `trajectory` steers the aircraft"
        return settings, "" if environment.get(LOCALHOST_ONLY) == "1" else warning
    if environment.get("ROS_DISTRO") != "humble" or environment.get(LOCALHOST_ONLY) == "1":
        return settings, ""
    peers = [peer for peer in environment.get(PEERS, "").split(";") if peer and extent != "OFF"]
    if extent == "LOCALHOST" and _may_give_profile(environment):
        return settings | {PROFILE_FILE: _write_profile(peers, files)}, ""
    if peers:
        raise BadInputError(
            f"{PEERS}: on Humble it needs Fast DDS and no profile of your own; "
            f"name the peers in your DDS configuration, and set {RANGE}=SYSTEM_DEFAULT"
        )
    note = f"to see the nodes from another terminal on Humble, export {LOCALHOST_ONLY}=1 there"
    return settings | {LOCALHOST_ONLY: "1"}, note


def _may_give_profile(environment: Mapping[str, str]) -> bool:
    is_fast_dds = "fastrtps" in (environment.get("RMW_IMPLEMENTATION") or "rmw_fastrtps_cpp")
    profile = Path(environment.get(PROFILE_FILE) or OURS).name
    return is_fast_dds and profile.startswith(OURS) and "ROS_DISCOVERY_SERVER" not in environment


def _write_profile(peers: list[str], files: ExitStack) -> str:
    addresses = ["127.0.0.1"]
    for peer in peers:
        try:
            addresses.append(socket.gethostbyname(peer))
        except (OSError, UnicodeError):
            raise BadInputError(f"{PEERS}: {peer!r} has no IPv4 address") from None
    locators = [f"<locator><udpv4><address>{one}</address></udpv4></locator>" for one in addresses]
    file = files.enter_context(tempfile.NamedTemporaryFile("w", suffix=".xml", prefix=OURS))  # noqa: SIM115
    file.write(PROFILE.format(peers="".join(locators)))
    file.flush()
    return file.name
