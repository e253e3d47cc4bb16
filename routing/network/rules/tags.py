"""What OpenStreetMap's tags mean for a driver, walker or cyclist."""

import re
from collections.abc import Mapping
from functools import lru_cache
from statistics import fmean

MODES = ("drive", "walk", "bike")
MODE_SPEEDS = {"walk": 5.0, "bike": 15.0}
DEFAULT_SPEEDS = {
    "motorway": 100.0,
    "motorway_link": 60.0,
    "trunk": 80.0,
    "trunk_link": 50.0,
    "primary": 60.0,
    "primary_link": 40.0,
    "secondary": 50.0,
    "secondary_link": 40.0,
    "tertiary": 40.0,
    "tertiary_link": 30.0,
    "unclassified": 30.0,
    "residential": 30.0,
    "road": 30.0,
    "living_street": 10.0,
}
FALLBACK_SPEED = 30.0
MINOR_RANK = 3
NAME_SEPARATOR = " / "

_RANKS = {"motorway": 0, "trunk": 0, "primary": 0, "secondary": 1, "tertiary": 2}
_ZONE_SPEEDS = {
    "urban": 50.0,
    "rural": 90.0,
    "trunk": 100.0,
    "motorway": 120.0,
    "living_street": 10.0,
    "bicycle_road": 30.0,
    "nsl_single": 96.6,
    "nsl_dual": 112.7,
    "walk": 6.0,
}
_SPEED = re.compile(r"(?:[a-z-]+:(?:zone|urban)?:?)?(\d+(?:[.,]\d)?\d*)\s*(mph|knots|km/?h|kph)?")
_UNITS = {"mph": 1.609344, "knots": 1.852}

_DRIVABLE = set(DEFAULT_SPEEDS)
_SHARED = (_DRIVABLE - {"motorway", "motorway_link"}) | {"service", "track", "path", "pedestrian"}
_OPEN_TO = {
    "drive": _DRIVABLE,
    "walk": _SHARED | {"footway", "steps", "corridor", "bridleway", "elevator"},
    "bike": _SHARED | {"cycleway", "bridleway"},
}
_OPEN_IF_SIGNED = {"drive": set(), "walk": {"cycleway"}, "bike": {"footway"}}
# The most specific tag decides.
_ACCESS_TAGS = {
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "walk": ("foot", "access"),
    "bike": ("bicycle", "vehicle", "access"),
}
_BARRED = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus", "use_sidepath"}
_PRIVATE_SERVICES = {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"}
_YES = {"yes", "true", "1", "1.0", "t", "y", "ft"}
_NO = {"no", "false", "0", "0.0", "f", "n", "b", "alternating"}
_REVERSE = {"-1", "-1.0", "reverse", "tf"}


def is_open(tags: Mapping[str, str], mode: str) -> bool:
    """Whether the public may travel this way in this mode."""
    highway = tags.get("highway", "").partition(";")[0]
    signed = tags.get(_ACCESS_TAGS[mode][0]) in ("yes", "designated", "permissive")
    if highway not in _OPEN_TO[mode] and not (signed and highway in _OPEN_IF_SIGNED[mode]):
        return False
    if tags.get("area") == "yes" or tags.get("service") == "private":
        return False
    if mode != "drive" and tags.get("motorroad") == "yes" and not signed:
        return False
    if mode == "drive" and (tags.get("service") in _PRIVATE_SERVICES or tags.get("oneway") == "reversible"):
        return False
    return has_access(tags, mode)


def is_yes(value: str) -> bool:
    """Whether a tag such as `bridge` is set, to "yes" or to a kind."""
    return bool(value) and value.lower() not in _NO


def has_access(tags: Mapping[str, str], mode: str) -> bool:
    for key in _ACCESS_TAGS[mode]:
        if key in tags:
            return not {value.strip() for value in tags[key].lower().split(";")} <= _BARRED
    return True


def directions(tags: Mapping[str, str], mode: str) -> tuple[bool, bool]:
    """Whether the way may be travelled forwards, and backwards."""
    if mode == "walk":
        return True, True
    oneway = tags.get("oneway", "").strip().lower()
    if tags.get("junction") == "roundabout" and oneway in _NO:  # a mapper's slip, which OSMnx overrules too
        oneway = "yes"
    if mode == "bike":
        if tags.get("cycleway", "").startswith("opposite"):
            return True, True
        oneway = tags.get("oneway:bicycle", oneway)
    if oneway in _REVERSE:
        return False, True
    if oneway in _NO:
        return True, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    return True, not (implied or oneway in _YES)


def posted_speed(text: str) -> float | None:
    """A `maxspeed` value in km/h: the mean if it holds several, None if it states no usable limit."""
    speeds = []
    for part in re.split(r"[;|]|,\s+|,(?=\d\d)", text.lower()):
        part = part.strip()
        if match := _SPEED.fullmatch(part):
            speeds.append(float(match[1].replace(",", ".")) * _UNITS.get(match[2], 1.0))
        elif zone := _ZONE_SPEEDS.get(part.rpartition(":")[2]):
            speeds.append(zone)
    usable = [speed for speed in speeds if 1 <= speed <= 300]
    return fmean(usable) if usable else None


@lru_cache(maxsize=4096)
def speed(highway: str, maxspeed: str, mode: str) -> tuple[float, bool]:
    """The speed in km/h, and whether it is assumed rather than posted."""
    if mode in MODE_SPEEDS:
        return MODE_SPEEDS[mode], True
    if posted := posted_speed(maxspeed):
        return posted, False
    return fmean(DEFAULT_SPEEDS.get(kind, FALLBACK_SPEED) for kind in highway.split(";")), True


@lru_cache(maxsize=256)
def rank(highway: str) -> int:
    """0 for the biggest roads, up to MINOR_RANK for side streets."""
    return min(_RANKS.get(kind.removesuffix("_link"), MINOR_RANK) for kind in highway.split(";"))


def highway_kinds(mode: str) -> set[str]:
    """Every value of `highway` that can be open in this mode."""
    return _OPEN_TO[mode] | _OPEN_IF_SIGNED[mode]
