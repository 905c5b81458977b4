"""Records the files that are read and the warnings that are given."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from .errors import printable
from .model.provenance import Provenance
from .model.scenario import Scenario

log = logging.getLogger("rho_planner")
_current = ContextVar[Provenance | None]("provenance", default=None)


@contextmanager
def recording() -> Iterator[Provenance]:
    """Collect the files that are read, and the warnings that are given, inside the block."""
    token = _current.set(provenance := Provenance())
    try:
        yield provenance
    finally:
        _current.reset(token)


def note_read(path: Path) -> None:
    """Record that a file is an input, so that no result is written over it."""
    if provenance := _current.get():
        provenance.files.add(path.absolute())


def warn(text: str) -> None:
    """Tell the user of something doubtful, and what to do about it."""
    log.warning("%s", text := printable(text))
    if provenance := _current.get():
        provenance.warnings.append(text)


def with_warning(scenario: Scenario, text: str) -> Scenario:
    """Warn of a scenario that is already loaded, so that its results say so too."""
    warn(text)
    before = scenario.provenance
    return scenario.with_provenance(replace(before, warnings=[*before.warnings, text]))
