"""Plays the inputs in a bag to a fresh planner, at the pace at which they were recorded."""

import time
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import Reader, ReaderError

from ...errors import BadInputError
from ..messages.bag import TOPICS
from .base import LATCHED, STREAM, ScenarioNode

TICK = 0.002  # s of wall time
DRAINING = 1.0  # s of wall time for the last messages to arrive


class ReplayNode(ScenarioNode):
    """Begins once something listens to `odom`, and ends with the bag."""

    def __init__(self) -> None:
        super().__init__("replay_node")
        name = self.setting("bag", "", "The folder of a bag that `record` wrote.")
        try:
            self._reader = Reader(Path(name).expanduser())
            self._reader.open()
        except (OSError, ReaderError) as error:
            raise BadInputError(f"bag: {name!r} cannot be read: {error}") from None
        self._outputs = {
            each.topic: self.create_publisher(
                topic.kind, each.topic, LATCHED if topic.is_latched else STREAM
            )
            for each in self._reader.connections
            for topic in [TOPICS.get(each.topic.rpartition("/")[2])]
            if topic and topic.is_input and topic.type_name == each.msgtype
        }
        self._odom = [out for topic, out in self._outputs.items() if topic.endswith("/odom")]
        if not self._odom:
            raise BadInputError(f"bag: {name!r} has no odom")
        inputs = [each for each in self._reader.connections if each.topic in self._outputs]
        self._messages = self._reader.messages(inputs)
        self._next, self._began = next(self._messages, None), 0.0
        self.every(TICK, self._tick)

    def destroy_node(self) -> Any:
        """Close the bag, and end."""
        self._reader.close()
        return super().destroy_node()

    def _tick(self) -> None:
        if not (self._began or any(out.get_subscription_count() for out in self._odom)):
            return
        self._began = self._began or time.monotonic()
        played = time.monotonic() - self._began
        while self._next and (self._next[1] - self._reader.start_time) / 1e9 <= played:
            connection, _, content = self._next
            self._outputs[connection.topic].publish(bytes(content))
            self._next = next(self._messages, None)
        self.finished = played > self._reader.duration / 1e9 + DRAINING


NODE = ReplayNode
