import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

ALL = (
    "speed",
    "replans",
    "search",
    "ablation",
    "command",
    "terrain",
    "sorties",
    "sortie_flights",
    "fleet",
    "growth",
    "nonlinear",
    "paper",
    "library",
    "replanning",
    "soak",
    "steering",
    "missions",
    "briefing",
    "logs",
    "autopilot",
    "missions_in_sitl",
)


def main(
    only: Annotated[list[str] | None, typer.Argument(help=f"Any of {', '.join(ALL)}.")] = None,
    reference: Annotated[Path | None, typer.Option(help="The reference suite's folder.")] = None,
) -> None:
    for name in only or ALL:
        if only and len(only) == 1:
            print(f"# {name}", flush=True)
            import_module(f"benchmarks.{name}").run(reference)
        else:  # in a process of its own, so that it does not count another's memory
            options = ["--reference", str(reference)] if reference else []
            subprocess.run([sys.executable, "-m", "benchmarks", name, *options], check=True)


typer.run(main)
