"""The topics for rviz: `markers` and `terrain`. They are drawn only while somebody listens."""

from geometry_msgs.msg import Quaternion
from visualization_msgs.msg import MarkerArray

from ...flight.loop import FlightLoop
from ...flight.messages import Fix
from ..rviz.markers import Scene
from .background import Background
from .base import LATCHED, ScenarioNode

EVERY = 0.25  # s of wall time


class ScenePublisher:
    """Draws a planner's site and flight, and follows its scenario."""

    def __init__(self, node: ScenarioNode, loop: FlightLoop) -> None:
        self._loop, self._site = loop, loop.orders.site
        self._scene = Scene(self._site, node.scenario.home, node.number)
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._terrain = node.create_publisher(MarkerArray, "terrain", LATCHED)
        self._drawn_terrain: object = NotImplemented  # none has been sent
        self._background = Background()
        node.every(EVERY, self._draw)

    def follow(self, fix: Fix, attitude: Quaternion) -> None:
        """Move the aircraft."""
        self._scene.follow(fix, attitude)

    def finish(self) -> None:
        """Wait until all that has been drawn is out."""
        self._background.finish(20 * EVERY)

    def _draw(self) -> None:
        scene, orders = self._scene, self._loop.orders
        if self._background.is_busy:
            return
        if self._site is not orders.site:
            self._site = orders.site
            scene.adopt(self._site)
        if self._markers.get_subscription_count():
            markers = scene.draw(self._loop)
            self._background.submit(lambda: self._markers.publish(markers))
        terrain = orders.scenario.terrain
        if self._terrain.get_subscription_count() and self._drawn_terrain != terrain:
            self._drawn_terrain = terrain
            self._background.submit(lambda: self._terrain.publish(scene.draw_terrain()))
