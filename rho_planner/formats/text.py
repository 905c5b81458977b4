"""The one place that reads users' files and decodes them."""

import codecs
import logging
from pathlib import Path

from ..errors import BadInputError

MAX_FILE_BYTES = 20 * 2**20
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

log = logging.getLogger("rho_planner")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise BadInputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    return within_limit(content, path)


def within_limit(content: bytes, path: Path) -> bytes:
    if len(content) > MAX_FILE_BYTES:
        raise BadInputError(f"{path}: larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    return content


def decode(content: bytes, path: Path, declared: str | None = None) -> str:
    """By the byte-order mark or the declared encoding; otherwise UTF-8, or else Windows-1252."""
    marked = next((name for mark, name in MARKS if content.startswith(mark)), None)
    head = content[:200]
    if not marked and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for encoding in [marked] if marked else [declared or "utf-8", "utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if "\0" in text:
            break
        if encoding == "cp1252" != declared:
            log.warning("%s: not UTF-8, so read as Windows-1252; check accented names", path)
        return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise BadInputError(f"{path}: not a text file in UTF-8, UTF-16 or Windows-1252")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)
