"""Overpass's JSON, from a file or from a server."""

from collections.abc import Iterable, Mapping
from typing import Any

from routing.network.formats.osm.earlier_releases import osm_data
from routing.network.formats.osm.elements import Member, OsmData
from routing.network.town import Town
from routing.support.errors import RoutingError, quoted

Element = Mapping[str, Any]
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, OverflowError)
_LARGEST_ID = 1 << 62  # ids from here up stand for points that `out geom` gave without one


def town_from_reply(name: str, reply: Mapping[str, Any], mode: str, release: str | None = None) -> Town:
    if reports_failure(reply):
        raise RoutingError(
            f"{name} holds only part of its area, as Overpass reported {quoted(reply['remark'], 120)}; "
            "download it again."
        )
    try:
        data = read_elements(name, reply["elements"], mode, release)
    except MALFORMED:
        raise RoutingError(
            f"{name} is not a whole Overpass reply; download it again, with `out body` or `out geom`."
        ) from None
    return data.town()


def reports_failure(reply: Mapping[str, Any]) -> bool:
    """Overpass answers a query that ran out of time or memory with what it had, and a remark."""
    return "remark" in reply and not str(reply["remark"]).startswith("runtime remark")


def read_elements(name: str, elements: Iterable[Element], mode: str, release: str | None = None) -> OsmData:
    """Raises one of `MALFORMED` if an element is not as Overpass writes it."""
    by_type: dict[str, dict[int, Element]] = {"node": {}, "way": {}, "relation": {}}
    for element in elements:
        # An element comes twice if areas overlap, or once whole and once from `out skel`.
        if (seen := by_type.get(element["type"])) is not None:
            number = _id(element["id"])
            seen[number] = {**seen[number], **element} if number in seen else element
    nodes, ways, relations = by_type.values()

    data = osm_data(name, mode, release)
    drawn = _DrawnPoints()
    for number, relation in relations.items():
        members = (
            Member(member["type"][0], _id(member["ref"]), member.get("role", ""))
            for member in relation.get("members", ())
        )
        data.add_relation(number, _tags(relation), members)
    for number, way in ways.items():
        if way.get("visible") is False:
            data.delete_way(number)
        else:
            data.add_way(number, _tags(way), drawn.nodes_of(way))
    for number in sorted(data.untagged_members() & ways.keys()):
        data.add_way(number, data.member_tags[number], drawn.nodes_of(ways[number]))

    wanted = data.settle()
    for number, node in nodes.items():
        if number in wanted and "lat" in node:
            data.locations[number] = _point(node)
        if number in wanted and "barrier" in (node.get("tags") or ()):
            data.node_tags[number] = _tags(node)
    data.locations.update((node, point) for node, point in drawn.locations.items() if node in wanted)
    return data


class _DrawnPoints:
    """The locations that `out geom` puts inside the ways. Ways that list no nodes meet at equal points."""

    def __init__(self) -> None:
        self.locations: dict[int, tuple[float, float]] = {}
        self._ids: dict[tuple[float, float] | None, int] = {}

    def nodes_of(self, way: Element) -> list[int]:
        points = [_point(each) if each else None for each in way.get("geometry", ())]
        if "nodes" in way:
            nodes = [_id(node) for node in way["nodes"]]
        else:
            nodes = [self._ids.setdefault(point, _LARGEST_ID + len(self._ids)) for point in points]
        if points:
            self.locations.update((node, point) for node, point in zip(nodes, points, strict=True) if point)
        return nodes


def _id(value: Any) -> int:
    if abs(number := int(value)) >= _LARGEST_ID:
        raise ValueError(value)
    return number


def _point(located: Element) -> tuple[float, float]:
    lat, lon = float(located["lat"]), float(located["lon"])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(lat, lon)
    return lat, lon


def _tags(element: Element) -> dict[str, str]:
    return {
        key: str(value).strip() for key, value in (element.get("tags") or {}).items() if value is not None
    }
