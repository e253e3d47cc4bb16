"""GraphML, read as a stream.

OSMnx's and NetworkX's readers hold the whole XML tree, and refuse a file over an attribute we never use.
"""

import re
from collections.abc import Hashable
from xml.parsers import expat

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.graphs import (
    EDGE_ATTRIBUTES,
    NODE_ATTRIBUTES,
    Edge,
    both_ways,
    town_from_records,
)
from routing.network.town import Town
from routing.support.errors import RoutingError

_WANTED = NODE_ATTRIBUTES | EDGE_ATTRIBUTES | {"crs"}
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def read(file: NetworkFile, reading: Reading) -> Town:
    name, mode = reading.name, reading.mode
    _check_counts(file)
    reader = _Reader(name)
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text
    parser.EntityDeclHandler = reader.refuse_entity
    try:
        with file.path.open("rb") as stream:
            parser.ParseFile(stream)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise RoutingError(
            f"{name} is cut off or is not well-formed GraphML ({error}); export it again, as UTF-8."
        ) from None
    return town_from_records(name, reader.nodes, reader.edges, reader.graph.get("crs"), mode)


def _check_counts(file: NetworkFile) -> None:
    """Finds an oversized graph in constant memory, before it is parsed."""
    nodes = edges = 0
    with file.path.open("rb") as stream:
        while chunk := stream.read(1 << 22):
            nodes += chunk.count(b"<node ")
            edges += chunk.count(b"<edge ")
            limits.check_count(nodes, limits.MAX_JUNCTIONS, "junctions")
            limits.check_count(edges, limits.MAX_EDGES, "edges")


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.graph: dict[str, str] = {}
        self.nodes: dict[Hashable, dict[str, str]] = {}
        self.edges: list[Edge] = []
        self._keys: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._directed = True
        self._open: dict[str, str] = {}  # XML attributes of the key, node or edge being read
        self._data = self.graph
        self._field: str | None = None
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "data":
            self._field = self._keys.get(attributes.get("key", ""))
        elif tag in ("node", "edge"):
            self._open, self._data = attributes, dict(self._defaults[tag])
        elif tag == "key":
            self._open = attributes
            if (field := attributes.get("attr.name", attributes.get("id", "")).strip().lower()) in _WANTED:
                self._keys[attributes.get("id", "")] = field
        elif tag == "default":
            self._field = self._keys.get(self._open.get("id", ""))
            self._data = self._defaults.get(self._open.get("for", ""), {})
        elif tag == "graph":
            self._directed = attributes.get("edgedefault") != "undirected"
            self._data = self.graph

    def text(self, text: str) -> None:
        if self._field:
            self._text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if tag in ("data", "default"):
            if self._field:
                self._data[self._field] = "".join(self._text).strip()
            self._field, self._text = None, []
        elif tag == "node":
            self.nodes[self._id("id")], self._data = self._data, self.graph
            limits.check_count(len(self.nodes), limits.MAX_JUNCTIONS, "junctions")
        elif tag == "edge":
            edge, self._data = (self._id("source"), self._id("target"), self._data), self.graph
            directed = self._open.get("directed", "true" if self._directed else "false") == "true"
            self.edges.extend([edge] if directed else both_ways(edge))
            limits.check_count(len(self.edges), limits.MAX_EDGES, "edges")

    def refuse_entity(self, *_: object) -> None:
        raise RoutingError(
            f"{self.name} defines XML entities, which are not read; export it again without them."
        )

    def _id(self, attribute: str) -> Hashable:
        if attribute not in self._open:
            raise RoutingError(f"A node or edge of {self.name} has no {attribute!r}; export it again.")
        text = self._open[attribute]
        return int(text) if _WHOLE_NUMBER.fullmatch(text) else text
