"""Coordinates as people paste them."""

import re
import unicodedata

from routing.network.places import grids, links
from routing.support.errors import RoutingError, quoted

Point = tuple[float, float]

_SYMBOLS = str.maketrans("−–º˚′’\u00b4″”“;/", "--°°'''\"\"\",,", "()[]{}")
_LABEL = re.compile(r"""["']?\b(?:(lat)(?:itude)?|(lon|lng)(?:g|gitude)?)\b["']?\s*[:=]?""", re.I)
_WKT = re.compile(r"POINT\s*\(\s*(-?\d+\.?\d*)\s+(-?\d+\.?\d*)\s*\)", re.I)
_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*(?P<degrees>(?:{_NUMBER})(?:E-\d+)?)"
    rf"(?:(?:\s*[°:]\s*|\s+)(?:(?P<minutes>{_NUMBER})(?:(?:\s*[':]\s*|\s+)(?:(?P<seconds>{_NUMBER})\s*\"?)?)?)?)?"
    r"\s*(?P<after>[NSEW])?"
)


def parse_point(text: str, role: str = "destination", near: Point | None = None) -> Point | None:
    """(lat, lon), or None if the text is something other than coordinates.

    `role` picks an end of a route's link, and `near` one of two readings of UTM.
    """
    if point := grids.plus_code(text.strip().upper().replace("%2B", "+")) or grids.utm(_plain(text), near):
        return checked_point(*point)
    if links.is_link(text):
        if not (place := links.coordinates_in(text, role)):
            raise RoutingError(
                f"The link {quoted(text)} holds no coordinates; open it, and copy the full address "
                "from the browser, or the place's LAT,LON."
            )
        text = place
    if wkt := _WKT.fullmatch(text.strip()):
        return checked_point(float(wkt[2]), float(wkt[1]))
    label = _LABEL.search(text)
    # Without a label, an ampersand joins two streets.
    plain = _plain(_LABEL.sub(" ", text.replace("&", ",")) if label else text)
    if plain[:1] in "\"'":
        plain = plain.strip("\"' ")
    if not re.fullmatch(r"[-+\d\s.,:°'\"NSEW]+", plain) or len(re.findall(r"\d+", plain)) < 2:
        return None
    if "." not in plain and len(re.findall(r"\d,\d", plain)) == 2:  # decimal commas
        plain = re.sub(r"(?<=\d),(?=\d)", ".", plain)

    readings = set()
    for cut in re.finditer(r"\s*,\s*|\s+|(?<=[NSEW])|(?=[NSEW])", plain):
        first, second = _angle(plain[: cut.start()]), _angle(plain[cut.end() :])
        if first and second and first[2] == second[2]:
            if first[1] in ("E", "W") or second[1] in ("N", "S") or (label and label[2]):
                first, second = second, first
            if first[1] in "NS" and second[1] in "EW":
                readings.add((first[0], second[0]))
    if len(readings) != 1:
        raise _unreadable(text)
    return checked_point(*readings.pop())


def require_point(text: str) -> Point:
    if point := parse_point(text):
        return point
    raise _unreadable(text)


def parse_box(text: str) -> tuple[float, float, float, float]:
    try:
        south, west, north, east = map(float, _plain(text).replace(",", " ").split())
    except ValueError:
        raise RoutingError(
            f"Cannot read {quoted(text)} as a box; write S,W,N,E, such as 37.2,-80.45,37.25,-80.39."
        ) from None
    return south, west, north, east


def checked_point(lat: float, lon: float) -> Point:
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise RoutingError(
            f"{lat:g}, {lon:g} is not on the globe; give the latitude (±90) and then the longitude (±180)."
        )
    return lat, lon


def _plain(text: str) -> str:
    """Without typographic signs, full-width forms, or the invisible marks that come along from web pages."""
    visible = "".join(sign for sign in text if unicodedata.category(sign) != "Cf")
    folded = unicodedata.normalize("NFKC", visible.translate(_SYMBOLS)).translate(_SYMBOLS)
    return folded.replace("''", '"').upper().strip()


def _unreadable(text: str) -> RoutingError:
    return RoutingError(
        f"Cannot read {quoted(text)} as coordinates; write LAT,LON, such as 37.2296,-80.4139."
    )


def _angle(text: str) -> tuple[float, str, tuple[bool, bool]] | None:
    """Signed degrees, the compass letter if any, and the style of writing, which both halves must share."""
    match = _ANGLE.fullmatch(text.strip())
    if not match or (match["before"] and match["after"]):
        return None
    minutes, seconds = float(match["minutes"] or 0), float(match["seconds"] or 0)
    if minutes >= 60 or seconds >= 60 or (match["minutes"] and "." in match["degrees"]):
        return None
    letter = match["before"] or match["after"] or ""
    if match["sign"] == "-" and letter in ("N", "E"):
        return None
    value = float(match["degrees"]) + minutes / 60 + seconds / 3600
    negative = match["sign"] == "-" or letter in ("S", "W")
    spaced = bool(match["minutes"]) and not re.search("[°:]", text)
    return -value if negative else value, letter, (bool(match["before"]), spaced)
