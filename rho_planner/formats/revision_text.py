"""A revision of the scenario as JSON: for the other nodes, and for the state file."""

import base64
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from ..flight.revision import Revision
from ..model.airspace import MAX_ZONES, Zone
from ..model.scenario import Scenario
from ..model.terrain import Terrain
from ..model.values import Coordinate, Positive
from .manifest import checksum

MAX_CELLS = 50_000_000
Count = Annotated[int, Field(ge=0)]


@dataclass(frozen=True)
class StoredTerrain:
    """A terrain's checksum and, if it is not the one with which the mission began, its grid."""

    checksum: str
    corner: tuple[Coordinate, Coordinate]
    cell: Positive
    shape: tuple[Annotated[int, Field(ge=2)], Annotated[int, Field(ge=2)]]
    grid: str | None  # base64 of zlib of the elevations as float64, then a byte for each known cell


@dataclass(frozen=True)
class StoredRevision:
    """A revision, with its scenario written out."""

    mission: str
    number: Count
    clearings: Count
    scenario: dict[str, Any]
    zones: Annotated[tuple[Zone, ...], Field(max_length=MAX_ZONES)]
    terrain: StoredTerrain | None

    @classmethod
    def of(cls, revision: Revision, first: Terrain | None) -> "StoredRevision":
        """Return a revision's stored form. Its reader must have the mission's `first` terrain."""
        stated = revision.stated
        values = stated.model_dump(mode="json", exclude_none=True, exclude={"terrain"})
        terrain = _stored(stated.terrain, stated.terrain != first) if stated.terrain else None
        numbers = revision.number, revision.clearings
        return cls(revision.mission, *numbers, values, revision.zones, terrain)

    def revision(self, own: Terrain | None) -> Revision:
        """Return the revision, given the terrain that the reader began with. Raises ValueError."""
        terrain = self.terrain and _terrain(self.terrain, own)
        stated = Scenario.model_validate(self.scenario | {"terrain": terrain})
        return Revision(self.mission, stated, self.number, self.zones, self.clearings)


_ADAPTER = TypeAdapter(StoredRevision)


def revision_text(revision: Revision, first: Terrain | None) -> str:
    """Return a revision as JSON."""
    return _ADAPTER.dump_json(StoredRevision.of(revision, first)).decode()


def read_revision(text: str, own: Terrain | None) -> Revision:
    """Return the revision in a JSON text. Raises ValueError with the cause."""
    try:
        stored = _ADAPTER.validate_json(text)
    except ValidationError as failure:
        raise ValueError(first_error(failure)) from None
    return stored.revision(own)


def first_error(failure: ValidationError) -> str:
    """Return where a text first fails its validation, and why."""
    error = failure.errors()[0]
    return f"{'.'.join(map(str, error['loc']))} {error['msg']}".strip()


@lru_cache(maxsize=2)
def _stored(terrain: Terrain, with_grid: bool) -> StoredTerrain:
    content = terrain.elevations.astype("<f8").tobytes() + terrain.known.tobytes()
    grid = base64.b64encode(zlib.compress(content, 1)).decode() if with_grid else None
    (east, north), (rows, columns) = terrain.corner.tolist(), terrain.known.shape
    return StoredTerrain(
        checksum(content), (east, north), float(terrain.cell), (rows, columns), grid
    )


def _terrain(stored: StoredTerrain, own: Terrain | None) -> Terrain:
    if stored.grid is None:
        if not own or _stored(own, False) != stored:
            raise ValueError("its terrain is not the one that this node has")
        return own
    if (cells := stored.shape[0] * stored.shape[1]) > MAX_CELLS:
        raise ValueError(f"its terrain has more than the limit of {MAX_CELLS} cells")
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(stored.grid), 9 * cells)
    except zlib.error:
        content = b""
    if checksum(content) != stored.checksum or len(content) != 9 * cells:
        raise ValueError("its terrain is damaged")
    elevations = np.frombuffer(content, "<f8", cells).reshape(stored.shape).copy()
    known = np.frombuffer(content, bool, cells, 8 * cells).reshape(stored.shape).copy()
    return Terrain(elevations, known, np.array(stored.corner), stored.cell)
