"""`rho-planner fit`."""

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
    from ..formats.fitting.fitted import fit_rows, fitted_scenario
    from ..formats.fitting.log import read_log
    from ..formats.fitting.picture import fit_picture
    from ..formats.output import write_together
    from ..formats.resolved import resolved_files
    from ..formats.terminal import show_table
    from ..model.link_fit import find_floor, fit_links
    from ..model.world import World

    if out.suffix.lower() not in (".yaml", ".yml"):
        raise BadInputError(f"--out: {out.name} should end in .yaml")
    given = scenario.load(out.parent)
    readings = read_log(log, given, scenario.crs)
    level = find_floor(readings.snr_db) if floor is None else floor - given.radio.snr_gap_db
    if not (readings.snr_db > level).sum() >= FEWEST_HEARD:
        raise BadInputError(f"{log}: fewer than {FEWEST_HEARD} readings are above the floor")
    found = fit_links(World.of(given).channel, readings, level)
    fitted, picture = fitted_scenario(given, found), out.with_suffix(".png")
    files = resolved_files(fitted, out.name, f"{out.stem}-terrain.asc")
    write_together(out.parent, {**files, picture.name: fit_picture(given, fitted, found, readings)})
    show_table((), fit_rows(fitted, found, readings))
    print(f"Wrote {out} and {picture}")
