"""Writing results so that a failure leaves earlier ones as they were."""

import os
from pathlib import Path

from ..errors import BadInputError


def check_folder(folder: Path) -> None:
    """Refuse an output folder that cannot be written before any work is done for it."""
    existing = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    if not existing.is_dir():
        raise BadInputError(f"--out: {existing} is not a folder")
    if not os.access(existing, os.W_OK):
        raise BadInputError(f"--out: {existing} cannot be written to")


def write_together(folder: Path, files: dict[str, str | bytes]) -> None:
    """Every file is written in full before any takes the place of an old one."""
    drafts = {name: folder / f".{name}.{os.getpid()}.tmp" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            if (folder / name).is_dir():
                raise BadInputError(f"--out: {folder / name} is a folder")
            drafts[name].write_bytes(content.encode() if isinstance(content, str) else content)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    except OSError as error:
        raise BadInputError(f"--out: {folder}: {error.strerror}") from None
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()
