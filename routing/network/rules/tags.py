"""What OpenStreetMap's tags mean for a driver, walker or cyclist."""

import re
from collections.abc import Mapping
from functools import lru_cache
from statistics import fmean

from routing.network.parts import BRIDGE, GROUND, TUNNEL, Names

Tags = Mapping[str, str]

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
FERRY_SPEED = 20.0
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
_PEDESTRIAN_WAYS = {"pedestrian", "footway"}
# The classes that a traveller belongs to. Of several tags, the one for the narrowest class decides.
TRAVELLER_CLASSES = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "walk": ("foot",),
    "bike": ("bicycle", "vehicle"),
}
_BARRED = {
    *("no", "private", "permit", "agricultural", "forestry"),
    *("emergency", "military", "psv", "bus", "taxi", "use_sidepath"),
}
_DESTINATION_ONLY = {"destination", "customers", "customer", "delivery", "residents"}
_SIGNED = {"yes", "designated", "official", "permissive", "destination", "dismount"}
_CYCLE_LANE_KEYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_OTHER_NAME_KEY = re.compile(
    r"(?:(?:alt|old|official|short|loc|reg|nat|int)_)?name(?:_\d|:(?:left|right|[a-z]{2,3}(?:[-_]\w+)*))?"
    r"|(?:(?:old|nat|int|reg)_)?ref|(?:bridge|tunnel):name"
)
_PRIVATE_SERVICES = {"alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"}
_YES = {"yes", "true", "1", "1.0", "t", "y", "ft"}
_NO = {"no", "false", "0", "0.0", "f", "n", "b", "alternating"}
_REVERSE = {"-1", "-1.0", "reverse", "tf"}


def is_open(tags: Tags, mode: str) -> bool:
    """Whether the public may travel this way in this mode."""
    if is_ferry(tags):
        return _ferry_takes(tags, mode)
    highway = _highway(tags).partition(";")[0]
    signed = tags.get(TRAVELLER_CLASSES[mode][0]) in _SIGNED
    if highway not in _OPEN_TO[mode] and not (signed and highway in _OPEN_IF_SIGNED[mode]):
        return False
    if tags.get("service") == "private":
        return False
    if mode != "drive" and tags.get("motorroad") == "yes" and not signed:
        return False
    if mode == "drive" and (
        tags.get("area") == "yes"
        or tags.get("service") in _PRIVATE_SERVICES
        or _oneway_value(tags, mode) == "reversible"
    ):
        return False
    return has_access(tags, mode)


def _highway(tags: Tags) -> str:
    """A pier counts as a pedestrian way, as most passenger ferries are boarded from one."""
    return tags.get("highway") or ("pedestrian" if tags.get("man_made") == "pier" else "")


def is_service_road(tags: Tags) -> bool:
    """Whether it is a road that cars may use, but that is too minor to be part of a town for driving."""
    return tags.get("highway") == "service" and tags.get("area") != "yes" and has_access(tags, "drive")


def is_ferry(tags: Tags) -> bool:
    return tags.get("route") == "ferry"


def _ferry_takes(tags: Tags, mode: str) -> bool:
    stated = access(tags, mode)
    if stated is None:
        # Most untagged ferries are passenger boats. One that continues a road names that road's class.
        return mode != "drive" or tags.get("ferry", tags.get("highway")) in _DRIVABLE
    return stated != "no"


def is_yes(value: str) -> bool:
    """Whether a tag such as `bridge` is set, to "yes" or to a kind."""
    return bool(value) and value.lower() not in _NO


def access(tags: Tags, mode: str, suffix: str = "") -> str | None:
    """What the access tags say: "yes", "destination", "no", or None if there are none for this mode."""
    for key in (*TRAVELLER_CLASSES[mode], "access"):
        if stated := tags.get(key + suffix):
            allowed = {value.strip() for value in stated.lower().split(";")} - _BARRED
            if allowed != {"unknown"}:
                return "no" if not allowed else "destination" if allowed <= _DESTINATION_ONLY else "yes"
    return None


def has_access(tags: Tags, mode: str) -> bool:
    return access(tags, mode) != "no"


def directions(tags: Tags, mode: str) -> tuple[bool, bool]:
    """Whether the way may be travelled forwards, and backwards."""
    forward, backward = _signed_directions(tags, mode)
    if any(key.endswith("ward") for key in tags):
        forward = forward and _is_open_towards(tags, mode, ":forward")
        backward = backward and _is_open_towards(tags, mode, ":backward")
    return forward, backward


def _is_open_towards(tags: Tags, mode: str, suffix: str) -> bool:
    """`vehicle:backward=no` closes one direction, but not to a narrower class with a tag of its own."""
    for traveller in (*TRAVELLER_CLASSES[mode], "access"):
        if stated := tags.get(traveller + suffix) or tags.get(traveller):
            return has_access({"access": stated}, mode)
    return True


def _signed_directions(tags: Tags, mode: str) -> tuple[bool, bool]:
    oneway = _oneway_value(tags, mode)
    if mode == "bike" and "oneway:bicycle" not in tags and _has_contraflow_lane(tags, oneway in _REVERSE):
        return True, True
    if oneway in _REVERSE:
        return False, True
    if oneway in _NO:
        return True, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    return True, not (implied or oneway in _YES)


def _oneway_value(tags: Tags, mode: str) -> str:
    for traveller in TRAVELLER_CLASSES[mode]:
        if stated := tags.get(f"oneway:{traveller}"):
            return stated.strip().lower()
    if mode == "walk":
        return "no"
    oneway = tags.get("oneway", "").strip().lower()
    if tags.get("junction") == "roundabout" and oneway in _NO:  # a mapper's slip, which OSMnx overrules too
        return "yes"
    return oneway


def _has_contraflow_lane(tags: Tags, traffic_runs_backward: bool) -> bool:
    against = ("no", "yes" if traffic_runs_backward else "-1")
    return any(
        tags.get(key, "").startswith("opposite")
        or (tags.get(f"{key}:oneway") in against and tags.get(key) not in ("no", "none", "separate"))
        for key in _CYCLE_LANE_KEYS
    )


def level(tags: Tags) -> int:
    """TUNNEL, GROUND or BRIDGE. A passage through a building is on the ground."""
    if is_yes(tunnel := tags.get("tunnel", "")):
        return GROUND if tunnel == "building_passage" else TUNNEL
    if is_yes(tags.get("bridge", "")):
        return BRIDGE
    layer = re.match(r"(-?)\+?0*[1-9]", tags.get("layer", ""))
    return GROUND if layer is None else TUNNEL if layer[1] else BRIDGE


def names(tags: Tags) -> Names:
    """The name to show, which may be empty, and then the way's other names."""
    shown = tags.get("name") or tags.get("ref", "")
    others = (part.strip() for key in sorted(filter(_is_name_key, tags)) for part in tags[key].split(";"))
    return shown, *(name for name in dict.fromkeys(others) if name and name != shown)


@lru_cache(maxsize=4096)
def _is_name_key(key: str) -> bool:
    return bool(_OTHER_NAME_KEY.fullmatch(key))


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
        return MODE_SPEEDS["walk" if highway in _PEDESTRIAN_WAYS else mode], True
    if posted := posted_speed(maxspeed):
        return posted, False
    return fmean(DEFAULT_SPEEDS.get(kind, FALLBACK_SPEED) for kind in highway.split(";")), True


def way_speed(tags: Tags, mode: str, side: str) -> tuple[float, bool]:
    """As `speed`, from all of a way's tags. `side` is "forward" or "backward"."""
    maxspeed = tags.get(f"maxspeed:{side}", tags.get("maxspeed", ""))
    if is_ferry(tags):
        return posted_speed(maxspeed) or FERRY_SPEED, True
    if mode == "bike" and tags.get("bicycle") in ("designated", "dismount"):
        return MODE_SPEEDS["bike" if tags["bicycle"] == "designated" else "walk"], True
    return speed(_highway(tags), maxspeed, mode)


@lru_cache(maxsize=256)
def rank(highway: str) -> int:
    """0 for the biggest roads, up to MINOR_RANK for side streets."""
    return min(_RANKS.get(kind.removesuffix("_link"), MINOR_RANK) for kind in highway.split(";"))


def highway_kinds(mode: str) -> set[str]:
    """Every value of `highway` that can be open in this mode."""
    return _OPEN_TO[mode] | _OPEN_IF_SIGNED[mode]
