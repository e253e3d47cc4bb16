"""The files that lie beside a GMNS network's link.csv: its units, its shapes and its groups of uses."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile, bare_name
from routing.network.formats.flat_files.delimited import read_rows
from routing.network.formats.tables.table import squashed
from routing.support.errors import quoted

Records = Sequence[dict[str, Any]]

# For each key of config.csv: the column that it is about, and the ending of a heading that states each unit.
_UNITS = {
    "longlength": (
        "length",
        {"mi": "mi|miles?", "km": "kms?|kilomet(er|re)s?", "m": "m|met(er|re)s?", "ft": "ft|foot|feet"},
    ),
    "speed": (
        "freespeed",
        {"mph": "mph|mi(les?)?(per)?h(r|our)?", "kph": "k(m|ilomet(er|re)s?)?(p|per)?h(r|our)?"},
    ),
}
_MOST_NESTED_GROUPS = 5


def is_link_table(records: Records) -> bool:
    return bool(records) and {"linkid", "fromnodeid", "tonodeid"} <= set(map(squashed, records[0]))


def complete(file: NetworkFile, reading: Reading, links: Records, notes: list[str]) -> str | None:
    """Writes what the other files say into the links, and returns the coordinate system if they state one."""
    heading_of = {squashed(heading): heading for heading in links[0]}
    config = next(iter(_rows(file, "config", ("dataset_name", "long_length", "speed", "crs"), notes)), {})
    for key, (column, units) in _UNITS.items():
        if not (config.get(key) and column in heading_of) or (key == "speed" and reading.columns.speed_unit):
            continue
        if unit := next(
            (unit for unit, word in units.items() if re.fullmatch(word, squashed(config[key]))), None
        ):
            _put_unit_in_heading(links, heading_of[column], unit, reading)
        else:
            notes.append(f"The unit {quoted(config[key], 30)} in config.csv is unknown, so it was not used.")
    if "geometryid" in heading_of:
        rows = _rows(file, "geometry", ("geometry_id", "geometry"), notes)
        shapes = {row.get("geometryid"): row.get("geometry") for row in rows}
        own = heading_of.get("geometry", "geometry")
        for link in links if shapes else ():
            link[own] = link.get(own) or shapes.get(str(link.get(heading_of["geometryid"])))
    if "alloweduses" in heading_of:
        _expand_groups(
            links, heading_of["alloweduses"], _rows(file, "use_group", ("use_group", "uses"), notes)
        )
    if movements := _beside(file, "movement"):
        notes.append(f"{movements.name} was not used, so a route may take a turn that it does not list.")
    crs = config.get("crs")
    return f"EPSG:{crs}" if crs and crs.isdecimal() else crs or None


def _put_unit_in_heading(links: Records, heading: str, unit: str, reading: Reading) -> None:
    """A column that the user named keeps its own heading too."""
    is_named = squashed(heading) in map(squashed, reading.columns.named.values())
    for link in links:
        link[f"{heading}_{unit}"] = link.get(heading) if is_named else link.pop(heading, None)


def _beside(file: NetworkFile, table: str) -> Path | None:
    """Such as config.csv or, beside lima_link.csv, lima_config.csv."""
    names = (re.sub("links?", table, bare_name(file.origin).lower()), f"{table}.csv")
    paths = {bare_name(path).lower(): path for path in file.neighbours()}
    file.depend_on_folder()
    return next((paths[name] for name in names if name in paths), None)


def _rows(file: NetworkFile, table: str, headings: Sequence[str], notes: list[str]) -> list[dict[str, str]]:
    """By squashed heading. There are none if the file is not there, as all of these are optional."""
    if not (path := _beside(file, table)):
        return []
    rows = read_rows(file.companion(path), headings, notes, may_be_empty=True)
    return [{squashed(heading): cell for heading, cell in row.items()} for row in rows]


def _expand_groups(links: Records, heading: str, groups: list[dict[str, str]]) -> None:
    members = {group.get("usegroup", "").lower(): _uses(group.get("uses", "")) for group in groups}
    expanded: dict[str, str] = {}
    for link in links if members else ():
        if (cell := str(link.get(heading) or "")) not in expanded:
            uses = _uses(cell)
            for _ in range(_MOST_NESTED_GROUPS):
                uses = {member for use in uses for member in (use, *members.get(use, ()))}
            expanded[cell] = ";".join(sorted(uses))
        link[heading] = expanded[cell]


def _uses(cell: str) -> set[str]:
    return {use.strip() for use in re.split("[,;|]", cell.lower())}
