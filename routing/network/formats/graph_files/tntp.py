"""TNTP, the format of the traffic-assignment benchmarks: links in a network file, positions in a node file."""

import math
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from routing.network import limits
from routing.network.formats import positions
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile, bare_name
from routing.network.formats.graphs import town_from_records
from routing.network.formats.lengths import StatedLengths
from routing.network.formats.values import as_number
from routing.network.rules.records import Barrier, Rules
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.encodings import decode
from routing.support.errors import RoutingError, quoted

NO_POSITIONS = (
    "The network has no node file, so its junctions' positions are made up and its metres mean nothing; "
    "name the ends by node id."
)
_METADATA = re.compile(r"<([^<>]+)>\s*(.*)")
_FIELDS = ("init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power")
_LEAST_FIELDS = 5
_USUAL_CURVE = (0.15, 4.0)  # b and power, for a file that stops short of them
_LARGEST_NUMBER = 2**53
_SECONDS_PER_MINUTE = 60.0
_FILE_ROLE = re.compile(r"[\W_]*(network|net|links?|nodes?)(?![a-z])")


@dataclass(frozen=True, eq=False, kw_only=True)
class Links:
    """A network file in its own units and order. Link i is edge i of its town.

    At a flow x, a link takes `free_flow_time * (1 + b * (x / capacity) ** power)`.
    """

    tail: Array  # node ids
    head: Array
    capacity: Array
    length: Array
    free_flow_time: Array  # minutes
    b: Array
    power: Array
    zone_count: int
    first_thru_node: int  # a route may start or end at a node with a lower id, but not pass through it


def read(file: NetworkFile, reading: Reading) -> Town:
    if reading.columns.named:
        reading.refuse_columns("a TNTP network")
    links = read_links(file)
    node_file = _node_file(file, reading)
    return town_from_links(links, _read_nodes(file.companion(node_file)) if node_file else None, reading)


def read_links(file: NetworkFile) -> Links:
    """It needs no node file. `sources.opened` gives the file from its path."""
    metadata: dict[str, str] = {}
    rows: list[list[float]] = []
    for number, line in _lines(file):
        if entry := _METADATA.match(line):
            metadata[" ".join(entry[1].upper().split())] = entry[2]
            limits.check_count(_count(file, metadata, "NUMBER OF LINKS", 0), limits.MAX_EDGES, "edges")
        elif line.lower().startswith("origin"):
            raise RoutingError(f"{file.name} holds trips, not links; give the network file, NAME_net.tntp.")
        elif rows or not _is_heading(line):
            rows.append(_link(file.name, number, line))
            limits.check_count(len(rows), limits.MAX_EDGES, "edges")
    announced = _count(file, metadata, "NUMBER OF LINKS", len(rows))
    if not rows or announced != len(rows):
        raise RoutingError(
            f"{file.name} lists {len(rows):,} links, and announces {announced:,}; "
            "check that it is whole, or correct its <NUMBER OF LINKS>."
        )
    tail, head, capacity, length, free_flow_time, b, power = np.array(rows).T
    return Links(
        tail=tail.astype(np.int64),
        head=head.astype(np.int64),
        capacity=capacity,
        length=length,
        free_flow_time=free_flow_time,
        b=b,
        power=power,
        zone_count=_count(file, metadata, "NUMBER OF ZONES", 0),
        first_thru_node=_count(file, metadata, "FIRST THRU NODE", 1),
    )


def town_from_links(links: Links, points: dict[int, tuple[float, float]] | None, reading: Reading) -> Town:
    """`points` holds each node's (x, y). Without them the nodes are laid out, and a note says so."""
    ids, ends = np.unique(np.concatenate((links.tail, links.head)), return_inverse=True)
    limits.check_count(len(ids), limits.MAX_JUNCTIONS, "junctions")
    if points is None:
        xy, crs = positions.laid_out(ends.reshape(2, -1), len(ids)), None
    elif unplaced := set(ids.tolist()) - points.keys():
        raise RoutingError(
            f"Node {min(unplaced)} of {reading.name} is not in its node file; "
            "check that the two files belong together."
        )
    else:
        xy, crs = np.array([points[node] for node in ids.tolist()]), reading.columns.crs
    # Most node files are in a local grid that they do not name. A toy's has small whole numbers.
    on_a_plane = not crs and (points is None or not positions.are_degrees(xy) or bool((xy % 1 == 0).all()))
    nodes: dict[Hashable, dict[str, float]] = {
        node: {"x": x, "y": y} for node, (x, y) in zip(ids.tolist(), xy.tolist(), strict=True)
    }
    columns = {key: getattr(links, key).tolist() for key in ("length", "capacity", "b", "power")}
    columns["travel_time"] = (links.free_flow_time * _SECONDS_PER_MINUTE).tolist()
    attributes = (dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True))
    town = town_from_records(
        reading.name,
        nodes,
        list(zip(links.tail.tolist(), links.head.tolist(), attributes, strict=True)),
        crs,
        reading.mode,
        cost_key="length" if on_a_plane else None,
        stated_lengths=StatedLengths(if_unfit="costs"),
        on_a_plane=on_a_plane,
    )
    notes = [NO_POSITIONS] if points is None else list(town.notes)
    zones = np.flatnonzero(ids < links.first_thru_node).tolist() if links.first_thru_node > 1 else []
    if zones:
        notes.append(
            f"The nodes below {links.first_thru_node} are zones, which no route may pass through; "
            "they count as barriers."
        )
    return replace(town, notes=notes, rules=Rules(barriers=tuple(Barrier(zone, "zone") for zone in zones)))


def _lines(file: NetworkFile) -> Iterator[tuple[int, str]]:
    """Each line that holds more than a comment, with its number."""
    limits.check_size(file.name, file.path.stat().st_size, limits.MAX_TEXT_BYTES)
    for number, line in enumerate(re.split(r"\r{0,2}\n|\r", decode(file.path.read_bytes())[0]), 1):
        if content := line.partition("~")[0].strip(' \t\x1a\0\ufeff\u00a0;"'):
            yield number, content


def _cells(line: str) -> list[str]:
    """A comma is a decimal one, unless nothing else separates the cells."""
    cells = re.split(r"[\s;]+", line)
    if len(cells) == 1 or cells[0].endswith(","):
        return re.split(r"[\s,;]+", line)
    return [cell if "." in cell else cell.replace(",", ".") for cell in cells]


def _is_heading(line: str) -> bool:
    return all(math.isnan(as_number(cell)) for cell in _cells(line))


def _is_id(value: float) -> bool:
    return value.is_integer() and 0 <= value < _LARGEST_NUMBER


def _count(file: NetworkFile, metadata: dict[str, str], key: str, default: int) -> int:
    value = as_number(metadata.get(key, default))
    if not _is_id(value):
        raise RoutingError(f"<{key}> of {file.name} is {quoted(metadata[key], 30)}; give a whole number.")
    return int(value)


def _link(name: str, number: int, line: str) -> list[float]:
    values = [as_number(cell) for cell in _cells(line)[: len(_FIELDS)]]
    are_numbers = all(abs(value) < _LARGEST_NUMBER for value in values)
    if len(values) < _LEAST_FIELDS or not are_numbers or not all(map(_is_id, values[:2])):
        raise RoutingError(
            f"Line {number:,} of {name} is {quoted(line, 60)}; write a link as numbers: {' '.join(_FIELDS)}."
        )
    if negative := [
        field for field, value in zip(_FIELDS, values, strict=False) if value < 0 and field != "length"
    ]:
        raise RoutingError(
            f"The link from {values[0]:.0f} to {values[1]:.0f}, on line {number:,} of {name}, has a negative "
            f"{negative[0]}; give zero or more."
        )
    return values + list(_USUAL_CURVE[len(values) - _LEAST_FIELDS :])


def _node_file(file: NetworkFile, reading: Reading) -> Path | None:
    """SiouxFalls_net.tntp has its nodes in SiouxFalls_node.tntp."""
    if wanted := reading.columns.nodes:
        if not (named := [path for path in file.neighbours() if path.name == wanted]):
            raise RoutingError(f"There is no file {quoted(wanted)} beside {reading.name}; check its name.")
        return named[0]

    def subject(path: Path) -> str:
        return _FILE_ROLE.sub("", Path(bare_name(path)).stem.lower())

    suffixes = (Path(bare_name(file.origin)).suffix.lower(), ".tntp", ".txt", ".dat", ".csv")
    for suffix in suffixes:
        for path in file.neighbours():
            name = bare_name(path).lower()
            if "node" in name and name.endswith(suffix) and subject(path) == subject(file.origin):
                return path
    file.depend_on_folder()
    return None


def _read_nodes(file: NetworkFile) -> dict[int, tuple[float, float]]:
    points: dict[int, tuple[float, float]] = {}
    is_latitude_first = False
    for number, line in _lines(file):
        if _METADATA.match(line):
            continue
        if not points and _is_heading(line):
            is_latitude_first = bool(re.match(r"y|lat", "".join(_cells(line)[1:2]), re.I))
            continue
        values = [as_number(cell) for cell in _cells(line)[:3]]
        if len(values) < 3 or not _is_id(values[0]) or not all(map(math.isfinite, values)):
            raise RoutingError(f"Line {number:,} of {file.name} is {quoted(line, 60)}; write it as NODE X Y.")
        node, x, y = values
        point = (y, x) if is_latitude_first else (x, y)
        if points.setdefault(int(node), point) != point:
            raise RoutingError(f"{file.name} lists node {node:.0f} at two places; give each node one line.")
        limits.check_count(len(points), limits.MAX_JUNCTIONS, "junctions")
    return points
