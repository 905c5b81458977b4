"""A planner's topics in a fleet: `roster` in; `claims` and `clearance` out."""

from math import inf

from geometry_msgs.msg import PointStamped
from std_msgs.msg import String

from ...flight.fleet.messages import SAY_EVERY, AircraftReport, Clearance
from ...flight.loop import FlightLoop
from ...flight.status import aircraft_report
from ..messages import fleet_messages
from .base import INPUT, LATCHED, STREAM, ScenarioNode

STANDING = 1.0  # s of wall time between reports while the clock does not move


class FleetLink:
    """Connects one planner's loop to the fleet's topics."""

    def __init__(self, node: ScenarioNode, loop: FlightLoop) -> None:
        self._node, self._loop, self._said_at = node, loop, -inf
        self._clearance: Clearance | None = None
        fleet = node.fleet_namespace
        self._reports = node.create_publisher(String, f"{fleet}/claims", STREAM)
        self._clearances = node.create_publisher(PointStamped, "clearance", LATCHED)
        node.listen(
            String,
            f"{fleet}/roster",
            LATCHED,
            fleet_messages.read_fleet_state,
            loop.observe_fleet_state,
        )
        self._laps: dict[int, int] = {}  # that each aircraft has ended
        node.listen(
            String, f"{fleet}/claims", INPUT, fleet_messages.read_aircraft_report, self._on_report
        )
        node.every(STANDING, self._say)

    def tick(self, now: float) -> None:
        """Publish the report if it is due, and any new clearance."""
        if abs(now - self._said_at) >= SAY_EVERY:
            self._say()
        clearance = self._loop.orders.member.clearance if self._loop.orders.member else None
        if clearance and clearance is not self._clearance:
            self._clearance = clearance
            self._clearances.publish(fleet_messages.clearance(clearance))

    def have_all_flown(self, laps: int) -> bool:
        """Return whether every aircraft that has reported has ended so many laps."""
        return all(ended >= laps for ended in self._laps.values())

    def _on_report(self, said: AircraftReport) -> None:
        self._laps[said.aircraft] = said.laps

    def _say(self) -> None:
        self._said_at = self._node.now
        self._reports.publish(fleet_messages.text(aircraft_report(self._loop)))
