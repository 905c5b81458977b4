"""Tells the user what was understood of a file, and what was left out."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...model.values import Array
from ...provenance import log, warn
from .features import Site

MOST_NAMED = 30


def listed(names: Iterable[str]) -> str:
    """Return names as a list in words; of very many, only the first few."""
    names = list(dict.fromkeys(names))
    if len(names) <= MOST_NAMED:
        return ", ".join(names)
    return f"{', '.join(names[:5])} and {len(names) - 5} more"


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as "2 zones"."""
    return f"{count} {noun}{('s' if count != 1 else '')}"


def tell(path: Path, site: Site, what: str, systems: Iterable[str], metres: Array) -> None:
    """Log one line for a file, and one for each doubt. `metres` are the places that were read."""
    width, depth = np.ptp(metres, axis=0)
    extent = f"{width:.0f} by {depth:.0f} m"
    if max(width, depth) >= 1e3:
        extent = f"{width / 1e3:.1f} by {depth / 1e3:.1f} km"
    parts = [
        f"{what} from {site.format}",
        ", ".join(dict.fromkeys(site.columns)),
        listed(systems),
        extent,
    ]
    log.info("%s: %s", path, "; ".join(filter(None, parts)))
    for reason, which in site.skipped.items():
        if which:
            warn(f"{path}: skipped {len(which)} × {reason}: {listed(which)}")
    for note in site.notes:
        warn(f"{path}: {note}")
