"""Zip archives, unpacked in memory and within the limit on a file's size."""

import io
import zipfile
import zlib
from collections.abc import Callable

from ..text import MAX_FILE_BYTES

MAX_MEMBERS = 2000


def member_names(content: bytes) -> list[str]:
    """Return the names of the files in a zip archive."""
    return list(unpack(content, lambda name: False))


def unpack(content: bytes, is_wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """Return every member's name, with its content if that is wanted."""
    members, room = {}, MAX_FILE_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if len(archive.infolist()) > MAX_MEMBERS:
                raise ValueError(f"an archive of more than the limit of {MAX_MEMBERS} files")
            for entry in archive.infolist():
                name = entry.filename
                if entry.is_dir() or "__MACOSX/" in name or name.rpartition("/")[2][:1] == ".":
                    continue
                if name in members:
                    raise ValueError(f"an archive with {name!r:.60} in it twice")
                members[name] = b""
                if is_wanted(name):
                    # Other methods unpack a whole block at once, however large it is.
                    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise ValueError("an archive with an unusual compression; unpack it first")
                    with archive.open(entry) as file:
                        members[name] = file.read(room + 1)
                    if (room := room - len(members[name])) < 0:
                        raise ValueError(
                            f"unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MB"
                        )
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        raise ValueError(f"a damaged archive: {error}") from None
    return members
