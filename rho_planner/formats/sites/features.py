"""What a site file holds, whatever its format."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from ...model.values import Array

WGS84 = "EPSG:4326"
MAX_FEATURES, MAX_POSITIONS = 100_000, 2_000_000  # in one file
MAX_ROWS, MAX_LOG_ROWS = 20_000, 500_000  # in a table
Purpose = Literal["nodes", "fence", "zones", "log"]


class Height(NamedTuple):
    """A floor or a ceiling, and what it is measured from."""

    metres: float
    above: Literal["ground", "sea"] | None  # None where the file does not say


@dataclass(eq=False, slots=True)
class Feature:
    """A point, line or polygon of a site file, with its properties.

    A point with a radius is a circle. Whatever has no usable shape has a `flaw` instead.
    """

    where: str  # in its file, such as "line 3"
    kind: Literal["point", "line", "polygon", "flawed"]
    rings: list[Array] = field(default_factory=list)  # rows of x and y; the outline, then holes
    crs: str | None = WGS84  # None where the file does not say; x is always east
    unit: float | None = None  # m, if the file gives the coordinates' unit
    attributes: dict[str, str] = field(default_factory=dict)
    name: str = ""
    flaw: str = ""
    radius: float | None = None  # m
    inclusion: bool | None = None  # None where the file does not say which side is allowed
    is_named_a_zone: bool = False  # only its name says that it is one
    floor: Height | None = None
    ceiling: Height | None = None
    great_circles: bool = False  # its edges may be meant as such

    @property
    def label(self) -> str:
        """Its place in the file and its name, for a message."""
        return f"{self.where} ({self.short_label})" if self.name else self.where

    @property
    def short_label(self) -> str:
        """Its name or, without one, its place in the file."""
        return (
            repr(self.name[:50] + ("…" if len(self.name) > 50 else "")) if self.name else self.where
        )


@dataclass
class Site:
    """The features of one file, and what was understood of it."""

    format: str
    is_log: bool = False  # of a flight: it may be far longer, and have both ends of a link
    features: list[Feature] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)  # those that were used, as the user is told
    decimal_mark: str | None = None  # if its numbers have shown which it is
    # What is neither a node nor airspace: for each reason, which ones.
    skipped: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    is_table: bool = False  # typed in rows, perhaps in the site's own metres
    notes: list[str] = field(default_factory=list)
    _positions: int = 0

    def add(self, feature: Feature) -> Feature:
        """Add a feature. Raises ValueError past the limits on features and positions."""
        self.features.append(feature)
        self._positions += sum(map(len, feature.rings))
        most = MAX_LOG_ROWS if self.is_log else MAX_FEATURES
        if len(self.features) > most or self._positions > MAX_POSITIONS:
            raise ValueError(f"more than the limit of {most} features or {MAX_POSITIONS} positions")
        return feature

    def check_rows(self, count: int) -> None:
        """Raise ValueError if a table has too many rows."""
        if self.is_log and count > MAX_LOG_ROWS:
            raise ValueError(
                f"more than the limit of {MAX_LOG_ROWS} rows in a log; keep only part of them"
            )
        if not self.is_log and count >= MAX_ROWS:
            raise ValueError(
                f"{MAX_ROWS} rows or more; the limit is 1000 nodes, or {MAX_ROWS} zones"
            )


def positions(rows: Any) -> Array:
    """Return rows of x and y, from rows that may also have a height."""
    try:
        places = np.array([row[:2] for row in rows if not isinstance(row, str)], float)
    except (TypeError, ValueError, KeyError, OverflowError):
        places = np.zeros(0)
    if places.ndim != 2 or places.shape != (len(rows), 2) or not (abs(places) < 1e9).all():
        raise ValueError("a position is not a pair of finite numbers")
    return places


def flattened(properties: Any, prefix: str = "") -> dict[str, str]:
    """Return properties as text, with those of a nested object under longer titles."""
    flat: dict[str, str] = {}
    for key, value in (properties or {}).items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = value[0].get("text", "")  # ED-318 gives a name in several languages
        if isinstance(value, dict) and prefix.count(" ") < 2:
            flat |= flattened(value, f"{prefix}{key} ")
        elif isinstance(value, float) and value.is_integer():
            flat[f"{prefix}{key}"] = str(int(value))
        elif isinstance(value, str | int | float | None):
            flat[f"{prefix}{key}"] = "" if value is None else str(value)
    return flat


@contextmanager
def naming(where: str) -> Iterator[None]:
    """Say whatever is wrong inside the block of this row or feature."""
    try:
        yield
    except KeyError as error:
        raise ValueError(f"{where}: a member {error} is missing") from None
    except (TypeError, AttributeError, IndexError, OverflowError):
        raise ValueError(f"{where}: is not laid out as its format requires") from None
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None
