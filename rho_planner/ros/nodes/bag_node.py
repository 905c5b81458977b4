"""Writes a bag (MCAP) of a flight. It is a process of its own, so it outlives a planner."""

import shutil
import time
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_typestore

from ...errors import BadInputError
from ..messages.bag import Topic, topics_of
from ..node_layout import namespaces
from .base import ScenarioNode
from .lockstep import Lockstep

STREAMED = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)
RELIABLE = QoSProfile(depth=100)
EVERY_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
KEPT_FREE = 100 * 2**20  # bytes of the disk, which the state file may need


class BagNode(ScenarioNode):
    """Records the planners' inputs and plans, with the wall's time at which each came."""

    def __init__(self) -> None:
        super().__init__("bag_node")
        if not (name := self.setting("record", "", "The folder of the bag.")):
            raise BadInputError("record: required; give the folder of the bag")
        try:
            self._folder = _unused(Path(name).expanduser())
            self._writer = Writer(self._folder, version=8, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (OSError, WriterError) as error:
            raise BadInputError(f"record: {name}: {getattr(error, 'strerror', error)}") from None
        self.get_logger().info(f"recording to {self._folder}")
        topics, types = (
            topics_of(namespaces(self.scenario.fleet_size)),
            get_typestore(Stores.LATEST),
        )
        for relative, topic in topics.items():
            connection = self._writer.add_connection(
                self.resolve_topic_name(relative),
                topic.type_name,
                typestore=types,
                offered_qos_profiles=[_offered(topic)],
            )
            qos = (
                EVERY_LATCHED if topic.is_latched else RELIABLE if topic.is_sent_once else STREAMED
            )
            self.create_subscription(
                topic.kind, relative, partial(self._write, connection), qos, raw=True
            )
        self._lockstep = Lockstep(self, *(name for name in topics if name.endswith("gn_link")))
        self.every(1.0, self._watch_the_disk)

    def destroy_node(self) -> Any:
        """Write the bag's index, and end."""
        self._writer.close()
        return super().destroy_node()

    def _write(self, connection: Any, content: bytes) -> None:
        self._writer.write(connection, time.time_ns(), content)
        if connection.topic.endswith("/odom"):
            self._lockstep.took_in(self.now)

    def _watch_the_disk(self) -> None:
        if shutil.disk_usage(self._folder).free < KEPT_FREE:
            self.get_logger().error(f"the disk is nearly full, so {self._folder} ends here")
            self.finished = True


def _unused(folder: Path) -> Path:
    """The folder itself if it is missing or empty, and else one with a number after its name."""
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()
    folder = folder.absolute()
    others = (folder.with_name(f"{folder.name}-{k}") for k in count(2))
    return next(each for each in others if not each.exists()) if folder.exists() else folder


def _offered(topic: Topic) -> Any:
    """What `ros2 bag play` is to offer: a latched topic must be latched again."""
    never, kinds = interfaces.QosTime(0, 0), interfaces.QosDurability
    return interfaces.Qos(
        history=interfaces.QosHistory.KEEP_LAST,
        depth=100,
        reliability=interfaces.QosReliability.RELIABLE,
        durability=kinds.TRANSIENT_LOCAL if topic.is_latched else kinds.VOLATILE,
        deadline=never,
        lifespan=never,
        liveliness=interfaces.QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=never,
        avoid_ros_namespace_conventions=False,
    )


NODE = BagNode
