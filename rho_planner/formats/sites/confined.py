"""Runs a compiled library on a file in a process of its own, capped in memory and time.

A spreadsheet of a few kilobytes can claim billions of cells, and a GeoPackage can hold a query that
never ends. The child writes what it read as JSON.
"""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from typing import Any

from ...processes import die_with_parent, start_child
from .features import MAX_FEATURES, MAX_LOG_ROWS
from .table import PREAMBLE

MEMORY, SECONDS = 400 * 2**20, 10  # beyond what the library takes to load; of processor time
MOST_JSON = 100 * 2**20
LIBRARIES = {
    "sheets": ("python_calamine", "a spreadsheet needs python-calamine: install rho_planner again"),
    "layers": ("pyogrio", "shapefiles and GeoPackages need pyogrio: install the [gis] extra"),
}


def read_confined(job: str, files: list[str]) -> Any:
    """Return what a library reads from files, in a child process. Raises ValueError."""
    module, remedy = LIBRARIES[job]
    if find_spec(module) is None:
        raise ValueError(remedy)
    with start_child(
        __name__, [job, str(SECONDS), *files], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        try:
            output, _ = child.communicate(timeout=30 * SECONDS)
        except subprocess.TimeoutExpired:
            output = b""
        finally:
            child.kill()
    if child.returncode or not output:
        raise ValueError(
            f"is damaged, or needs more than the limit of {MEMORY >> 20} MB or {SECONDS} s to read"
        )
    answer = json.loads(output)
    if isinstance(answer, str):
        raise ValueError(answer)
    return answer


def _sheets(file: str) -> list[Any]:
    """Each sheet's name, whether it is shown, and its filled rows with their numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _cap()
    book, sheets = CalamineWorkbook.from_path(file), []
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            filled = [(k, row) for k, row in enumerate(rows, 1) if any(cell != "" for cell in row)]
            is_shown = sheet.visible == SheetVisibleEnum.Visible
            sheets.append([sheet.name, is_shown, filled[: MAX_LOG_ROWS + PREAMBLE + 1]])
    return sheets


def _layers(*files: str) -> list[Any]:
    """Each layer's name and system, and its features' geometries and properties."""
    os.environ |= {
        "OGR_SKIP": "OGR_VRT,SQLite",
        "SHAPE_RESTORE_SHX": "YES",
        "OGR_ARC_STEPSIZE": "0.5",
    }
    import pyogrio
    import shapely

    _cap()
    layers = []
    for file in files:
        for name, kind in pyogrio.list_layers(file):
            if kind is None:  # a plain table, such as QGIS's styles
                continue
            about, _, shapes, columns = pyogrio.raw.read(
                file,
                layer=name,
                force_2d=True,
                max_features=MAX_FEATURES + 1,
                datetime_as_string=True,
            )
            geometries = [
                shape and shape.__geo_interface__ for shape in shapely.from_wkb(shapes, "fix")
            ]
            values = dict(
                zip(about["fields"], (column.tolist() for column in columns), strict=True)
            )
            layers.append([name, about["crs"], [each or None for each in geometries], values])
    return layers


def _cap() -> None:
    import resource

    import psutil

    process = psutil.Process()
    for kind, most in (
        (resource.RLIMIT_AS, process.memory_info().vms + MEMORY),
        (resource.RLIMIT_CPU, int(sum(process.cpu_times()[:2])) + 1 + SECONDS),
        (resource.RLIMIT_CORE, 0),
    ):
        _, hard = resource.getrlimit(kind)
        resource.setrlimit(kind, (most if hard < 0 else min(most, hard),) * 2)


if __name__ == "__main__":
    die_with_parent()
    read, SECONDS = _sheets if sys.argv[1] == "sheets" else _layers, int(sys.argv[2])
    try:
        found = json.dumps(read(*sys.argv[3:]), default=str)
    except MemoryError:
        sys.exit(1)
    except Exception as error:
        found = json.dumps(f"cannot be read: {' '.join(str(error).split()):.200}")
    sys.stdout.write(found if len(found) < MOST_JSON else "")
