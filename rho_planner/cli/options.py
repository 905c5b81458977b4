"""Options that several commands have, beside the scenario's."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Option


class Method(str, Enum):
    """The choices of `--method`."""

    fast = "fast"
    paper = "paper"
    paper_warm = "paper-warm"
    circle = "circle"
    tour = "tour"
    hover = "hover"


class Solver(str, Enum):
    """The choices of `--solver`."""

    scs = "scs"
    clarabel = "clarabel"


Folder = Annotated[Path, Option(metavar="DIR", help="The folder for the results.")]
MethodOption = Annotated[
    Method,
    Option(
        help="The optimiser. paper-warm is paper, begun from the fast one's lap. "
        "The baselines are the best steady circle, the shortest tour, and for sorties hover."
    ),
]
SolverOption = Annotated[Solver, Option(help="The solver of the paper method.")]
Effort = Annotated[
    int, Option(min=1, metavar="N", help="So many searches, on all cores; the best plan is kept.")
]
Laps = Annotated[
    int | None,
    Option(min=1, help="How many laps: one, or from a home all that the battery allows."),
]
