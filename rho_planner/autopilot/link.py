"""A MAVLink connection to one vehicle, which opens again when it is lost."""

import os
import re
import socket
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import BadInputError

os.environ.setdefault("MAVLINK20", "1")  # pymavlink reads this as it is imported
try:
    from pymavlink import mavutil
except ImportError:
    raise BadInputError("MAVLink needs pymavlink: install rho_planner's [mavlink] extra") from None

mavlink: Any = mavutil.mavlink
DEFAULT_URL = "tcp:127.0.0.1:5760"
URL = re.compile(r"(tcp|udp|udpin|udpout):[\w.-]+:(\d{1,5})|/dev/[\w./:-]+(,\d+)?")
REOPEN_EVERY, LOST_AFTER = 1.0, 3.0  # s of wall time
LARGEST_FLOAT = 3e38  # of single precision
AUTOPILOT, ONBOARD_COMPUTER = 1, 191  # MAV_COMPONENT
NO_ACCELERATION = sum(
    getattr(mavlink, f"POSITION_TARGET_TYPEMASK_A{axis}_IGNORE") for axis in "XYZ"
)
NO_YAW = (
    mavlink.POSITION_TARGET_TYPEMASK_YAW_IGNORE | mavlink.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE
)


def check_url(url: str) -> None:
    """Raises BadInputError unless it is an address that `Link` can open."""
    if not (match := URL.fullmatch(url)) or int(match[2] or 0) > 65535:
        raise BadInputError(
            f"mavlink: {url!r} should be tcp:, udpin: or udpout: with HOST:PORT, or /dev/NAME,BAUD"
        )


class Link:
    """A MAVLink connection to one system."""

    def __init__(self, url: str, system_id: int) -> None:
        check_url(url)
        self.url, self.target = url, (system_id, AUTOPILOT)
        self.stranger: int | None = None  # the last other vehicle that was heard
        self.failure = ""  # why it could not be opened
        self._connection: Any = None
        self._opened_at = self._heard_at = -np.inf

    def is_up(self, wall: float) -> bool:
        """Return whether the vehicle has been heard lately."""
        return wall - self._heard_at < LOST_AFTER

    def receive(self, wall: float) -> list[Any]:
        """Return what has come from the vehicle's autopilot since the last call."""
        if (
            self.url.startswith("tcp:")
            and wall - max(self._heard_at, self._opened_at) > 2 * LOST_AFTER
        ):
            self.close()  # a peer that has gone may never say so
        if self._connection is None and wall - self._opened_at > REOPEN_EVERY:
            self._opened_at = wall
            self._open()
        messages: list[Any] = []
        try:
            for _ in range(200):
                if not (self._connection and (data := self._connection.recv(4096))):
                    break
                messages += self._connection.mav.parse_buffer(data) or []
        except OSError:
            self.close()
        own = []
        for message in messages:
            if (message.get_srcSystem(), message.get_srcComponent()) == self.target:
                own.append(message)
                self._heard_at = wall
            elif message.get_type() == "HEARTBEAT" and message.get_srcComponent() == AUTOPILOT:
                self.stranger = message.get_srcSystem()
        return own

    def send(self, kind: str, *fields: Any) -> None:
        """Send a message, unless a value is not finite: that can abort an autopilot."""
        finite = all(
            isinstance(field, bytes) or (np.abs(field) < LARGEST_FLOAT).all() for field in fields
        )
        if self._connection and finite:
            try:
                getattr(self._connection.mav, f"{kind}_send")(*fields)
            except OSError:
                self.close()

    def command(self, command: int, *parameters: float) -> None:
        """Send a COMMAND_LONG."""
        self.send(
            "command_long", *self.target, command, 0, *parameters, *[0] * (7 - len(parameters))
        )

    def close(self) -> None:
        """Close the connection, which opens again at the next `receive`."""
        if self._connection:
            with suppress(OSError):
                self._connection.close()
        self._connection = None

    def _open(self) -> None:
        usual_timeout = socket.getdefaulttimeout()
        socket.setdefaulttimeout(0.5)
        try:
            self._connection = mavutil.mavlink_connection(
                self.url, source_system=self.target[0], source_component=ONBOARD_COMPUTER, retries=0
            )
        except (OSError, ValueError) as error:
            code = getattr(error, "errno", None) or 0
            self.failure = os.strerror(code) if code > 0 else str(error)
            return
        except ImportError:
            raise BadInputError(
                "a serial port needs pyserial: install the [mavlink] extra"
            ) from None
        finally:
            socket.setdefaulttimeout(usual_timeout)
        self.failure = ""
        self._connection.handle_eof = self._connection.handle_disconnect = _raise_closed


def _raise_closed() -> None:
    raise ConnectionResetError
