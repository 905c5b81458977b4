"""Puts tables and figures into the docs, between their markers."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from rho_planner.formats.pictures.lap import png

DOCS = Path(__file__).parents[1] / "docs"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def table(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [
        "| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows)
    ]
    text = "\n".join([*lines, "", f"Measured on {machine()}."])
    print(text, flush=True)
    (file,) = (page for page in DOCS.rglob("*.md") if f"<!-- {name} -->\n" in page.read_text())
    before, marker, rest = file.read_text().partition(f"<!-- {name} -->\n")
    file.write_text(f"{before}{marker}{text}\n{rest[rest.index('<!-- end -->') :]}")


def picture(name: str, figure: Figure) -> None:
    (DOCS / "images" / name).write_bytes(png(figure))
