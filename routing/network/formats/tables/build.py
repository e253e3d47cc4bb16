"""The way from a table to a town."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from routing.network import limits
from routing.network.formats import positions
from routing.network.formats.columns import Direction, Reading
from routing.network.formats.osm.ways import Way, town_from_ways
from routing.network.formats.tables import overture
from routing.network.formats.tables.attributes import Levels, read_end_levels, write_names, write_speeds
from routing.network.formats.tables.costs import read_costs, read_time_closures
from routing.network.formats.tables.directions import read_directions, write_directions
from routing.network.formats.tables.edges import (
    LENGTH_HEADINGS,
    SOURCE_ROW,
    SURE_LENGTH_HEADINGS,
    town_from_edge_rows,
)
from routing.network.formats.tables.ends import (
    Ends,
    end_columns,
    fit_the_lines,
    is_osmnx_table,
    locate_nodes,
    read_ends,
    split_by_level,
)
from routing.network.formats.tables.junctions import join_lines
from routing.network.formats.tables.road_types import choose_lines, write_road_types
from routing.network.formats.tables.shapes import explode, keep_lines
from routing.network.formats.tables.table import Record, Table
from routing.network.formats.tables.vendors import read_gmns_links
from routing.network.formats.values import as_number
from routing.network.geometry import distances_along
from routing.network.rules.restrictions import Relation
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError


def town_from_table(
    reading: Reading,
    records: Iterable[Record],
    shapes: Sequence[Any] | Array,
    crs: object = None,
    notes: Sequence[str] = (),
) -> Town:
    """Each record holds the attributes of one Shapely geometry, or of None."""
    limits.check_count(len(shapes), limits.MAX_EDGES, "rows")
    segments: list[Record] = []
    table = Table.of(reading, overture.set_aside(records, segments), shapes)
    table.notes += notes
    kept = keep_lines(table, positions.to_degrees(reading.name, reading.columns.crs or crs))
    if overture.is_overture(table):
        pieces = overture.cut_segments(table, [segments[row] for row in kept])
        return _town_from_lines(pieces.table, pieces.ends, None, pieces.relations)

    read_gmns_links(table)
    levels = read_end_levels(table)
    ends = _ends(table, levels)
    if ends is not None:
        has_amounts = read_costs(table, is_edge_list=True) or table.find(*SURE_LENGTH_HEADINGS)
        if is_osmnx_table(table) or (has_amounts and "osm_type" not in table.headings) or table.named("cost"):
            located = locate_nodes(ends, table.shapes)
            return _town_from_edges(table, ends, located)
    elif read_costs(table, is_edge_list=False):
        return _town_from_edges(table, *_cut_at_junctions(table, levels))

    earlier_notes = len(table.notes)
    directions = read_directions(table)
    is_explained = len(table.notes) > earlier_notes
    if directions is None and (closures := read_time_closures(table)):
        directions = [Direction(each) for each in closures]
    if directions is None and reading.mode != "walk" and not is_explained:
        table.notes.append(
            "No line has a 'oneway' value, so streets are two-way unless their type says otherwise."
        )
    write_directions(table, directions)
    write_road_types(table)
    write_names(table)
    write_speeds(table)
    return _town_from_lines(table, ends, levels)


def _ends(table: Table, levels: Sequence[Levels] | None) -> list[Ends] | None:
    keys = end_columns(table, is_needed=False)
    is_certain = is_osmnx_table(table) or "from" in table.reading.columns.named
    if not keys or not (
        "from" in table.reading.columns.named or all(row.keys() >= {*keys} for row in table.rows)
    ):
        return None
    ends = read_ends(table, keys)
    ends = split_by_level(ends, levels) if levels else ends
    return ends if is_certain or fit_the_lines(ends, table.shapes) else None


def _town_from_edges(table: Table, ends: Sequence[Ends], located: Mapping[Hashable, Sequence[float]]) -> Town:
    return town_from_edge_rows(
        table, ends, {node: {"x": x, "y": y} for node, (x, y) in located.items()}, crs="epsg:4326"
    )


def _cut_at_junctions(
    table: Table, levels: Sequence[Levels] | None
) -> tuple[list[Ends], dict[Hashable, Sequence[float]]]:
    """Makes each row an edge. A line's costs are shared among its pieces by length."""
    costs = read_costs(table, is_edge_list=False)
    assert costs
    totals = [distances_along(shapely.get_coordinates(line)[:, ::-1])[-1] for line in table.shapes]
    lines, source, levels = explode(table.shapes, levels)
    joined = join_lines(lines, [table.rows[row] for row in source], levels, table.notes)
    uses = Counter(joined.nodes.tolist())
    rows, shapes, ends = [], [], []
    for row, nodes in zip(source.tolist(), joined.node_lists(), strict=True):
        points = joined.points[np.array(nodes) - 1]
        along = distances_along(points)
        cuts = [0, *(at for at in range(1, len(nodes) - 1) if uses[nodes[at]] > 1), len(nodes) - 1]
        is_whole = len(cuts) == 2 and len(lines) == len(table.rows)
        for first, last in pairwise(cuts):
            share = 1.0 if is_whole or not totals[row] else float((along[last] - along[first]) / totals[row])
            piece = {
                key: text for key, text in table.rows[row].items() if key not in ("length", "travel_time")
            }
            for key, amounts in zip(costs.keys, (costs.forward, costs.backward), strict=False):
                amount = as_number(amounts[row] if amounts is not None else None) * share
                piece[key] = "-1" if math.isnan(amount) else repr(amount)
            rows.append({**piece, SOURCE_ROW: str(row + 1)})
            shapes.append(shapely.LineString(points[first : last + 1, ::-1]))
            ends.append((nodes[first], nodes[last]))
    for key in table.find_all("|".join(LENGTH_HEADINGS)):
        if key not in costs.keys:
            del table.headings[key]
    table.rows, table.shapes = rows, np.fromiter(shapes, object, len(shapes))
    return list(ends), {node: joined.points[node - 1, ::-1].tolist() for pair in ends for node in pair}


def _town_from_lines(
    table: Table,
    ends: Sequence[Ends] | None,
    levels: Sequence[Levels] | None,
    relations: Sequence[overture.Ban] | None = None,
) -> Town:
    """The rows are OpenStreetMap's tags by now. Row i becomes the way with the id i."""
    name, mode = table.reading.name, table.reading.mode
    is_kept = np.array(choose_lines(table.rows, table.reading, table.notes), bool)
    kept = np.flatnonzero(is_kept)
    if not kept.size:
        raise RoutingError(f"{name} holds no streets to {mode} on; try another mode.")
    numbers: dict[Hashable, int] = {}
    if ends is None:
        lines, source, levels = explode(table.shapes[kept], levels and [levels[row] for row in kept.tolist()])
        kept = kept[source]
        joined = join_lines(lines, [table.rows[row] for row in kept.tolist()], levels, table.notes)
        node_lists, points = joined.node_lists(), joined.points.tolist()
    else:
        node_lists, points = _along_named_ends(
            table.shapes[kept], [ends[row] for row in kept.tolist()], numbers
        )
    town = town_from_ways(
        name,
        [Way(nodes, table.rows[row], row) for row, nodes in zip(kept.tolist(), node_lists, strict=True)],
        {number: (lat, lon) for number, (lat, lon) in enumerate(points, 1)},
        mode,
        junctions={nodes[end] for nodes in node_lists for end in (0, -1)},
        relations=None if relations is None else [_relation(ban, numbers) for ban in relations],
        closed_ways=set(np.flatnonzero(~is_kept).tolist()),
        is_osm=False,
    )
    labels: dict[Hashable, Hashable] = {number: node for node, number in numbers.items()}
    ids = [labels.get(number, f"point {number}") for number in town.ids] if labels else town.ids
    return replace(town, ids=ids, notes=[*table.notes, *town.notes])


def _along_named_ends(
    lines: Array, ends: Sequence[Ends], numbers: dict[Hashable, int]
) -> tuple[list[list[int]], list[Sequence[float]]]:
    """Each line's nodes, and their (lat, lon). Lines meet only where they name one node. Fills in `numbers`."""
    located = locate_nodes(ends, lines)
    numbers.update((node, number) for number, node in enumerate(located, 1))
    points: list[Sequence[float]] = [(lat, lon) for lon, lat in located.values()]
    drawn = shapely.get_coordinates(lines)[:, ::-1].tolist()
    node_lists = []
    first = 0
    for (start, end), size in zip(ends, shapely.get_num_coordinates(lines).tolist(), strict=True):
        line = drawn[first : first + size]
        if start != end and tuple(line[0]) == points[numbers[end] - 1] != tuple(line[-1]):
            start, end = end, start
        node_lists.append([numbers[start], *range(len(points) + 1, len(points) + size - 1), numbers[end]])
        points += line[1:-1]
        first += size
    return node_lists, points


def _relation(ban: overture.Ban, numbers: Mapping[Hashable, int]) -> Relation:
    return ban.relation._replace(via_nodes=[] if ban.relation.via_ways else [numbers.get(ban.connector, 0)])
