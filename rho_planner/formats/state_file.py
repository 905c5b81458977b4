"""The file in which a planner keeps its mission's progress, to go on after a restart.

It is JSON: a `format_version`, the `state`, and a `checksum` of that. It is replaced whole.
"""

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from pydantic import ConfigDict, TypeAdapter, ValidationError

from ..errors import BadInputError
from ..flight.checkpoint import Checkpoint
from ..flight.revision import Revision
from ..model.changes import fingerprint
from ..model.scenario import Scenario
from .manifest import checksum
from .output import is_among
from .revision_text import StoredRevision, first_error

VERSION = 1
LARGEST = 500 * 2**20  # bytes


@dataclass(frozen=True)
class State:
    """What a state file holds."""

    __pydantic_config__ = ConfigDict(allow_inf_nan=False)
    aircraft: int  # its number in a fleet, or 0
    scenarios: tuple[str, ...]  # the fingerprint of each that the mission has been given
    saved_at: float  # s by the wall's clock
    revision: StoredRevision
    progress: Checkpoint


class Resumed(NamedTuple):
    """A mission that is taken up."""

    revision: Revision
    progress: Checkpoint
    downtime: float  # s by the wall's clock


_ADAPTER = TypeAdapter(State)


class StateFile:
    """Reads and writes one aircraft's state file."""

    def __init__(self, path: Path, scenario: Scenario, aircraft: int) -> None:
        """`scenario` is the one that the planner was started with. Raises BadInputError."""
        self.path = path = Path(os.path.realpath(path))
        self._scenario, self._aircraft = scenario, aircraft
        self._terrain = scenario.terrain  # that a reader will have, so that it need not be stored
        self._scenarios = {fingerprint(scenario)}
        if os.path.exists(path) and not os.path.isfile(path):
            raise BadInputError(f"state_file: {path} is not a file")
        if is_among(path, scenario.provenance.files):
            raise BadInputError(f"state_file: {path} is an input, and would be written over")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._draft.touch()
            self._draft.unlink()
        except OSError as error:
            raise BadInputError(f"state_file: {path}: {error.strerror}") from None

    def read(self, in_frame_of: Callable[[Scenario], Scenario]) -> Resumed | None:
        """Return the stored mission, if there is a file. Raises ValueError, and sets it aside.

        `in_frame_of` loads the planner's own scenario again, as it would be during a mission.
        """
        if not self.path.exists():
            return None
        try:
            state = self._parsed()
            self._check_mission(state, in_frame_of)
            revision = state.revision.revision(self._scenario.terrain)
            revision.scenario  # noqa: B018
        except (ValueError, OSError) as error:
            raise ValueError(f"{self.path} {error}; {self._set_aside()}") from None
        self._scenarios |= set(state.scenarios)
        if state.revision.terrain and state.revision.terrain.grid:
            self._terrain = None
        return Resumed(revision, state.progress, time.time() - state.saved_at)

    def allow(self, scenario: Scenario) -> None:
        """Note that a planner that is started with this scenario is of the same mission."""
        self._scenarios = self._scenarios | {fingerprint(scenario)}

    def write(self, revision: Revision, progress: Checkpoint) -> None:
        """Replace the file, so that a crash leaves the old one or the new. Raises OSError."""
        stored, given = StoredRevision.of(revision, self._terrain), tuple(sorted(self._scenarios))
        state = State(self._aircraft, given, time.time(), stored, progress)
        values = _ADAPTER.dump_python(state, mode="json")
        whole = {"format_version": VERSION, "checksum": _checksum(values), "state": values}
        with self._draft.open("w", encoding="ascii") as file:
            file.write(json.dumps(whole))
            file.flush()
            os.fsync(file.fileno())
        self._draft.replace(self.path)

    @property
    def _draft(self) -> Path:
        return self.path.with_name(f".{self.path.name}.tmp")

    def _parsed(self) -> State:
        try:
            whole = json.loads(self.path.read_bytes() if self.path.stat().st_size < LARGEST else "")
            version, state, mark = (whole[key] for key in ("format_version", "state", "checksum"))
        except (ValueError, TypeError, KeyError, RecursionError):
            raise ValueError("is damaged, or is no state file") from None
        if version != VERSION:
            raise ValueError(f"is of format {version!r:.20}, and this release reads {VERSION}")
        if mark != _checksum(state):
            raise ValueError("is damaged: its checksum is wrong")
        try:
            return _ADAPTER.validate_python(state)
        except ValidationError as failure:
            raise ValueError(f"is damaged: {first_error(failure)}") from None

    def _check_mission(self, state: State, in_frame_of: Callable[[Scenario], Scenario]) -> None:
        is_same = fingerprint(self._scenario) in state.scenarios
        if not is_same:
            with suppress(ValueError):
                again = in_frame_of(state.revision.revision(self._scenario.terrain).stated)
                is_same = fingerprint(again) in state.scenarios
        if not is_same or state.aircraft != self._aircraft:
            raise ValueError("is of another mission")

    def _set_aside(self) -> str:
        names = (self.path.with_name(f"{self.path.name}.aside-{k}") for k in count(1))
        aside = next(name for name in names if not os.path.lexists(name))
        try:
            self.path.rename(aside)
        except OSError as error:
            raise BadInputError(f"state_file: {self.path}: {error.strerror}") from None
        return f"it is set aside as {aside.name}"


def _checksum(values: object) -> str:
    return checksum(json.dumps(values, sort_keys=True))
