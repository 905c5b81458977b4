"""Numbers and angles as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from math import isfinite

LIMITS = {"latitude": 90, "longitude": 360}
HEMISPHERES = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}
WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "DEG": "°", "MIN": "'", "SEC": '"'}
PART = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # a little over one, or over a thousand
MANY_GROUPS = re.compile(r"[-+]?\d{1,3}([.,])\d{3}((\1\d{3})+|(\1\d{3})*(?!\1)[.,]\d+)")
ANGLE = re.compile(
    rf"([NSEW])? *([-+])? *{PART}(?:(?: *[°D:] *| +|-){PART}(?:(?: *['M:] *| +|-){PART})?)?"
    r"""[ °'"]*([NSEW])?"""
)
ANGLE_START = re.compile(r"[NSEW]? *[-+]?\.?\d")
PLAIN = str.maketrans(
    {"−": "-", "–": "-", "º": "°", "˚": "°"}
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
)


def tidy(text: str) -> str:
    """Return text with typographic signs and spaces made plain."""
    return unicodedata.normalize("NFKC", text.translate(PLAIN)).strip()


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The point or the comma, if these numbers show which of the two is their decimal mark."""
    marks = set()
    for text in (_digits(text[:100]) for text in texts):
        if grouped := MANY_GROUPS.fullmatch(text):
            marks.add("," if grouped[1] == "." else ".")
        elif not GROUPED.fullmatch(text) and (found := re.fullmatch(r"\D*\d*([.,])\d+\D*", text)):
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else None


def _digits(text: str) -> str:
    return re.sub(r"(?<=\d)[ '_](?=\d{3}(?!\d))", "", tidy(text))


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """Return a number that has a decimal point or comma, and perhaps its thousands set off."""
    digits = _digits(text)
    if grouped := MANY_GROUPS.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    elif (grouped := GROUPED.fullmatch(digits)) and grouped[1] != (decimal_mark or "."):
        if decimal_mark is None:
            raise ValueError(
                f"{text!r} is ambiguous: write it with a decimal point and no thousands separator"
            )
        digits = digits.replace(grouped[1], "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r:.40} is not a number") from None
    if not isfinite(value):
        raise ValueError(f"{text!r:.40} is not a finite number")
    return value


def parse_angle(text: str, axis: str) -> float:
    """Degrees, from a decimal or from degrees, minutes and seconds, with or without N, S, E, W."""
    try:
        value = float(text)
    except ValueError:
        value = _parse_parts(text, axis)
    if not isfinite(value):
        raise ValueError(f"{text!r:.40} is not a finite number")
    if abs(value) > LIMITS[axis]:
        hint = "; latitude and longitude may be swapped" if abs(value) <= 180 else ""
        raise ValueError(f"{text!r:.40} is beyond ±{LIMITS[axis]} degrees{hint}")
    return value


def parse_pair(text: str, first: str | None) -> tuple[float, float]:
    """Return latitude and longitude from one cell.

    Letters say which is which; then `first`, if given.

    Without either, the latitude is first, as ISO 6709 has it.
    """
    inner = tidy(text[:100]).removeprefix("geo:").strip("()[]{} ")
    cuts = (r"\s*[;/|]\s*", r",\s+", r"(?<=[NSEW])[ ,]*(?=\d)", r"[ ,]+(?=[NSEW] ?\d)", r"\s+", ",")
    halves = (re.split(cut, inner) for cut in cuts)
    for parts in (
        parts for parts in halves if len(parts) == 2 and all(map(ANGLE_START.match, parts))
    ):
        lettered = [bool(re.search(r"^[EW]|[EW]$|EAST|WEST", part.upper())) for part in parts]
        is_plain = not any(re.search("[NSEW]", part.upper()) for part in parts)
        if is_plain and first is None and text.lstrip().startswith("["):
            raise ValueError(
                f"{text!r:.40} may be in either order; title the column lat,lon or lon,lat"
            )
        if all(part.isdigit() for part in parts) and re.fullmatch(r"\d+,\d+", inner):
            break  # one number with a decimal comma
        north, east = parts[::-1] if lettered[0] or (is_plain and first == "longitude") else parts
        return parse_angle(north, "latitude"), parse_angle(east, "longitude")
    raise ValueError(f"{text!r:.40} is not a latitude and a longitude")


def _parse_parts(text: str, axis: str) -> float:
    text = text[:100]
    letters = re.sub("|".join(WORDS), lambda word: WORDS[word[0]], tidy(text).upper())
    letters = re.sub(r"(M *[\d.,]+)S", r'\1"', letters)  # the s of 12d34m56s is not south
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?E[-+]?\d+", letters):
        return parse_number(letters)
    if not (match := ANGLE.fullmatch(letters)) or (match[1] and match[6]):
        raise ValueError(f"{text!r:.40} is not an angle")
    parts = [float(part.replace(",", ".")) for part in match.groups()[2:5] if part]
    if any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError(f"{text!r:.40} is not an angle in degrees, minutes and seconds")
    sign = -1 if match[2] == "-" else 1
    if letter := match[1] or match[6]:
        if letter not in HEMISPHERES[axis]:
            raise ValueError(f"{text!r:.40} is no {axis}; latitude and longitude may be swapped")
        if sign < 0 < HEMISPHERES[axis][letter]:
            raise ValueError(f"{text!r:.40} has a minus sign and {letter}, which disagree")
        sign = HEMISPHERES[axis][letter]
    return sign * sum(part / 60**k for k, part in enumerate(parts))
