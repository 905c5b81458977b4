"""The operator's side of the planner: its services, `no_fly` and `clicked_point`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped, PolygonStamped
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from ...errors import BadInputError
from ...flight import commands
from ...flight.commands import Reply
from ...flight.loop import FlightLoop
from ...flight.revision import Revision
from ...model.airspace import Zone
from ...model.values import Array
from ..messages import steering
from .base import ScenarioNode
from .revision_link import RevisionLink
from .transforms import Transforms

Command = Callable[[FlightLoop], Reply]
SERVICES = commands.replan, commands.return_home, commands.pause, commands.resume
RELIABLE = QoSProfile(depth=100)  # a zone or a click is sent only once, so it must not be lost


class SteeringLink:
    """Turns each service call into a command, and each zone and click into a revision."""

    def __init__(
        self,
        node: ScenarioNode,
        revisions: RevisionLink,
        transforms: Transforms,
        carry_out: Callable[[Command], Reply],
    ) -> None:
        self._node, self._revisions = node, revisions
        self._may_click = node.setting("click", False, "A point on clicked_point adds a node.")
        about = "Bits on a clicked node, in a job of sorties; 0 for the median of the others."
        self._click_data = node.setting("click_data", 0.0, about)
        if not 0 <= self._click_data < 1e18:
            raise BadInputError(f"click_data: should be 0 or more bits, not {self._click_data:g}")
        for command in SERVICES:
            answer = partial(_answer, partial(carry_out, command))
            node.create_service(Trigger, f"~/{command.__name__}", answer)
        zones = transforms.before(steering.read_zone)
        clicks = transforms.before(steering.read_click)
        # In a fleet they come to the aircraft's own namespace, or to that of all.
        for prefix in ("", f"{node.fleet_namespace}/")[: 1 + bool(node.number)]:
            node.listen(PolygonStamped, f"{prefix}no_fly", RELIABLE, zones, self._on_zone)
            node.listen(PointStamped, f"{prefix}clicked_point", RELIABLE, clicks, self._on_click)

    def _on_zone(self, zone: Zone | None) -> None:
        change = partial(Revision.with_zone, zone=zone) if zone else Revision.without_zones
        self._revisions.change("no_fly", change)

    def _on_click(self, place: Array) -> None:
        if self._may_click:
            change = partial(Revision.with_node, place=place, data=self._click_data)
            self._revisions.change("clicked_point", change)
        else:
            self._node.refuse("clicked_point", "clicked_point refused: start with click:=true")


def _answer(command: Callable[[], Reply], _: Any, response: Any) -> Any:
    response.success, response.message = command()
    return response
