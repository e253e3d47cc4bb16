"""GraphML, read as a stream.

OSMnx's and NetworkX's readers hold the whole XML tree, and refuse a file over an attribute we never use.
"""

import re
from collections.abc import Hashable
from xml.parsers import expat

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.graph_files.node_link import EDGE_ATTRIBUTES, town_from_edges
from routing.network.formats.graphs import NODE_ATTRIBUTES, Edge
from routing.network.town import Town
from routing.support.errors import RoutingError

_WANTED = NODE_ATTRIBUTES | EDGE_ATTRIBUTES | {"crs"}
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def read(file: NetworkFile, reading: Reading) -> Town:
    name = reading.name
    _check_counts(file)
    reader = _Reader(name, reads_all=bool(reading.columns.named))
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
    return town_from_edges(reading, reader.nodes, reader.edges, reader.is_directed, reader.graph.get("crs"))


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
    def __init__(self, name: str, *, reads_all: bool) -> None:
        self.name = name
        self._reads_all = reads_all
        self.graph: dict[str, str] = {}
        self.nodes: dict[Hashable, dict[str, str]] = {}
        self.edges: list[Edge] = []
        self.is_directed: list[bool] = []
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
            field = attributes.get("attr.name", attributes.get("id", "")).strip().lower()
            if self._reads_all or field in _WANTED:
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
            self.nodes[self._id("id")] = self._data
            self._data = self.graph
            limits.check_count(len(self.nodes), limits.MAX_JUNCTIONS, "junctions")
        elif tag == "edge":
            self.edges.append((self._id("source"), self._id("target"), self._data))
            self.is_directed.append(self._open.get("directed", str(self._directed).lower()) == "true")
            self._data = self.graph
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
