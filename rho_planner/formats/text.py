"""The one place that reads users' files and decodes them."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import BadInputError
from ..provenance import note_read, warn

MAX_FILE_BYTES = 20 * 2**20
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text has few accented letters in a row. Another code page, read as this one, has many.
WESTERN = re.compile("[À-ÖØ-öø-ÿŠšŽžŒœ°ºª±µ²³§©®´·«»¼½–—‘’“”…€\xa0]{1,3}")
CODE_FENCE = re.compile(r"\A\s*```\w*\n|\n```\s*\Z")


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn a ValueError inside the block into a BadInputError that names this file."""
    try:
        yield
    except BadInputError:
        raise
    except ValueError as error:
        raise BadInputError(f"{path}: {error}") from None


def read_bytes(path: Path, most: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content, up to a limit, and record it as an input."""
    note_read(path)
    try:
        with path.open("rb") as file:
            content = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise BadInputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    if len(content) > most:
        raise BadInputError(f"{path}: larger than the limit of {most >> 20} MB")
    return content


def decode(content: bytes, path: Path, declared: str | None = None) -> str:
    """Return text, by its byte-order mark or declared encoding; else as UTF-8 or Windows-1252."""
    marked = next((name for mark, name in MARKS if content.startswith(mark)), None)
    head = content[:200]
    if not marked and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for encoding in [marked] if marked else [declared or "utf-8", "utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if text.count("\0") > 2 + len(text) / 100:  # a few are a fixed-width export's padding
            break
        text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
        if encoding == "cp1252" != declared:
            _check_western(text, path)
        # A code fence stays as an empty line, so that the line numbers hold.
        return CODE_FENCE.sub("\n", text.replace("\0", "").replace("\xa0", " "))
    raise BadInputError(
        f"{path}: not a text file in UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
    )


def _check_western(text: str, path: Path) -> None:
    for run in re.finditer(r"[^\0-\x7f]+", text):
        is_utf8 = re.search("[ÂÃ][^À-ÿ]", run[0])
        if is_utf8 or not WESTERN.fullmatch(run[0]):
            line = 1 + text.count("\n", 0, run.start())
            raise BadInputError(
                f"{path}: line {line}: the encoding is neither UTF-8 throughout nor Windows-1252; "
                "save the file as UTF-8"
            )
    warn(f"{path}: not UTF-8, so read as Windows-1252; check accented names")


def read_text(path: Path) -> str:
    """Return a file's text. Raises BadInputError."""
    return decode(read_bytes(path), path)
