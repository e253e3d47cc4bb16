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
_OFTEN_SIGNED = {"drive": set(), "walk": {"cycleway"}, "bike": {"footway"}}
_FOR_MOTORS = {"motorway", "motorway_link", "busway", "bus_guideway"}
# Closed to the mode unless a tag for one of `SIGNED_FOR` opens them. A service road is open to cars, but too minor.
OPEN_IF_SIGNED = {
    "drive": {"track", "path", "pedestrian", "footway", "cycleway", "bridleway", "busway"},
    "walk": _FOR_MOTORS | {"cycleway"},
    "bike": _FOR_MOTORS | {"footway", "steps", "corridor", "elevator", "platform"},
}
SIGNED_FOR = {"drive": ("motorcar", "motor_vehicle", "vehicle"), "walk": ("foot",), "bike": ("bicycle",)}
SIDES = ("forward", "backward")
PLATFORM_KEYS = ("highway", "railway", "public_transport")
_PEDESTRIAN_WAYS = {"pedestrian", "footway"}
_PUSHED_ALONG = {"steps", "corridor", "elevator", "platform"}
# The classes that a traveller belongs to. Of several tags, the one for the narrowest class decides.
TRAVELLER_CLASSES = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "walk": ("foot",),
    "bike": ("bicycle", "vehicle"),
}
ACCESS_KEYS = frozenset(
    traveller + suffix
    for classes in TRAVELLER_CLASSES.values()
    for traveller in (*classes, "access")
    for suffix in ("", *(f":{side}" for side in SIDES))
)
_BARRED = {
    *("no", "private", "permit", "agricultural", "forestry"),
    *("emergency", "military", "psv", "bus", "taxi", "use_sidepath"),
    *("restricted", "license", "licence", "members", "employees", "staff"),
}
_DESTINATION_ONLY = {"destination", "customers", "customer", "delivery", "residents"}
SIGNS = {"yes", "designated", "official", "permissive", "destination", "dismount"}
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
    """Whether the public may travel this way in this mode, in at least one direction."""
    if is_ferry(tags):
        return _ferry_takes(tags, mode)
    highway = _highway(tags).partition(";")[0]
    is_usual = highway in _OPEN_TO[mode] or (highway, mode) == ("platform", "walk")
    if not (is_usual or highway in OPEN_IF_SIGNED[mode]):
        return False
    if _needs_a_sign(tags, mode) and not any(_is_signed(tags, mode, side) for side in SIDES):
        return False
    if tags.get("service") == "private" or _is_impassable(tags, mode) or _is_reversible(tags, mode):
        return False
    if mode == "drive" and (tags.get("area") == "yes" or tags.get("service") in _PRIVATE_SERVICES):
        return False
    return has_access(tags, mode)


def _highway(tags: Tags) -> str:
    """A pier counts as a pedestrian way, as most passenger ferries are boarded from one."""
    if highway := tags.get("highway"):
        return highway
    return "pedestrian" if tags.get("man_made") == "pier" else "platform" if is_platform(tags) else ""


def is_platform(tags: Tags) -> bool:
    return any(tags.get(key) == "platform" for key in PLATFORM_KEYS)


def _needs_a_sign(tags: Tags, mode: str) -> bool:
    is_motorroad = mode != "drive" and tags.get("motorroad") == "yes"
    return is_motorroad or _highway(tags).partition(";")[0] in OPEN_IF_SIGNED[mode]


def _is_signed(tags: Tags, mode: str, side: str) -> bool:
    """Whether a tag admits this very mode. A plain `access=yes` does not."""
    stated = (tags.get(f"{traveller}:{side}") or tags.get(traveller) for traveller in SIGNED_FOR[mode])
    return next(filter(None, stated), None) in SIGNS


def _is_impassable(tags: Tags, mode: str) -> bool:
    """`smoothness` is about wheels, so it stops no walker."""
    is_too_rough = mode != "walk" and tags.get("smoothness") == "impassable"
    return is_too_rough or tags.get("impassable") == "yes" or tags.get("status") == "impassable"


def _is_reversible(tags: Tags, mode: str) -> bool:
    """Its direction changes with the hour, and a trip has no time of day."""
    return _oneway_value(tags, mode) == "reversible" and not (
        mode == "bike" and _has_contraflow_lane(tags, False)
    )


def is_service_road(tags: Tags) -> bool:
    """Whether it is a road that cars may use, but that is too minor to be part of a town for driving."""
    return tags.get("highway") == "service" and tags.get("area") != "yes" and has_access(tags, "drive")


def is_ferry(tags: Tags) -> bool:
    """A train that carries cars counts as one."""
    return tags.get("route") in ("ferry", "shuttle_train")


def _ferry_takes(tags: Tags, mode: str) -> bool:
    if any(access(tags, mode, side) for side in SIDES):
        return has_access(tags, mode)
    if tags["route"] == "shuttle_train":
        return mode == "drive"
    # Most untagged ferries are passenger boats. One that continues a road names that road's class.
    return mode != "drive" or tags.get("ferry", tags.get("highway")) in _DRIVABLE


def is_yes(value: str) -> bool:
    """Whether a tag such as `bridge` is set, to "yes" or to a kind."""
    return bool(value) and value.lower() not in _NO


def access(tags: Tags, mode: str, side: str | None = None) -> str | None:
    """What the access tags say: "yes", "destination", "no", or None if there are none for this mode.

    The narrowest class decides. For one class, a tag for this `side` of SIDES beats the one for both.
    """
    if ACCESS_KEYS.isdisjoint(tags):  # as on most ways
        return None
    for key in (*TRAVELLER_CLASSES[mode], "access"):
        if stated := (side and tags.get(f"{key}:{side}")) or tags.get(key):
            allowed = {value.strip() for value in stated.lower().split(";")} - _BARRED
            if allowed != {"unknown"}:
                return "no" if not allowed else "destination" if allowed <= _DESTINATION_ONLY else "yes"
    return None


def has_access(tags: Tags, mode: str) -> bool:
    """In at least one direction."""
    return any(access(tags, mode, side) != "no" for side in SIDES)


def directions(tags: Tags, mode: str) -> tuple[bool, bool]:
    """Whether the way may be travelled forwards, and backwards."""
    forward, backward = _oneway_directions(tags, mode)
    if any(key.endswith("ward") for key in tags):
        forward = _is_open_towards(tags, mode, "forward", oneway_allows=forward)
        backward = _is_open_towards(tags, mode, "backward", oneway_allows=backward)
    return forward, backward


def _is_open_towards(tags: Tags, mode: str, side: str, *, oneway_allows: bool) -> bool:
    """`bicycle:backward=yes` is narrower than a one-way sign, and `bicycle:forward=yes` opens only that side."""
    if access(tags, mode, side) == "no":
        return False
    if _needs_a_sign(tags, mode) and _is_signed(tags, mode, SIDES[side == "forward"]):
        oneway_allows = oneway_allows and _is_signed(tags, mode, side)
    return oneway_allows or any(
        tags.get(f"{traveller}:{side}") in SIGNS for traveller in SIGNED_FOR[mode][:2]
    )


def _oneway_directions(tags: Tags, mode: str) -> tuple[bool, bool]:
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
    highway = _highway(tags)
    if mode == "bike" and highway in _PUSHED_ALONG:
        highway = "footway"
    elif mode == "drive" and highway in OPEN_IF_SIGNED[mode]:
        highway = "living_street"
    return speed(highway, maxspeed, mode)


@lru_cache(maxsize=256)
def rank(highway: str) -> int:
    """0 for the biggest roads, up to MINOR_RANK for side streets."""
    return min(_RANKS.get(kind.removesuffix("_link"), MINOR_RANK) for kind in highway.split(";"))


def highway_kinds(mode: str) -> set[str]:
    """The values of `highway` that are commonly open in this mode."""
    return _OPEN_TO[mode] | _OFTEN_SIGNED[mode]
