"""Tables whose rows are a graph's edges, perhaps with the user's own costs."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from routing.network.formats.columns import METRES, SECONDS, Direction
from routing.network.formats.graphs import (
    EDGE_ATTRIBUTES,
    Attributes,
    Cell,
    Edge,
    town_from_records,
)
from routing.network.formats.lengths import IN_METRES, StatedLengths
from routing.network.formats.tables.attributes import write_names, write_speeds
from routing.network.formats.tables.costs import Costs, describe_closures, read_costs
from routing.network.formats.tables.directions import read_directions, write_directions
from routing.network.formats.tables.ends import Ends, is_osmnx_table
from routing.network.formats.tables.road_types import choose_edges, choose_lines, write_road_types
from routing.network.formats.tables.table import Row, Table, squashed
from routing.network.rules import tags
from routing.network.rules.records import Rules
from routing.network.town import Town
from routing.support.arrays import Array

_LENGTH_IN = {
    "m": "(length|len|distance|dist)(in)?m|(length|distance)?(in)?met(er|re)s",
    "km": "(length|len|distance|dist)(in)?(km|kilomet(er|re)s?)",
    "mi": "(length|len|distance|dist)(in)?(mi|miles?)",
    "ft": "(length|len|distance|dist)(in)?(ft|feet)",
}
SURE_LENGTH_HEADINGS = (_LENGTH_IN["m"], "length", _LENGTH_IN["km"], _LENGTH_IN["mi"], _LENGTH_IN["ft"])
LENGTH_HEADINGS = (*SURE_LENGTH_HEADINGS, "distance|dist|len", "km|kilomet(er|re)s|miles|feet")
SOURCE_ROW = "#"  # in a row that is a piece of one of the file's rows, that row's number
_LISTED_BOTH_WAYS = 0.1  # a smaller share may be parallel streets in an undirected list


def town_from_edge_rows(
    table: Table,
    ends: Sequence[Ends],
    nodes: Mapping[Hashable, Attributes],
    *,
    crs: object = None,
    on_a_plane: bool = False,
    every_row: Direction | None = None,
) -> Town:
    """`every_row` is the direction of all rows, if the source has settled it."""
    has_osmnx_lengths = is_osmnx_table(table) and "length" in table.headings
    costs = read_costs(table, is_edge_list=not has_osmnx_lengths)
    has_reverse_costs = costs is not None and costs.backward is not None
    note_count = len(table.notes)
    stated = None if every_row else read_directions(table)
    if costs and has_reverse_costs:  # they say which ways are closed, so no other column has to be understood
        table.notes[note_count:] = describe_closures(table, costs)
    write_directions(table, stated)
    write_road_types(table)
    write_names(table)
    write_speeds(table)
    stated_lengths = _write_lengths(table, costs)
    if stated is None and not every_row:
        every_row = Direction.BOTH if has_reverse_costs else _direction_of_rows(table, ends)

    is_graph = costs or is_osmnx_table(table) or not shapely.is_geometry(table.shapes).all()
    choose = choose_edges if is_graph else choose_lines
    kept = choose(table.rows, table.reading, table.notes)
    arcs = _arcs(table, ends, kept, costs, every_row)
    reached = {node for arc in arcs for node in arc[:2]}
    unit = table.reading.columns.cost_unit
    town = town_from_records(
        table.reading.name,
        {node: data for node, data in nodes.items() if node in reached},
        arcs,
        crs,
        table.reading.mode,
        cost_key="cost" if costs and unit not in METRES else None,
        stated_lengths=stated_lengths,
        cost_cell=partial(_cell, table, costs.keys[0]) if costs else None,
        on_a_plane=on_a_plane,
        notes=table.notes,
    )
    if not (table.is_graph or is_osmnx_table(table)):
        town = replace(town, rules=_rules([table.rows[data["row"]] for *_, data in arcs], town.mode))
    if costs is None or town.own_cost is None:
        return town
    if unit in SECONDS:
        town = replace(town, time=town.own_cost * SECONDS[unit], assumed=np.zeros_like(town.assumed))
    return replace(town, own_cost_name=table.headings[costs.keys[0]])


def _direction_of_rows(table: Table, ends: Sequence[Ends]) -> Direction | None:
    """A table that lists many streets both ways lists every direction. A crescent is not its street's way back."""
    pairs = {(tail, head) for tail, head in ends if tail != head}
    if is_osmnx_table(table) and any((head, tail) in pairs for tail, head in pairs):
        return Direction.FORWARD
    lines = _geometries(table.shapes)
    sizes = shapely.length(lines).round(9).astype(str).tolist()
    streets = {(tail, head, size) for (tail, head), size in zip(ends, sizes, strict=True) if tail != head}
    if sum((head, tail, size) in streets for tail, head, size in streets) > _LISTED_BOTH_WAYS * len(streets):
        return Direction.FORWARD
    if table.reading.mode != "walk":
        table.notes.append(
            "No column gives a direction and few edges are listed both ways, so the edges are taken as two-way; "
            "if each row runs one way, give the columns direction=forward."
        )
    return None


def _write_lengths(table: Table, costs: Costs | None) -> StatedLengths:
    """Moves the table's lengths to the key "length"."""
    key = table.find(*LENGTH_HEADINGS)
    if costs and key and not all(table.column(key)):  # no route depends on them, so they can be measured
        key = None
    for row in table.rows:
        length = row.get(key) if key else None
        row.pop("length", None)
        if length:
            row["length"] = length
    if costs and (unit := table.reading.columns.cost_unit) in METRES:
        return StatedLengths(heading=table.headings[costs.keys[0]], unit=unit, is_users_unit=True)
    if key is None:
        return IN_METRES
    units = (unit for unit, heading in _LENGTH_IN.items() if re.fullmatch(heading, squashed(key)))
    stated = StatedLengths(heading=table.headings[key], unit=next(units, "m"))
    has_lines = shapely.is_geometry(table.shapes).all()
    if table.is_graph or (has_lines and is_osmnx_table(table)):
        return stated
    return replace(stated, if_unfit="measured" if has_lines else "costs")


def _arcs(
    table: Table, ends: Sequence[Ends], kept: Sequence[bool], costs: Costs | None, every_row: Direction | None
) -> list[Edge]:
    """A row's own arc replaces the one that a two-way row implies along the same line."""
    mode, unit = table.reading.mode, table.reading.columns.cost_unit
    arcs: dict[Hashable, Edge] = {}
    listed = set()
    forward_keys, backward_keys = _line_keys(table.shapes)
    for number in np.flatnonzero(kept).tolist():
        row, (tail, head) = table.rows[number], ends[number]
        forward, backward = every_row.value if every_row else tags.directions(row, mode)
        along = against = _attributes(row, table.shapes[number], number)
        if costs:
            reverse_costs = costs.forward if costs.backward is None else costs.backward
            along, against = (
                _priced(along, float(each[number]), unit) for each in (costs.forward, reverse_costs)
            )
            forward = forward and not math.isnan(along["cost"])
            backward = backward and not math.isnan(against["cost"])
        if forward:
            key = (tail, head, forward_keys[number])
            arcs[(*key, number) if key in listed else key] = (tail, head, along)
            listed.add(key)
        if backward:
            key = (head, tail, backward_keys[number])
            is_implied = forward and (costs is None or costs.backward is None)
            if not (is_implied and key in listed):
                arcs[key if is_implied and key not in arcs else (*key, -1 - number)] = (head, tail, against)
    return list(arcs.values())


def _geometries(shapes: Array) -> Array:
    """A graph's may still be text."""
    lines = shapes.copy()
    lines[~shapely.is_geometry(lines)] = None
    return lines


def _line_keys(shapes: Array) -> tuple[list[Any], list[Any]]:
    lines = _geometries(shapes)
    return shapely.to_wkb(lines).tolist(), shapely.to_wkb(shapely.reverse(lines)).tolist()


def _attributes(row: Row, shape: object, number: int) -> dict[str, Any]:
    data: dict[str, Any] = {key: row[key] for key in row.keys() & EDGE_ATTRIBUTES}
    data.update((key, row[key].split(";")) for key in ("name", "osmid") if ";" in row.get(key, ""))
    data.update(geometry=shape, row=number)
    return data


def _rules(rows: Sequence[Row], mode: str) -> Rules:
    """From the row of each edge."""
    return Rules(
        ferries=tuple(edge for edge, row in enumerate(rows) if tags.is_ferry(row)),
        destination_only=tuple(
            edge for edge, row in enumerate(rows) if tags.access(row, mode) == "destination"
        ),
    )


def _cell(table: Table, key: str, edge: Attributes) -> Cell:
    row = table.rows[edge["row"]]
    number = None if table.is_graph else int(row.get(SOURCE_ROW, edge["row"] + 1))
    return Cell(number, table.headings[key], row.get(key, ""))


def _priced(data: Attributes, cost: float, unit: str | None) -> dict[str, Any]:
    return {**data, "cost": cost, **({"length": cost} if unit in METRES else {})}
