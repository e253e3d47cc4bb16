"""Overture's transport segments, as OpenStreetMap's tags.

A segment meets others at its connectors, which may lie anywhere along it, and each of its rules may hold
on only a stretch of it (`between`). So it is cut into pieces along which nothing changes.
"""

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from routing.network import limits
from routing.network.formats.tables.ends import Ends
from routing.network.formats.tables.road_types import NOT_A_ROAD
from routing.network.formats.tables.table import Record, Row, Table
from routing.network.geometry import distances_along, longitudes_near
from routing.network.rules import tags
from routing.network.rules.restrictions import Relation
from routing.support.arrays import Array
from routing.support.errors import RoutingError, first_line

Rule = Mapping[str, Any]

_SCOPED = ("access_restrictions", "speed_limits", "road_flags", "level_rules", "subclass_rules", "routes")
_NESTED = {*_SCOPED, "names", "connectors", "connector_ids", "prohibited_transitions"}
_TRAVELLERS = {"drive": {"car", "motor_vehicle", "vehicle"}, "bike": {"bicycle", "vehicle"}, "walk": {"foot"}}
_LOCAL_PURPOSES = {"at_destination", "as_customer", "to_deliver"}
_HEADINGS = ("forward", "backward")
_MOST_RULES = 1_000
# Overture measures along the ellipsoid and we along a sphere, so a position this near a vertex is that vertex.
_VERTEX_SHARE = 0.003


class Ban(NamedTuple):
    relation: Relation
    connector: Hashable


class _Piece(NamedTuple):
    row: int
    start: Hashable
    end: Hashable


@dataclass
class Pieces:
    table: Table
    ends: list[Ends] | None  # None if the file has no connectors
    relations: list[Ban] | None = None


def set_aside(records: Iterable[Record], nested: list[Record]) -> Iterator[Record]:
    """The records without Overture's nested columns, which go to `nested`."""
    nothing: Record = {}
    for record in records:
        if "subtype" in record or "class" in record:
            nested.append({key: record[key] for key in _NESTED if key in record} or nothing)
            yield {key: None if key in _NESTED else value for key, value in record.items()}
        else:
            nested.append(nothing)
            yield record


def is_overture(table: Table) -> bool:
    if table.find("oneway"):
        return False
    subtypes = set(table.column("subtype")) - {""}
    has_own_columns = table.headings.keys() & {"connectors", "access_restrictions"}
    return "class" in table.headings and bool(
        has_own_columns or (subtypes and subtypes <= {"road", "rail", "water"})
    )


def cut_segments(table: Table, nested: list[Record]) -> Pieces:
    if table.reading.columns.named:
        table.reading.refuse_columns("Overture data")
    if "access_restrictions" not in table.headings and table.reading.mode != "walk":
        table.notes.append("The segments have no 'access_restrictions', so every street is two-way.")
    rows: list[Row] = []
    lines: list[Array] = []
    ends: list[Ends] = []
    of_segment: dict[str, list[_Piece]] = {}
    transitions = []
    has_connectors = True
    number = 0
    try:
        for number, (row, record, shape) in enumerate(zip(table.rows, nested, table.shapes, strict=True), 1):
            segment = {key: _parsed(value) for key, value in record.items()}
            segment.setdefault(
                "names", {"primary": row.get("names.primary") or row.get("name")}
            )  # if flattened
            connectors = {
                float(each["at"]): str(each["connector_id"]) for each in segment.get("connectors") or ()
            }
            has_connectors &= bool(connectors) or row.get("subtype") == "rail"
            own = of_segment.setdefault(row.get("id", f"row {number}"), [])
            for middle, line, nodes in _cut(segment, connectors, shapely.get_coordinates(shape), number):
                own.append(_Piece(len(rows), *nodes))
                rows.append(_tags(row, segment, middle, table.reading.mode))
                lines.append(line)
                ends.append(nodes)
            limits.check_count(len(rows), limits.MAX_EDGES, "edges")
            transitions += [(own, rule) for rule in segment.get("prohibited_transitions") or ()]
        bans = [ban for own, rule in transitions for ban in _bans(own, rule, of_segment, table.reading.mode)]
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise RoutingError(
            f"Segment {number:,} of {table.reading.name}, or a turn rule, is not as Overture writes it "
            f"({first_line(error)}); export it again, as GeoParquet or GeoJSON."
        ) from None
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    pieces = replace(table, rows=rows, shapes=shapely.linestrings(np.vstack(lines), indices=owner))
    if not has_connectors:
        return Pieces(pieces, None)
    numbered = [ban._replace(relation=ban.relation._replace(id=at)) for at, ban in enumerate(bans, 1)]
    return Pieces(pieces, ends, numbered if "prohibited_transitions" in table.headings else None)


def _parsed(value: Any) -> Any:
    """Flat formats hold the nested columns as JSON text, and pandas holds their lists as arrays."""
    if isinstance(value, str):
        return json.loads(value) if value.strip() else None
    if isinstance(value, np.ndarray):
        return [_unwrapped(each) for each in value]
    return None if isinstance(value, float) else value if isinstance(value, list) else _unwrapped(value)


def _unwrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [_unwrapped(each) for each in value]
    return {key: _unwrapped(each) for key, each in value.items()} if isinstance(value, dict) else value


def _cut(
    segment: Rule, connectors: dict[float, str], points: Array, number: int
) -> Iterator[tuple[float, Array, Ends]]:
    """Each piece: a fraction inside it, its (lon, lat) points, and the nodes at its ends."""
    rules = [*(rule for key in _SCOPED for rule in segment.get(key) or ()), *_name_rules(segment)]
    limits.check_count(len(rules) + len(connectors), _MOST_RULES, "rules and connectors on one segment")
    fractions = {0.0, 1.0, *connectors, *(float(end) for rule in rules for end in rule.get("between") or ())}
    if not all(0 <= fraction <= 1 for fraction in fractions):
        raise ValueError("a position is not between 0 and 1")
    if len(fractions) == 2:
        yield 0.5, points, (connectors.get(0.0, f"{number}:0"), connectors.get(1.0, f"{number}:1"))
        return
    vertices = distances_along(points[:, ::-1])
    vertices = vertices / vertices[-1] if vertices[-1] else np.linspace(0, 1, len(points))
    lon = longitudes_near(points[:, 0], points[0, 0])

    def node(fraction: float) -> Hashable:
        return connectors.get(fraction, f"{number}:{fraction:.9g}")

    def position(fraction: float) -> float:
        nearest = float(vertices[np.abs(vertices - fraction).argmin()])
        return nearest if fraction in connectors and abs(nearest - fraction) <= _VERTEX_SHARE else fraction

    cuts = sorted(
        each for each in fractions if each in connectors or all(abs(each - at) > 1e-6 for at in connectors)
    )
    for start, end in pairwise(cuts if len(cuts) > 1 else (0.0, 1.0)):
        first, last = position(start), position(end)
        marks = np.concatenate(([first], vertices[(vertices > first) & (vertices < last)], [last]))
        line = np.column_stack(
            (longitudes_near(np.interp(marks, vertices, lon), 0.0), np.interp(marks, vertices, points[:, 1]))
        )
        yield (start + end) / 2, line, (node(start), node(end))


def _tags(row: Row, segment: Rule, fraction: float, mode: str) -> Row:
    def rules(key: str) -> list[Rule]:
        return [rule for rule in segment.get(key) or () if _covers(rule, fraction)]

    subtype, kind = row.get("subtype", "road"), row.get("class", "unknown")
    flags = {flag for rule in rules("road_flags") for flag in rule.get("values") or ()}
    if subtype not in ("road", "water") or flags & {"is_under_construction", "is_abandoned"}:
        return {"highway": NOT_A_ROAD}
    subclasses = {row.get("subclass"), *(rule.get("value") for rule in rules("subclass_rules"))}
    if ("link" in subclasses or "is_link" in flags) and f"{kind}_link" in tags.DEFAULT_SPEEDS:
        kind += "_link"
    found = {"route": "ferry"} if subtype == "water" else {"highway": "road" if kind == "unknown" else kind}
    found.update((tag, "yes") for tag in ("bridge", "tunnel") if f"is_{tag}" in flags)
    found.update(("layer", str(rule["value"])) for rule in rules("level_rules"))
    found["ref"] = ";".join(str(rule["ref"]) for rule in rules("routes") if rule.get("ref"))
    for rule in rules("speed_limits"):
        when = rule.get("when") or {}
        if (speed := rule.get("max_speed")) and _is_for(when, mode) and not _is_conditional(when):
            for heading in [when["heading"]] if when.get("heading") else _HEADINGS:
                found[f"maxspeed:{heading}"] = f"{speed['value']} {speed.get('unit') or 'km/h'}"
    return found | _names(segment, fraction) | _access(rules("access_restrictions"), mode)


def _name_rules(segment: Rule) -> list[Rule]:
    return (segment.get("names") or {}).get("rules") or []


def _names(segment: Rule, fraction: float) -> Row:
    names = segment.get("names") or {}
    common = [
        rule for rule in _name_rules(segment) if rule.get("variant") == "common" and not rule.get("language")
    ]
    shown = next((rule["value"] for rule in common if _covers(rule, fraction)), None)
    is_elsewhere = any(rule["value"] == names.get("primary") for rule in common)
    others = [*dict(names.get("common") or {}).values()]
    others += [rule["value"] for rule in _name_rules(segment) if _covers(rule, fraction)]
    return {
        "name": str(shown or (not is_elsewhere and names.get("primary")) or ""),
        "alt_name": ";".join(filter(None, others)),
    }


def _access(rules: list[Rule], mode: str) -> Row:
    """The last rule that applies decides. Only a rule with a heading can lift a one-way rule."""
    general = None
    is_named = False  # the rule names this traveller, which opens a footway to bicycles, for instance
    is_open = dict.fromkeys(_HEADINGS, True)
    opened = set()
    for rule in rules:
        when = rule.get("when") or {}
        if not _is_for(when, mode) or when.get("during") or when.get("vehicle"):
            continue
        is_allowed = rule["access_type"] != "denied"
        if when.get("using") or when.get("recognized"):  # allowed to them, and so to no one else
            if is_allowed and not when.get("heading") and general != "yes":
                general = (
                    "destination"
                    if _LOCAL_PURPOSES.intersection(when.get("using") or ())
                    else general or "no"
                )
        elif heading := when.get("heading"):
            if mode != "walk" or when.get("mode"):
                is_open[heading] = is_allowed
                opened.add(heading)
        else:
            general, is_named = "yes" if is_allowed else "no", bool(when.get("mode"))
            opened.clear()
    if general == "no" and any(is_open[heading] for heading in opened):  # closed, but for one heading
        general, is_open = "yes", {heading: heading in opened and is_open[heading] for heading in _HEADINGS}
    traveller = tags.TRAVELLER_CLASSES[mode][0]
    forward, backward = (is_open[heading] for heading in _HEADINGS)
    if not (forward or backward):
        return {traveller: "no"}
    found = {f"oneway:{traveller}": "no" if forward and backward else "yes" if forward else "-1"}
    return found | ({traveller if is_named else "access": general} if general else {})


def _bans(own: list[_Piece], rule: Rule, of_segment: Mapping[str, list[_Piece]], mode: str) -> Iterator[Ban]:
    """A prohibited transition, as restrictions between pieces. The id -1 stands for a piece outside the file."""
    when = rule.get("when") or {}
    is_for_vehicles = mode != "walk" or when.get("mode")
    if not (_is_for(when, mode) and is_for_vehicles) or any(
        map(when.get, ("vehicle", "using", "recognized"))
    ):
        return
    steps = [(str(step["connector_id"]), of_segment.get(step["segment_id"], [])) for step in rule["sequence"]]
    via = [row for (start, pieces), (end, _) in pairwise(steps) for row in _between(pieces, start, end)]
    first, (last, onward) = steps[0][0], steps[-1]
    arriving = [
        piece.row
        for heading in ([when["heading"]] if when.get("heading") else _HEADINGS)
        for piece in own
        if (piece.end if heading == "forward" else piece.start) == first
    ]
    leaving = [
        piece.row
        for piece in onward
        if (piece.start if rule["final_heading"] == "forward" else piece.end) == last
    ]
    for start in arriving:
        for end in leaving or [-1]:
            kind = "no_u_turn" if start == end else "no_turn"
            during = when.get("during")
            key = f"restriction:{tags.TRAVELLER_CLASSES[mode][0]}"
            stated = {f"{key}:conditional": f"{kind} @ ({during})"} if during else {key: kind}
            relation = Relation(
                id=0, tags=stated, from_ways=[start], via_nodes=[], via_ways=via, to_ways=[end]
            )
            yield Ban(relation, first)


def _between(pieces: list[_Piece], one: Hashable, other: Hashable) -> list[int]:
    nodes = [piece.start for piece in pieces[:1]] + [piece.end for piece in pieces]
    if one not in nodes or other not in nodes:
        return [-1]
    first, last = sorted((nodes.index(one), nodes.index(other)))
    return [piece.row for piece in pieces[first:last]]


def _covers(rule: Rule, fraction: float) -> bool:
    start, end = rule.get("between") or (0, 1)
    return bool(start <= fraction <= end)


def _is_for(when: Rule, mode: str) -> bool:
    return not when.get("mode") or not _TRAVELLERS[mode].isdisjoint(when["mode"])


def _is_conditional(when: Rule) -> bool:
    return any(when.get(scope) for scope in ("during", "vehicle", "using", "recognized"))
