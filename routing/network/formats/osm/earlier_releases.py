"""Map data as earlier releases read it, so that a study that one of them began can be finished on its own streets.

Each class rewrites the data into what today's reader takes as that release did. A study checks the result against
its recorded fingerprint. When a change to the reader alters a town, undo it here for the releases before it.
"""

from collections.abc import Iterable

from routing.network.formats.osm.elements import Member, OsmData
from routing.network.rules import tags
from routing.network.rules.restrictions import Relation
from routing.network.town import Town

_NO_ROAD = "none"  # as a value of `highway`


def osm_data(name: str, mode: str, release: str | None) -> OsmData:
    """Today's, unless `release` is one of those here."""
    return {"0.1": _Release01, "0.2": _Release02}.get(release or "", OsmData)(name, mode)


class _Release02(OsmData):
    """A tag could close a way or one side of it, but open only a footway or a cycleway."""

    _UNREAD_KEYS = frozenset({"smoothness", "impassable", "status", "public_transport"})
    _OPEN_VALUES = frozenset({"restricted", "license", "licence", "members", "employees", "staff"})

    def add_way(self, way_id: int, way_tags: tags.Tags, nodes: Iterable[int]) -> None:
        super().add_way(way_id, self._rewritten(way_tags), nodes)

    def add_relation(self, relation_id: int, relation_tags: tags.Tags, members: Iterable[Member]) -> None:
        super().add_relation(relation_id, self._rewritten(relation_tags), members)

    def town(self, *, note_left_out: bool = True) -> Town:
        self.node_tags = {node: self._rewritten(each) for node, each in self.node_tags.items()}
        self.relations = {key: each for key, each in self.relations.items() if not self._has_loop(each)}
        return super().town(note_left_out=note_left_out)

    def _rewritten(self, given: tags.Tags) -> tags.Tags:
        mode, own_class = self.mode, tags.TRAVELLER_CLASSES[self.mode][0]
        old = {key: value for key, value in given.items() if key not in self._UNREAD_KEYS}
        for key, value in given.items():
            if key in tags.ACCESS_KEYS and self._OPEN_VALUES & {*map(str.strip, value.split(";"))}:
                old[key] = "permitted"
            elif (key, value) in (("railway", "platform"), ("route", "shuttle_train")):
                old[key] = "other"
        closed = [side for side in tags.SIDES if tags.access(old, mode, side) == "no"]
        old = {key: value for key, value in old.items() if not (":" in key and key in tags.ACCESS_KEYS)}
        old.update((f"{own_class}:{side}", "no") for side in closed)
        if old.get("highway", "service").partition(";")[0] not in {*tags.highway_kinds(mode), "service"}:
            old["highway"] = _NO_ROAD
        if mode != "drive" and old.get("oneway") == "reversible":
            del old["oneway"]
        return old

    def _has_loop(self, relation: Relation) -> bool:
        """Whether its via ways come back to where the `from` way joins them, and the `to` way leaves from there."""
        first, via, last = (
            {node for way in role if way in self.ways for node in self.ways[way].nodes}
            for role in (relation.from_ways, relation.via_ways, relation.to_ways)
        )
        return len(first & via) == 1 and first & via == last & via


class _Release01(OsmData):
    """It read only highways, with few of their tags, and no relations, barriers or editors' marks."""

    _BARRED = frozenset(
        {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus", "use_sidepath"}
    )
    _KEPT_KEYS = ("highway", "name", "ref", "maxspeed", "maxspeed:forward", "maxspeed:backward")

    def add_way(self, way_id: int, way_tags: tags.Tags, nodes: Iterable[int]) -> None:
        if not self._is_open(way_tags):
            return
        old = {key: way_tags[key] for key in (*self._KEPT_KEYS, "oneway", "junction") if key in way_tags}
        if self.mode == "bike" and way_tags.get("cycleway", "").startswith("opposite"):
            old["oneway:bicycle"] = "no"
        elif self.mode == "bike" and "oneway:bicycle" in way_tags:
            old["oneway:bicycle"] = way_tags["oneway:bicycle"]
        if old.get("oneway") == "reversible":
            del old["oneway"]
        old[tags.TRAVELLER_CLASSES[self.mode][0]] = "designated"  # open, and at the mode's full speed
        super().add_way(way_id, old, nodes)

    def add_relation(self, relation_id: int, relation_tags: tags.Tags, members: Iterable[Member]) -> None:
        pass

    def delete_way(self, way_id: int) -> None:
        pass

    def town(self, *, note_left_out: bool = True) -> Town:
        self.node_tags = {}
        return super().town(note_left_out=False)

    def _is_open(self, given: tags.Tags) -> bool:
        mode, classes = self.mode, (*tags.TRAVELLER_CLASSES[self.mode], "access")
        kind = given.get("highway", "").partition(";")[0]
        stated = next((given[key] for key in classes if key in given), "yes")
        is_signed = given.get(classes[0]) in ("yes", "designated", "permissive")
        plain = {key: given[key] for key in ("highway", "service", "motorroad") if key in given}
        return (
            kind in tags.highway_kinds(mode)
            and tags.is_open({**plain, classes[0]: "yes"} if is_signed else plain, mode)
            and given.get("area") != "yes"
            and (mode, given.get("oneway")) != ("drive", "reversible")
            and not {value.strip() for value in stated.lower().split(";")} <= self._BARRED
        )
