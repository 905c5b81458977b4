"""`rho-planner fit`."""

import re
from math import isnan
from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import BadInputError
from .scenario_options import ScenarioOptions

FEWEST_HEARD = 10  # readings above the floor


def fit(
    scenario: ScenarioOptions,
    log: Annotated[Path, Option(metavar="FILE", help="Positions, with snr_db or rssi_dbm.")],
    out: Annotated[Path, Option(metavar="FILE", help="The fitted scenario, as .yaml.")],
    floor: Annotated[
        float | None,
        Option(metavar="DB", help="The snr at or below which the receiver hears nothing."),
    ] = None,
) -> None:
    """Fit the radio and each node's gain to a flight's log, and draw the fit beside it."""
    from ..formats.fitting.fitted import doubts_about_fit, fit_rows, fitted_scenario
    from ..formats.fitting.log import read_log
    from ..formats.fitting.picture import fit_picture
    from ..formats.manifest import Results, replace_results
    from ..formats.output import check_not_foreign, check_not_inputs
    from ..formats.resolved import resolved_files
    from ..formats.terminal import show_table
    from ..model.link_fit import find_receiver, fit_links
    from ..model.world import World
    from ..provenance import recording, warn

    if out.suffix.lower() not in (".yaml", ".yml"):
        raise BadInputError(f"--out: {out.name} should end in .yaml")
    if floor is not None and isnan(floor):
        raise BadInputError("--floor: should be a number of dB")
    given, picture = scenario.load(out.parent), out.with_suffix(".png")
    with recording() as source:
        readings = read_log(log, given, scenario.crs)
    source.files.update(given.provenance.files)
    check_not_inputs([out, picture], source.files)
    check_not_foreign(picture, b"Matplotlib")
    level = None if floor is None else floor - given.radio.snr_gap_db
    channel = World.of(given).channel.with_margin(0)
    receiver = find_receiver(channel, readings, level)
    if (readings.snr_db > receiver.floor).sum() < FEWEST_HEARD:
        raise BadInputError(f"{log}: fewer than {FEWEST_HEARD} readings are above the floor")
    found = fit_links(channel, readings, receiver)
    fitted, terrain = fitted_scenario(given, found), f"{out.stem}-terrain.asc"
    for doubt in doubts_about_fit(fitted, found):
        warn(f"{log}: {doubt}")
    files: dict[str, str | bytes] = {picture.name: fit_picture(given, fitted, found, readings)}
    files |= resolved_files(fitted, out.name, terrain)
    replace_results(
        out.parent, Results(f"fit {out.stem}", out.suffix, re.escape(terrain)), files, source
    )
    show_table((), fit_rows(given, fitted, found, readings))
    print(f"Wrote {out} and {picture}")
