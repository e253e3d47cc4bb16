"""The place in a map link: its pin if it has one, else the middle of its view. No link is ever opened."""

import re
from collections.abc import Iterator
from urllib.parse import unquote_plus

_LINK = re.compile(
    r"[a-z]://|^\W*(?:geo:|www\.|[\w-]+(?:\.[\w-]+)*\.(?:com|org|net|gl|uk|de|fr|cz|ru)/)|[?&](?:q|ll|query)=|#map=",
    re.I,
)
_NUMBER = r"[-+]?\d{1,3}(?:\.\d+)?(?!\d)"
_LAT, _LON = rf"(?P<lat>{_NUMBER})", rf"(?P<lon>{_NUMBER})"
_PAIR = rf"{_LAT}\s*,\s*{_LON}"
_KEY = "[?&#]"

# In order of trust.
_PINS = (
    rf"!8m2!3d{_LAT}!4d{_LON}",  # Google; when one place was opened from another, the last is the one shown
    rf"!3d{_LAT}!4d{_LON}",
    rf"{_KEY}mlat={_LAT}.*?&mlon={_LON}",  # OpenStreetMap
    rf"{_KEY}mlon={_LON}.*?&mlat={_LAT}",
    rf"{_KEY}(?:sp=point\.|ppois=){_LAT}_{_LON}",  # Bing
    rf"{_KEY}(?:q|query|coordinate|marker|markers|pin|where1)=(?:loc:|[^&]*[@|])?\s*\(?{_PAIR}(?!\s*\w)",
    rf"/(?:place|search|l)/{_PAIR}",  # Google and HERE
    rf"source=coor&id={_LON},{_LAT}",  # Mapy.com
)
_ROUTE_ENDS = {
    "origin": (
        rf"{_KEY}(?:origin|saddr|source|from)=(?:ll\.)?{_PAIR}",
        rf"{_KEY}route={_PAIR}",
        rf"{_KEY}rtp=pos\.{_LAT}_{_LON}",
        rf"/dir/'?{_PAIR}",
        rf"/dir/[^/]+/.*?!2m2!1d{_LON}!2d{_LAT}",
    ),
    "destination": (
        rf"{_KEY}(?:destination|daddr|to)=(?:ll\.)?{_PAIR}",
        rf"{_KEY}route=[^&#]*;{_PAIR}",
        rf"{_KEY}rtp=[^&#]*~pos\.{_LAT}_{_LON}",
        rf"/dir/(?:[^/@]*/)+'?{_PAIR}'?/?(?:@|$|\?|data=)",
        rf"/dir/.*!2m2!1d{_LON}!2d{_LAT}",
    ),
}
_VIEWS = (
    rf"geo:{_PAIR}",
    rf"{_KEY}(?:ll|latlng|viewpoint|cbll)={_PAIR}",  # the pin, in Apple's and Waze's links
    rf"{_KEY}lat={_LAT}.*?&(?:lon|lng)={_LON}",
    rf"{_KEY}(?:lon|lng)={_LON}.*?&lat={_LAT}",
    rf"@{_PAIR}",
    rf"#(?:map=)?[\d.]+/{_LAT}/{_LON}",
    rf"{_KEY}cp={_LAT}~{_LON}",
    rf"{_KEY}(?:center|sll|map)={_PAIR}",
    rf"{_KEY}x={_LON}&y={_LAT}",
    rf"!2d{_LON}!3d{_LAT}",  # Google's embedded maps
)
_YANDEX = tuple(rf"{_KEY}{key}={_LON},{_LAT}" for key in (r"whatshere\[point\]", r"poi\[point\]", "pt", "ll"))
_IN_DEGREES_AND_MINUTES = re.compile(r"(?:/place/|/search/|[?&](?:q|query)=)(\d+°[^/&]+)")
_OSM_SHORT = re.compile(r"(?:osm|openstreetmap)\.org/go/([\w~@]{4,12})", re.A)
_OSM_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_~"


def is_link(text: str) -> bool:
    return bool(_LINK.search(text) or re.search(rf"@{_NUMBER},{_NUMBER}", text))


def coordinates_in(link: str, role: str) -> str | None:
    """The place as text, latitude first. Of a link to a route, the end that `role` names."""
    return next(_candidates(unquote_plus(link).replace("&amp;", "&"), role), None)


def _candidates(link: str, role: str) -> Iterator[str]:
    if re.search(r"(?:^|[/.])yandex\.", link):  # it alone writes the longitude first under the usual keys
        yield from _found(_YANDEX, link)
    yield from _found(_PINS, link)
    yield from _IN_DEGREES_AND_MINUTES.findall(link)
    yield from _found(_ROUTE_ENDS.get(role, ()), link)
    yield from _found(_ROUTE_ENDS["destination"], link)
    if short := _OSM_SHORT.search(link):
        yield _osm_short_link(short[1])
    if not re.search(r"geo:0(\.0*)?,0(\.0*)?\?", link):  # Android's form for a search by name
        yield from _found(_VIEWS, link)


def _found(patterns: tuple[str, ...], link: str) -> Iterator[str]:
    for pattern in patterns:
        if matches := list(re.finditer(pattern, link, re.I)):
            yield f"{matches[-1]['lat']}, {matches[-1]['lon']}"


def _osm_short_link(code: str) -> str:
    """Each character holds six bits, of longitude and latitude in turn."""
    bits = "".join(f"{_OSM_DIGITS.index(digit):06b}" for digit in code.replace("@", "~"))
    east, north = (int(bits[first::2], 2) / 2 ** (len(bits) // 2) for first in (0, 1))
    return f"{north * 180 - 90:.7f}, {east * 360 - 180:.7f}"
