"""The shortest-path files of the 9th DIMACS Challenge: arcs in a `.gr`, and coordinates in its `.co`."""

import re
from collections.abc import Hashable, Iterator
from pathlib import Path

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile, bare_name
from routing.network.formats.graphs import town_from_records
from routing.network.town import Town
from routing.support.encodings import decode
from routing.support.errors import RoutingError, quoted

_PER_DEGREE = 1e6
_LEAST_MICRODEGREES = 100_000  # smaller ones would lie in the sea at 0°N 0°E: the graph is a synthetic one
_FORMS = {"a": "a TAIL HEAD COST", "v": "v ID X Y"}


def read(file: NetworkFile, reading: Reading) -> Town:
    if reading.columns.named:
        reading.refuse_columns("a DIMACS graph")
    if not (counts := re.search(rb"(?:^|[\r\n])[ \t]*p\s+sp\s+(\d{1,18})\s+(\d{1,18})", file.text)):
        raise RoutingError(
            f"{reading.name} has no line 'p sp NODES ARCS'; give the .gr file, with its .co beside it."
        )
    node_count, arc_count = map(int, counts.groups())
    limits.check_count(node_count, limits.MAX_JUNCTIONS, "junctions")
    limits.check_count(arc_count, limits.MAX_EDGES, "edges")
    coordinates = file.companion(_coordinates_file(file, reading))

    edges = [(int(tail), int(head), {"weight": cost}) for tail, head, cost in _records(file, "a", arc_count)]
    points = {int(node): (x, y) for node, x, y in _records(coordinates, "v", node_count)}
    values = [value for point in points.values() for value in point]
    are_whole = all(value.is_integer() for value in values)
    is_synthetic = are_whole and max(map(abs, values), default=0) < _LEAST_MICRODEGREES
    scale = _PER_DEGREE if are_whole and not reading.columns.crs else 1.0
    nodes: dict[Hashable, dict[str, float]] = {
        node: {"x": x / scale, "y": y / scale} for node, (x, y) in points.items()
    }
    return town_from_records(
        reading.name,
        nodes,
        edges,
        reading.columns.crs,
        reading.mode,
        cost_key="weight",
        on_a_plane=is_synthetic,
    )


def _coordinates_file(file: NetworkFile, reading: Reading) -> Path:
    """The challenge's travel-time graphs (USA-road-t) share the coordinates of its distance graphs (-d)."""
    stem = Path(bare_name(file.origin)).stem
    for wanted in (
        [reading.columns.nodes]
        if reading.columns.nodes
        else (f"{stem}.co", f"{stem.replace('-t.', '-d.')}.co")
    ):
        for path in file.neighbours():
            if wanted.lower() in (path.name.lower(), bare_name(path).lower()):
                return path
    raise RoutingError(
        f"{reading.name} has no coordinates; put {stem}.co in the same folder, "
        "or name a file there with the columns nodes=NAME."
    )


def _records(file: NetworkFile, letter: str, count: int) -> Iterator[tuple[float, float, float]]:
    limits.check_size(file.name, file.path.stat().st_size, limits.MAX_TEXT_BYTES)
    found = 0
    for number, line in enumerate(
        re.finditer(r"[^\r\n]*(?:\r{0,2}\n|\r|$)", decode(file.path.read_bytes())[0]), 1
    ):
        fields = line[0].strip("\x1a\0").split()
        if not fields or fields[0][0] in "cp":
            continue
        try:
            first, second, third = map(float, fields[1:])
            is_sound = fields[0] == letter and first.is_integer() and (letter == "v" or second.is_integer())
        except ValueError:
            is_sound = False
        if not is_sound:
            raise RoutingError(
                f"Line {number:,} of {file.name} is {quoted(line[0].strip(), 50)}; write it as '{_FORMS[letter]}'."
            )
        found += 1
        if found > count:
            break
        yield first, second, third
    if found != count:
        raise RoutingError(
            f"{file.name} has {'more' if found > count else f'only {found:,}'} '{letter}' lines, where the graph "
            f"announces {count:,}; check that it is whole, and that the two files belong together."
        )
