"""Numbers and angles as people type them."""

import re
import unicodedata
from math import isfinite

LIMITS = {"latitude": 90, "longitude": 360}
HEMISPHERES = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}
WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "DEG": "°", "MIN": "'", "SEC": '"'}
PART = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
ANGLE = re.compile(
    rf"([NSEW])? *([-+])? *{PART}(?:(?: *[°D:] *| +|-){PART}(?:(?: *['M:] *| +|-){PART})?)?"
    r"""[ °'"]*([NSEW])?"""
)
PLAIN = str.maketrans(
    {"−": "-", "–": "-", "º": "°", "˚": "°"}
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
)


def tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(PLAIN)).strip()


def parse_number(text: str) -> float:
    """With a decimal point or a decimal comma, and perhaps with its thousands set off."""
    digits = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", tidy(text))
    if grouped := re.fullmatch(
        r"[-+]?\d{1,3}([.,])\d{3}((\1\d{3})+|(\1\d{3})*(?!\1)[.,]\d+)", digits
    ):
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


def _parse_parts(text: str, axis: str) -> float:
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
