"""What ArduPilot's vehicles share."""

from .link import mavlink
from .pilot import Pilot


class ArduPilot(Pilot):
    GUIDED_NAME = "GUIDED"
    KEEPS_HOME = True
    WIND_MESSAGE = mavlink.MAVLINK_MSG_ID_WIND

    def set_mode(self, mode: int) -> None:
        custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        self.link.command(mavlink.MAV_CMD_DO_SET_MODE, custom, mode)
