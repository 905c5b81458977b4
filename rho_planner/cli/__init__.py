"""The command line, a command a file. Each imports what it needs as it runs, to start quickly."""

import logging
import sys
from typing import Annotated

import typer

from .. import __version__
from .check import check
from .export import export
from .fit import fit
from .launch import launch
from .plan import plan
from .scenario_options import as_command
from .sim import sim

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (plan, sim, launch, export, check, fit):
    app.command()(as_command(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _before_any(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan laps that collect the most bits per joule from the worst-served ground node.

    Exit status: 0 done, 1 no feasible plan or a failed check, 2 bad input.
    """
    notes, log = logging.StreamHandler(), logging.getLogger("rho_planner")
    notes.setFormatter(logging.Formatter("note: %(message)s"))
    log.handlers = [notes]
    log.setLevel(logging.INFO)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
