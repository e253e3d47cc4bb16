"""Points written on a grid: full plus codes, and UTM."""

import math
import re

from routing.support.errors import RoutingError, quoted

Point = tuple[float, float]

_DIGITS = "23456789CFGHJMPQRVWX"
_DIGIT = f"[{_DIGITS}]"
_PLUS_CODE = re.compile(
    rf"(?:(?:HTTPS?://)?PLUS\.CODES/)?(?=\w{{4,8}}\+)((?:{_DIGIT}{{2}})+)((?:00)*)\+({_DIGIT}{{2,7}})?(?:[\s,].*)?"
)
_FULL_DIGITS = 8
_PAIRED_DIGITS = 10  # each later digit picks one cell of five rows and four columns

_BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of 8° each, from 80° south; the last has 12°
_ZONE = rf"(?:UTM[\s:]*)?(?:ZONE[\s:]*)?(?P<zone>\d\d?)\s*(?P<letter>NORTH|SOUTH|[{_BANDS}])"
_METRES = r"(?:[EN][\s:=]*)?(?P<{}>\d{{{}}}(?:\.\d+)?)\s*M?\s*[EN]?"
_PAIR = rf"{_METRES.format('first', '1,8')}[\s,]+{_METRES.format('second', '1,8')}"
_UTM_FORMS = (re.compile(rf"{_ZONE}[\s,:]+{_PAIR}"), re.compile(rf"{_PAIR}[\s,]+{_ZONE}"))
_EASTINGS = (100_000, 900_000)
_MOST_NORTHING = 10_000_000
_BAND_SLACK_DEGREES = 0.5


def plus_code(text: str) -> Point | None:
    """The middle of its cell, or None if the text, in capitals, is no plus code."""
    if not (match := _PLUS_CODE.fullmatch(text)):
        return None
    if len(match[1] + match[2]) < _FULL_DIGITS:
        raise RoutingError(
            f"{quoted(text)} is a short plus code; give the full one, which has eight letters or digits before the +."
        )
    values = [_DIGITS.index(digit) for digit in match[1] + (match[3] or "")]
    south, west, height, width = -90.0, -180.0, 400.0, 400.0
    for row, column in zip(values[:_PAIRED_DIGITS:2], values[1:_PAIRED_DIGITS:2], strict=False):
        height = width = height / len(_DIGITS)
        south, west = south + row * height, west + column * width
    for value in values[_PAIRED_DIGITS:]:
        height, width = height / 5, width / 4
        south, west = south + value // 4 * height, west + value % 4 * width
    return south + height / 2, west + width / 2


def utm(text: str, near: Point | None) -> Point | None:
    """Such as "32T 342369 4984896", or None if the text, in capitals, is not UTM.

    An S may be a band north of the equator, or stand for south. The reading closer to `near` wins.
    """
    if not (match := next(filter(None, (form.fullmatch(text) for form in _UTM_FORMS)), None)):
        return None
    zone, letter = int(match["zone"]), match["letter"]
    easting, northing = float(match["first"]), float(match["second"])
    if max(easting, northing) < _EASTINGS[0] / 100:  # degrees and minutes, such as 45 N 7 30
        return None
    if easting > _EASTINGS[1] > northing:
        easting, northing = northing, easting
    if not (1 <= zone <= 60 and _EASTINGS[0] <= easting <= _EASTINGS[1] and northing <= _MOST_NORTHING):
        raise RoutingError(
            f"{quoted(text)} is not on the UTM grid; give a zone up to 60, an easting and a northing, "
            "such as 32T 342369 4984896."
        )
    north, south = (_in_degrees(code + zone, easting, northing) for code in (32_600, 32_700))
    readings = [point for point in (north, south) if _is_in_band(point[0], letter)]
    readings += {"N": [north], "NORTH": [north], "S": [south], "SOUTH": [south]}.get(letter, [])
    if not readings:
        raise RoutingError(
            f"The northing of {quoted(text)} is outside band {letter}; check the letter and the figures."
        )
    return min(readings, key=lambda point: math.dist(point, near)) if near else readings[0]


def _in_degrees(epsg: int, easting: float, northing: float) -> Point:
    import pyproj

    return pyproj.Transformer.from_crs(epsg, 4326).transform(easting, northing)


def _is_in_band(lat: float, letter: str) -> bool:
    if len(letter) > 1:
        return False
    south = -80 + 8 * _BANDS.index(letter)
    return south - _BAND_SLACK_DEGREES <= lat <= south + (12 if letter == "X" else 8) + _BAND_SLACK_DEGREES
