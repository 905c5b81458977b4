"""The planner's `state_file`: it takes up the mission at a start, and saves it as it goes."""

from functools import partial
from pathlib import Path

from ...flight.checkpoint import Checkpoint
from ...flight.loop import FlightLoop
from ...flight.revision import Revision
from ...formats.state_file import Resumed, StateFile
from .background import Background
from .base import ScenarioNode

LONGEST_WAIT = 0.5  # s of wall time, for a slow disk


class StateKeeper:
    """Reads the state file once, and writes it from a thread of its own. It may have no file."""

    def __init__(self, node: ScenarioNode) -> None:
        about = "Keep the mission's progress in this file, and take it up after a restart."
        name = node.setting("state_file", "", about)
        self.revision = Revision.first(node.scenario)
        self.problem: str | None = None  # with the file that was found
        self.failure: str | None = None  # of the last write
        self._file: StateFile | None = None
        self._resumed: Resumed | None = None
        self._background = Background()
        if not name:
            return
        path = Path(name).expanduser()
        if node.number and path.name:  # a fleet's planners may all be given one name
            path = path.with_stem(f"{path.stem}-uav{node.number}")
        self._file = StateFile(path, node.scenario, node.number)
        try:
            self._resumed = self._file.read(partial(node.load, None))
        except ValueError as error:
            self.problem = f"state_file: {error}"
        if self._resumed:
            self.revision = self._resumed.revision

    @property
    def is_waiting(self) -> bool:
        """Whether there is a mission to take up, once the time is known."""
        return self._resumed is not None

    def restore(self, loop: FlightLoop, now: float) -> None:
        """Give the loop the stored progress. With a time of 0, it is given again later."""
        if resumed := self._resumed:
            resumed.progress.restore(loop, now or resumed.progress.time, resumed.downtime)
            self._resumed = None if now else resumed

    def adopt(self, revision: Revision) -> None:
        """Save this revision from now on."""
        self.revision = revision
        if self._file:
            self._file.allow(revision.stated)

    def save(self, loop: FlightLoop, *, at_once: bool = False) -> None:
        """Save the progress, unless the last is still being saved. `at_once` waits until it is."""
        if not self._file or self.is_waiting or (self._background.is_busy and not at_once):
            return
        self._background.submit(
            partial(self._write, self._file, self.revision, Checkpoint.of(loop))
        )
        if at_once:
            self._background.finish(LONGEST_WAIT)

    def _write(self, file: StateFile, revision: Revision, progress: Checkpoint) -> None:
        try:
            file.write(revision, progress)
            self.failure = None
        except OSError as error:
            self.failure = (
                f"state_file: {file.path}: {error.strerror}; a restart would lose progress"
            )
