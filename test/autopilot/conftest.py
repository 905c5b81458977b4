import numpy as np
import pytest
from mavlink_peer import Peer
from support import plan_of, scenario

from rho_planner import plan_lap
from rho_planner.autopilot.bridge import Bridge

AIRCRAFT = {"min_speed": 14, "max_speed": 27}


@pytest.fixture(scope="module")
def lap():
    return plan_of(plan_lap(scenario(aircraft=AIRCRAFT, wind={"east": 4, "north": -3})))


class Rig:
    """A bridge and a peer, stepped in turn."""

    def __init__(self, peer, keys, takeoff):
        self.peer, self.wall = peer, 0.0
        self.bridge = Bridge(scenario(**{"aircraft": AIRCRAFT} | keys), peer.url, takeoff=takeoff)
        self.vehicle = self.bridge.vehicle

    def run(self, seconds):
        for _ in range(round(10 * seconds)):
            self.wall += 0.1
            self.peer.step()
            if list(self.bridge.poll(self.wall)):
                self.bridge.fly(self.vehicle.time)
        return self

    def follow(self, lap):
        self.run(2)
        self.peer.wind, air = 4 - 3j, complex(*lap.velocities[0]) - (4 - 3j)
        self.peer.position, self.peer.heading = complex(*lap.positions[0]), np.angle(air)
        self.route = lap.starting_at(self.vehicle.time).then(lap)
        self.bridge.routes.add(self.route)
        return self.run(2)

    def steering_in(self, seconds):
        self.run(0.3).peer.received.clear()
        self.run(seconds)
        kinds = (
            "SET_ATTITUDE_TARGET",
            "COMMAND_INT",
            "SET_POSITION_TARGET_GLOBAL_INT",
            "SET_POSITION_TARGET_LOCAL_NED",
        )
        return [message for kind in kinds for message in self.peer.got(kind)]

    @property
    def problems(self):
        return "; ".join(self.bridge.problems.at(self.wall).values())


@pytest.fixture
def rig():
    made = []

    def make(keys=None, takeoff=False, **peer):
        made.append(Rig(Peer(**peer), keys or {}, takeoff))
        return made[-1]

    yield make
    for each in made:
        each.peer.close()
        each.bridge.link.close()
