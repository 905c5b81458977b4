"""Replaces earlier results in a folder, by a hidden list of what was written there."""

import hashlib
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from ..errors import BadInputError, printable
from ..model.provenance import Provenance
from ..provenance import log, warn
from .output import Files, encoded, is_among, write_together
from .sites.notes import listed
from .summary import flight_files, plan_files

MANIFEST = ".rho-planner-files"


class Results(NamedTuple):
    """What one command writes."""

    group: str  # results that could be taken for each other, such as all the missions named m
    kind: str  # within the group
    names: str  # a pattern of all the names that its files can have


_IN_FOLDER = r"(plan(-whole)?|flight)(-\d+)?\.csv|(plan|flight|period)\.png"
PLAN = Results("folder", "plan", rf"{_IN_FOLDER}|resolved-(scenario\.yaml|terrain\.asc)")
FLIGHT = PLAN._replace(kind="flight")
CHECK = Results("check", "check", r"check(-\d+)?\.csv|check\.png")


class Entry(BaseModel):
    """What is recorded of one file that was written."""

    group: str
    kind: str
    scenario: str  # its checksum
    sha256: str


class Manifest(BaseModel):
    """The hidden list of the files that were written in a folder."""

    format_version: Literal[1] = 1
    files: dict[str, Entry] = {}


def replace_results(folder: Path, results: Results, files: Files, source: Provenance) -> None:
    """Write the files, and remove the earlier ones that they outdate.

    Those are of the same kind, or of the same group and another scenario. An input stays, and so
    does a file that has been edited or that is not known to be ours.
    """
    present = set(os.listdir(folder)) if os.access(folder, os.R_OK) and folder.is_dir() else set()
    entries = {name: entry for name, entry in _read(folder).items() if name in present}
    if not any(entry.group == results.group for entry in entries.values()):
        entries = _without_manifest(folder, results, present) | entries
    group = {name: entry for name, entry in entries.items() if entry.group == results.group}
    alike = {name for name in present if name in group or re.fullmatch(results.names, name)}
    inputs = {name for name in alike if is_among(folder / name, source.files)}
    still_good = {
        entry.kind
        for name, entry in group.items()
        if entry.kind != results.kind and (entry.scenario == source.checksum or name in inputs)
    }
    outdated = sorted(
        name
        for name in group.keys() - files.keys() - inputs
        if group[name].kind not in still_good and _sha256(folder / name) == group[name].sha256
    )
    for name, content in files.items():
        entries[name] = _entry(results, source.checksum, checksum(content))
    manifest = Manifest(files=entries).model_dump()
    write_together(folder, {**files, MANIFEST: json.dumps(manifest, indent=1)}, source.files)
    _remove(folder, outdated)
    kept = {name for name, entry in group.items() if entry.kind in still_good}
    if doubtful := sorted(alike - {*files, *inputs, *kept, *outdated}):
        warn(
            f"{folder}: left alone, as edited or not known to be rho-planner's own: "
            f"{listed(doubtful)}; move them, so that they are not taken for these results"
        )


def checksum(content: str | bytes) -> str:
    """Return the SHA-256 of a file's content."""
    return hashlib.sha256(encoded(content)).hexdigest()


def _sha256(path: Path) -> str:
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            return checksum(path.read_bytes())
    return "none"


def _entry(results: Results, scenario: str, sha256: str) -> Entry:
    return Entry(group=results.group, kind=results.kind, scenario=scenario, sha256=sha256)


def _read(folder: Path) -> dict[str, Entry]:
    with suppress(OSError, ValueError):
        return Manifest.model_validate(json.loads((folder / MANIFEST).read_bytes())).files
    return {}


def _without_manifest(folder: Path, results: Results, present: set[str]) -> dict[str, Entry]:
    """What else shows a file to be ours: a summary that names it, or a schedule beside it."""
    alike, ours = {name for name in present if re.fullmatch(results.names, name)}, set()
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        for name in alike:
            stem = name.removesuffix(".schedule.csv")
            if stem != name and (folder / name).read_bytes().startswith(b"t,item,share_"):
                ours |= {name, stem + results.kind}
        if results in (PLAN, FLIGHT):
            ours = _named_by(json.loads((folder / "summary.json").read_bytes()), results)
    return {name: _entry(results, "unknown", _sha256(folder / name)) for name in ours & alike}


def _named_by(summary: dict[str, Any], results: Results) -> set[str]:
    if (results == FLIGHT) != ("missed_handovers" in summary):
        return set()
    if results == FLIGHT:
        return set(flight_files(summary))
    pictures = ["plan.png", "period.png"] if "period_curve" in summary else ["plan.png"]
    return {*names, *pictures, "resolved-terrain.asc"} if (names := plan_files(summary)) else set()


def _remove(folder: Path, names: list[str]) -> None:
    for name in names:
        try:
            (folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise BadInputError(
                f"--out: {folder / name} is outdated, and cannot be removed: {error.strerror}"
            ) from None
    if names:
        log.info("%s", printable(f"{folder}: removed the earlier {listed(names)}"))
