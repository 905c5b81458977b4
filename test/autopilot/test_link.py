"""The other kinds of connection: a pseudo-terminal stands in for a serial port."""

import os
import select
import socket
import time
import tty

import pytest
from mavlink_peer import dialect

from rho_planner.autopilot.link import Link

VEHICLE = dialect.MAVLink(None, srcSystem=1, srcComponent=1)
HEARTBEAT = VEHICLE.heartbeat_encode(1, 3, 0, 15, 4).pack(VEHICLE)


def converse(link, write, read):
    """Until each side has heard the other; returns what they heard."""
    ours, theirs, parser, end = [], [], dialect.MAVLink(None), time.monotonic() + 60
    while not (ours and theirs):
        assert time.monotonic() < end
        ours += link.receive(time.monotonic())
        write(HEARTBEAT)
        link.command(dialect.MAV_CMD_REQUEST_MESSAGE, 242)
        theirs += parser.parse_buffer(read()) or []
    return ours[0].custom_mode, theirs[0].param1


def reader(source, read):
    return lambda: read() if select.select([source], [], [], 0.02)[0] else b""


class Port:
    def __init__(self):
        self.end, self.device = os.openpty()
        tty.setraw(self.device)

    def converse(self, link):
        read = reader(self.end, lambda: os.read(self.end, 4096))
        return converse(link, lambda data: os.write(self.end, data), read)

    def close(self):
        os.close(self.end)
        os.close(self.device)


def test_a_serial_port_that_is_unplugged_and_comes_back():
    name = os.ttyname((port := Port()).device)
    link = Link(f"{name},921600", 1)
    assert port.converse(link) == (15, 242)
    port.close()
    assert link.receive(time.monotonic()) == []
    link.command(dialect.MAV_CMD_REQUEST_MESSAGE, 242)
    link.url = f"{os.ttyname((port := Port()).device)},921600"
    assert port.converse(link) == (15, 242)
    port.close()
    link.close()


@pytest.mark.parametrize("kind", ["udpin", "udpout"])
def test_udp(kind):
    with socket.socket(type=socket.SOCK_DGRAM) as vehicle:
        vehicle.bind(("127.0.0.1", 0))
        with socket.socket(type=socket.SOCK_DGRAM) as spare:
            spare.bind(("127.0.0.1", 0))
            port = (spare if kind == "udpin" else vehicle).getsockname()[1]
        link = Link(f"{kind}:127.0.0.1:{port}", 1)
        bridge = [("127.0.0.1", port)] if kind == "udpin" else []

        def read():
            data, bridge[:] = (packet := vehicle.recvfrom(4096))[0], packet[1:]
            return data

        def write(data):
            for address in bridge:
                vehicle.sendto(data, address)

        assert converse(link, write, reader(vehicle, read)) == (15, 242)
        link.close()


def test_a_port_that_cannot_be_opened_says_why():
    link = Link("/dev/no-such-port,57600", 1)
    assert link.receive(0) == []
    assert "No such file" in link.failure
