"""Arm, take off and enter the guided mode: once, and only from the ground.

Every step is confirmed by the heartbeat, since a mode can be acknowledged and then revert. Any mode
that was not asked for ends the sequence for good.
"""

from enum import Enum
from math import inf

from .link import mavlink
from .pilot import Pilot

RETRY = 2.0  # s
SAFE_HEIGHT = 25.0  # m above home at which to leave the take-off mode


class Step(Enum):
    STARTING = "waiting for the vehicle"
    ARMING = "arming"
    LAUNCHING = "setting the take-off mode"
    CLIMBING = "taking off"
    DONE = "done"
    CANCELLED = "cancelled"


class Takeoff:
    def __init__(self) -> None:
        self.step = Step.STARTING
        self._ground_mode: int | None = None
        self._sent_at = -inf

    @property
    def is_over(self) -> bool:
        return self.step in (Step.DONE, Step.CANCELLED)

    def advance(self, pilot: Pilot) -> None:
        vehicle, before = pilot.vehicle, self.step
        self.step = self._next_step(pilot)
        if self.step is before and abs(vehicle.time - self._sent_at) < RETRY:
            return
        self._sent_at = vehicle.time
        if self.step is Step.ARMING:
            pilot.link.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        elif self.step is Step.LAUNCHING:
            pilot.set_mode(pilot.TAKEOFF)
        elif self.step is Step.CLIMBING and vehicle.height > min(
            SAFE_HEIGHT, pilot.scenario.altitude / 2
        ):
            pilot.set_mode(pilot.GUIDED)

    def _next_step(self, pilot: Pilot) -> Step:
        vehicle, step = pilot.vehicle, self.step
        if self.is_over:
            return step
        if step is Step.STARTING:
            return Step.CANCELLED if vehicle.is_armed else Step.ARMING
        if step is Step.ARMING:
            self._ground_mode = vehicle.mode
            return Step.LAUNCHING if vehicle.is_armed else step
        if not vehicle.is_armed or vehicle.in_failsafe:
            return Step.CANCELLED
        if step is Step.LAUNCHING:
            if vehicle.mode == pilot.TAKEOFF:
                return Step.CLIMBING
            return step if vehicle.mode == self._ground_mode else Step.CANCELLED
        if vehicle.mode == pilot.GUIDED:
            return Step.DONE
        return step if vehicle.mode in pilot.CLIMBED else Step.CANCELLED
