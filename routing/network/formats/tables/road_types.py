"""Which lines are roads, and which of those a mode may use."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from routing.network.formats.columns import Reading
from routing.network.formats.tables import vendors
from routing.network.formats.tables.table import Row, Table, squashed
from routing.network.formats.tables.vendors import FERRY, NOT_A_ROAD
from routing.network.formats.values import as_text
from routing.network.rules import tags

OSM_KINDS = {kind for mode in tags.MODES for kind in tags.highway_kinds(mode)}

_OTHER_FEATURES = (
    *("railway", "waterway", "barrier", "power", "aerialway", "aeroway", "natural"),
    *("boundary", "building", "landuse", "leisure", "man_made"),
)
_NEVER_ROADS = ("railway", "waterway")
ACCESS_KEYS = (
    *sorted(tags.ACCESS_KEYS),
    *("highway", "service", "area", "motorroad", "smoothness", "route", "railway", "waterway"),
)
_CLEAR_KINDS = {
    *OSM_KINDS,
    "construction",
    "proposed",
    "abandoned",
    "busway",
    "bus_guideway",
    "platform",
    "raceway",
}
_FOR_WALKERS = {"steps", "footway", "path", "pedestrian", "cycleway", "bridleway", "corridor", "elevator"}
_TYPE_HEADINGS = (
    r"(road|rd|street|st|feature|feat|line|link|segment|seg|way|route|func|functional|carto|facility)?"
    r"(type|typ|class|classification|category|kind|function|hierarchy)(desc|description|name)?"
    r"|featurecodedesc|feature|formofway|subtype|nature|status|descriptiveterm"
)
# Whole values, without their spaces and signs. The first that fits counts.
_WORDS = {
    NOT_A_ROAD: (
        r"(major|minor|light|heavy|narrowgauge)?(rail(way|road|line)?s?|tram(way|line)?|subway|metro|monorail)"
        r"|funicular|(stream|river|creek|canal|ditch|drain|water(way|course)?|tributary){1,2}|hydro(line|graphy)?"
        r"|.{0,20}(shoreline|coastline|boundary)|power(line)?|pipeline|fence|runway|taxiway|geostatisticalline"
        r"|proposed|planned|paper(street|road)?|unbuilt|vacated|abandoned|(under)?construction"
    ),
    FERRY: r"ferry(route)?",
    "steps": r"steps|stairs?|stairway|stepstreet|escalier",
    "footway": r"foot(way|path|bridge)|sidewalk|walkway|boardwalk|crosswalk|pedestrian(path|way|walkway)",
    "pedestrian": r"pedestrian(i[sz]ed)?(street|zone|mall)?",
    "cycleway": r"(cycle|bike|bicycle)(way|path|track|trail)|pistecyclable",
    "path": r"path(way)?|trail|bridleway|(shared|multi)use(path|trail)|sentier",
    "motorway": r"motorway|freeway|interstate|typeautoroutier",
    "primary": r"primary(road)?|aroad(primary)?|(major|principal)arterial|expressway",
    "secondary": r"secondary(road)?|broad(primary)?|(minor)?arterial",
    "tertiary": r"tertiary(road)?|(major|minor)?collector|classifiedunnumbered",
}
_STREET_SUFFIXES = {
    "st",
    "ave",
    "av",
    "avenue",
    "rd",
    "dr",
    "drive",
    "ln",
    "blvd",
    "boulevard",
    "ct",
    "court",
}


def write_road_types(table: Table) -> None:
    """Gives each row a `highway` tag, if any column tells its type, and the access tags that its codes stand for."""
    from_osm = _from_osm(table)
    _write(table, *(from_osm or (vendors.road_kinds(table) or _from_words(table), "")))
    vendors.write_tags(table)
    for row in () if from_osm else table.rows:
        if row.get("highway") == "motorway":  # only OpenStreetMap always draws each carriageway apart
            row.setdefault("oneway", "no")


def choose_lines(rows: Sequence[Row], reading: Reading, notes: list[str]) -> list[bool]:
    """Marks the rows that are roads which the mode may use."""
    return _chosen([_fault(row, reading.mode) for row in rows], "lines", notes)


def choose_edges(edges: Sequence[Mapping[str, Any]], reading: Reading, notes: list[str]) -> list[bool]:
    """As `choose_lines`, for a graph: whoever made it chose its roads, unless the user names a mode."""
    faults = []
    on_foot: Counter[str] = Counter()
    keys = ACCESS_KEYS if reading.asked_mode else ("highway", "route", "railway", "waterway", "vehicle")
    for data in edges:
        values = tuple([as_text(data[key]) if key in data else "" for key in keys])
        fault, for_walkers = _edge_fault(keys, values, reading.asked_mode)
        faults.append(fault)
        if for_walkers:
            on_foot[for_walkers] += 1
    if on_foot:
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in on_foot.most_common())
        notes.append(
            f"The graph has edges that are not for cars ({kinds}), and routes may use them; "
            "give a mode, such as drive or walk, to keep to its streets."
        )
    return _chosen(faults, "edges", notes)


@lru_cache(maxsize=4096)
def _edge_fault(keys: tuple[str, ...], values: tuple[str, ...], mode: str | None) -> tuple[str, str]:
    """Why the edge is left out, and what kind of path it is if it is kept only for want of a mode."""
    row = {key: value for key, value in zip(keys, values, strict=True) if value}
    kinds = [kind for kind in row.pop("highway", "").split(";") if kind]
    is_line_feature = row.keys() & _NEVER_ROADS and not kinds
    if (NOT_A_ROAD in kinds or is_line_feature) and not _is_passage(row):
        return "not roads", ""
    if mode is None:
        return "closed" * (row.get("vehicle") == "no"), next(
            (kind for kind in kinds if kind in _FOR_WALKERS), ""
        )
    # An edge that OSMnx merged is open only if all of it is. A kind of the user's own says nothing.
    known = [kind for kind in kinds if kind in _CLEAR_KINDS]
    return max((_fault({**row, "highway": kind}, mode) for kind in known), default=_fault(row, mode)), ""


def _fault(row: Row, mode: str) -> str:
    """Why the row is left out; "" if it is not."""
    if _is_passage(row) or "highway" in row:
        if row.get("highway") == NOT_A_ROAD and not _is_passage(row):
            return "not roads"
        return "" if tags.is_open(row, mode) else f"not open to {mode} on"
    return "" if tags.has_access(row, mode) else f"not open to {mode} on"


def _is_passage(row: Row) -> bool:
    """Whether it can be travelled though it is no road."""
    return tags.is_ferry(row) or tags.is_platform(row)


def _chosen(faults: list[str], what: str, notes: list[str]) -> list[bool]:
    if counts := Counter(filter(None, faults)):
        reasons = "; ".join(f"{fault}: {count:,}" for fault, count in sorted(counts.items(), reverse=True))
        notes.append(f"Left out {counts.total():,} of {len(faults):,} {what} ({reasons}).")
    return [not fault for fault in faults]


def _write(table: Table, kinds: Sequence[str], source: str) -> None:
    # In a general export of OpenStreetMap, whatever has no `highway` is something else.
    is_general = source == "highway" and any(row.keys() & _OTHER_FEATURES for row in table.rows)
    for row, kind in zip(table.rows, kinds, strict=True):
        row.pop("highway", None)
        if kind == FERRY:
            row["route"] = "ferry"
        elif kind:
            row["highway"] = kind
        elif not _is_passage(row) and (
            is_general or any(tags.is_yes(row.get(key, "")) for key in _NEVER_ROADS)
        ):
            row["highway"] = NOT_A_ROAD


def _from_osm(table: Table) -> tuple[list[str], str] | None:
    """Each row's kind, and their column, if one holds OpenStreetMap's values of `highway`."""
    for key in ("highway", "fclass", *table.find_all(_TYPE_HEADINGS)):
        kinds = {value: re.sub(r"_grade\d$", "", value.lower()) for value in set(table.column(key)) if value}
        known = [value for value, kind in kinds.items() if kind.partition(";")[0] in OSM_KINDS]
        # Another column is taken for OpenStreetMap's only if it is written just as theirs is.
        is_osm = key in ("highway", "fclass") or (
            len(known) > len(kinds) * 0.7 and all(map(str.islower, kinds))
        )
        if known and is_osm:
            if key != "highway":
                kinds = {
                    value: kind if kind in _CLEAR_KINDS else _kind_in_words(kind)
                    for value, kind in kinds.items()
                }
            return [kinds.get(value) or "" for value in table.column(key)], key
    return None


def _from_words(table: Table) -> list[str]:
    """Of several columns, the one that makes a line least like a main road counts."""
    order = {kind: place for place, kind in enumerate((*_WORDS, ""))}
    kinds = [""] * len(table.rows)
    for key in ["highway", "fclass", *table.find_all(_TYPE_HEADINGS)[:20]]:
        values = table.column(key)
        meanings = {value: _kind_in_words(value) for value in set(values)}
        if not _STREET_SUFFIXES & set(map(squashed, meanings)):  # there, Trail is as in Oregon Trail
            kinds = [
                min(kind, meanings[value], key=order.__getitem__)
                for kind, value in zip(kinds, values, strict=True)
            ]
    return kinds


def _kind_in_words(value: str) -> str:
    return next((kind for kind, pattern in _WORDS.items() if re.fullmatch(pattern, squashed(value))), "")
