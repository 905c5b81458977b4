"""Reads a log: the aircraft's positions as in a node file, each with one or more readings."""

from pathlib import Path

import numpy as np

from ...model.link_fit import Readings
from ...model.scenario import Scenario
from ...model.values import at_height
from ..sites.notes import counted, tell
from ..sites.reader import read_site
from ..sites.systems import name_of
from ..text import blaming
from .heights import heights_in
from .levels import levels_in
from .positions import positions_in

FEWEST = 30  # readings


def read_log(path: Path, scenario: Scenario, crs: str | None) -> Readings:
    """Return a log's readings in the scenario's frame. Raises BadInputError."""
    with blaming(path):
        site = read_site(path, "log")
        track = positions_in(site, scenario, crs)
        z = heights_in(site, track, scenario)
        row, node, snr = levels_in(site, track, scenario)
        order = np.lexsort((node, row))
        order = order[~np.isnan(z[row[order]])]
        if len(order) < FEWEST:
            skipped = (f"; skipped {len(v)} × {why}" for why, v in site.skipped.items() if v)
            raise ValueError(
                f"holds {len(order)} readings of the scenario's nodes, and {FEWEST} are needed: "
                "in the columns node and snr_db or rssi_dbm, or in a column named after each node"
                + "".join(skipped)
            )
        tell(path, site, counted(len(order), "reading"), [name_of(track.system)], track.places)
        positions = at_height(track.places, z)[row[order]]
        return Readings(positions, node[order], snr[order] - scenario.radio.snr_gap_db)
