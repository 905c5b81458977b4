"""Writes results. No input is written over, and a failure leaves earlier results as they were."""

import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ..errors import BadInputError

Files = Mapping[str, str | bytes]  # the content of each, by its name


def check_folder(folder: Path) -> None:
    """Refuse an output folder that cannot be written before any work is done for it."""
    existing = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    if not existing.is_dir():
        raise BadInputError(f"--out: {existing} is not a folder")
    if not os.access(existing, os.W_OK):
        raise BadInputError(f"--out: {existing} cannot be written to")


def is_among(path: Path, files: Iterable[Path]) -> bool:
    """Return whether a path is one of these files, under any name or link."""
    return os.path.exists(path) and any(os.path.exists(f) and path.samefile(f) for f in files)


def check_not_inputs(paths: Iterable[Path], inputs: Collection[Path]) -> None:
    """Raise BadInputError if any of these paths is a file that was read."""
    for path in paths:
        if is_among(path, inputs):
            raise BadInputError(
                f"--out: {path} is an input, and would be written over; choose another --out"
            )


def check_not_foreign(path: Path, mark: bytes) -> None:
    """Raise BadInputError if a file exists without the mark that ours have in them."""
    if os.path.isfile(path) and os.access(path, os.R_OK) and mark not in path.read_bytes():
        raise BadInputError(
            f"--out: {path} is not rho-planner's own, and would be written over; "
            "move it, or choose another --out"
        )


def encoded(content: str | bytes) -> bytes:
    """Return a file's content as bytes; text as UTF-8."""
    return content.encode() if isinstance(content, str) else content


def write_together(folder: Path, files: Files, inputs: Collection[Path] = ()) -> None:
    """Write every file in full before any takes the place of an old one.

    An input that already has the very content is left alone.
    """
    drafts: dict[Path, Path] = {}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for number, (name, content) in enumerate(files.items()):
            if (path := folder / name).is_dir():
                raise BadInputError(f"--out: {path} is a folder")
            if is_among(path, inputs) and path.read_bytes() == encoded(content):
                continue
            check_not_inputs([path], inputs)
            drafts[path] = folder / f".rho-planner.{os.getpid()}.{number}.tmp"
            drafts[path].write_bytes(encoded(content))
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise BadInputError(f"--out: {folder}: {error.strerror}") from None
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()
