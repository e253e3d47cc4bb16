"""OpenStreetMap extracts, XML or PBF."""

from collections.abc import Iterable
from pathlib import Path
from typing import cast

import osmium

from routing.network import limits
from routing.network.formats.ways import Way, town_from_ways
from routing.network.rules import tags
from routing.network.town import Town
from routing.support.errors import RoutingError, first_line


def read_osm(name: str, path: Path, file_format: str, mode: str) -> Town:
    """`file_format` is osmium's name for it, such as "pbf" or "osm.gz"."""
    source = osmium.io.File(str(path.resolve()), file_format)
    ways: list[Way] = []
    locations: dict[int, tuple[float, float]] = {}
    wanted: set[int] = set()
    try:
        # Two passes, because Overpass and editors write ways before nodes, or with negative ids.
        for way in _highways(source):
            way_tags = {tag.k: tag.v.strip() for tag in way.tags}
            if way.visible and tags.is_open(way_tags, mode):
                ways.append(Way([node.ref for node in way.nodes], way_tags))
                wanted.update(ways[-1].nodes)
                limits.check_count(len(wanted), limits.MAX_SHAPE_POINTS, "road points")
        for node in osmium.FileProcessor(source, osmium.osm.NODE):
            assert isinstance(node, osmium.osm.Node)
            if node.id in wanted and (location := node.location).valid():
                locations[node.id] = (location.lat, location.lon)
        if len(locations) < len(wanted) / 2:  # Overpass's `out geom` puts the locations in the ways
            for way in _highways(source):
                locations.update((at.ref, (at.lat, at.lon)) for at in way.nodes if at.location.valid())
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise RoutingError(
            f"{name} is cut off or is not valid OpenStreetMap data ({first_line(error)}); export it again."
        ) from None
    if ways and not locations:
        raise RoutingError(f"{name} holds ways but not their nodes; export it again with the nodes.")
    return town_from_ways(name, ways, locations, mode)


def _highways(source: osmium.io.File) -> Iterable[osmium.osm.Way]:
    ways = osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    return cast(Iterable[osmium.osm.Way], ways)
