from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

ALL = (
    "speed",
    "search",
    "command",
    "terrain",
    "sorties",
    "growth",
    "nonlinear",
    "paper",
    "replanning",
    "soak",
    "autopilot",
)


def main(
    only: Annotated[list[str] | None, typer.Argument(help=f"Any of {', '.join(ALL)}.")] = None,
    reference: Annotated[Path | None, typer.Option(help="The reference suite's folder.")] = None,
) -> None:
    for name in only or ALL:
        print(f"# {name}", flush=True)
        import_module(f"benchmarks.{name}").run(reference)


typer.run(main)
