"""OpenStreetMap extracts, XML or PBF."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import osmium

from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.osm.earlier_releases import osm_data
from routing.network.formats.osm.elements import LINE_KEYS, Member, OsmData
from routing.network.town import Town
from routing.support.errors import RoutingError, first_line

_WAY_KEYS = (*LINE_KEYS, "man_made", "public_transport")
_DELETED_ELEMENT = re.compile(
    rb"""<(node|way|relation)(?=\s)(?=[^<>]*\s(?:action\s*=\s*["']delete|visible\s*=\s*["']false))"""
    rb"""[^<>]*?\sid\s*=\s*["'](-?\d{1,18})"""
)


def read_xml(file: NetworkFile, reading: Reading) -> Town:
    return _read(file, reading, "osm", _marked_as_deleted(file.path))


def read_pbf(file: NetworkFile, reading: Reading) -> Town:
    return _read(file, reading, "pbf", set())


def _read(file: NetworkFile, reading: Reading, file_format: str, deleted: set[tuple[str, int]]) -> Town:
    reading.refuse_columns("OpenStreetMap data")
    source = osmium.io.File(str(file.path.resolve()), file_format)
    name = reading.name
    data = osm_data(name, reading.mode, reading.release)
    try:
        # Two passes, because Overpass and editors write ways before nodes, or with negative ids.
        _read_ways_and_relations(source, data, deleted)
        _read_nodes(source, data, deleted)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise RoutingError(
            f"{name} is cut off or is not valid OpenStreetMap data ({first_line(error)}); export it again."
        ) from None
    return data.town()


def _read_ways_and_relations(source: osmium.io.File, data: OsmData, deleted: set[tuple[str, int]]) -> None:
    entities = osmium.osm.WAY | osmium.osm.RELATION
    for element in _elements(source, entities, osmium.filter.KeyFilter(*_WAY_KEYS, "type")):
        if element.is_way() and element.visible:
            data.add_way(element.id, _tags(element), (node.ref for node in element.nodes))
        elif element.is_way():
            data.delete_way(element.id)
        elif element.visible and ("relation", element.id) not in deleted:
            members = (Member(member.type, member.ref, member.role) for member in element.members)
            data.add_relation(element.id, _tags(element), members)
    for kind, way_id in deleted:
        if kind == "way":
            data.delete_way(way_id)
    if untagged := data.untagged_members():
        for way in _elements(source, osmium.osm.WAY):
            if way.id in untagged and way.visible:
                data.add_way(way.id, data.member_tags[way.id], (node.ref for node in way.nodes))


def _read_nodes(source: osmium.io.File, data: OsmData, deleted: set[tuple[str, int]]) -> None:
    wanted = data.settle() - {node_id for kind, node_id in deleted if kind == "node"}
    for node in _elements(source, osmium.osm.NODE):
        if node.id in wanted and (location := node.location).valid():
            data.locations[node.id] = (location.lat, location.lon)
            if "barrier" in node.tags:
                data.node_tags[node.id] = _tags(node)
    if len(data.locations) < len(wanted):  # Overpass's `out geom` puts the locations in the ways
        for way in _elements(source, osmium.osm.WAY, osmium.filter.KeyFilter(*_WAY_KEYS)):
            located = [at for at in way.nodes if at.location.valid()]
            if way.id in data.ways and not located:
                break
            data.locations.update((at.ref, (at.lat, at.lon)) for at in located if at.ref in wanted)


def _elements(source: osmium.io.File, entities: Any, key_filter: Any = None) -> Iterator[Any]:
    processor = osmium.FileProcessor(source, entities)
    return iter(processor if key_filter is None else processor.with_filter(key_filter))


def _tags(element: Any) -> dict[str, str]:
    return {tag.k: tag.v.strip() for tag in element.tags}


def _marked_as_deleted(path: Path) -> set[tuple[str, int]]:
    """An editor keeps what the user deleted in the file, marked by an attribute that osmium does not read."""
    deleted: set[tuple[str, int]] = set()
    unfinished = b""
    with path.open("rb") as stream:
        while chunk := stream.read(1 << 22):
            text = unfinished + chunk
            last_tag = max(text.rfind(b"<"), len(text) - 4096)
            if b"delete" in text or b"false" in text:
                found = _DELETED_ELEMENT.findall(text, 0, last_tag)
                deleted.update((kind.decode(), int(number)) for kind, number in found)
            unfinished = text[last_tag:]
    return deleted
