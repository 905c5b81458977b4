"""Where a scenario came from."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Provenance:
    """The files that a scenario was read from, and its warnings. Comparisons ignore it."""

    files: set[Path] = field(default_factory=set, compare=False)  # all that were read
    warnings: list[str] = field(default_factory=list, compare=False)
    checksum: str = field(default="", compare=False)  # of the scenario as it was loaded
