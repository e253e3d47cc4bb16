"""The rules of the road as a town keeps them: by its own edges and junctions, for its own mode."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from routing.support.arrays import Array


class Restriction(NamedTuple):
    """Edges in travelling order. `no_*` bans the whole run; `only_*` makes the rest follow the first."""

    kind: str  # OpenStreetMap's word, such as "no_left_turn"
    edges: tuple[int, ...]
    relation: int = 0  # OpenStreetMap's id; one relation may give several runs
    hours: str = ""  # when a part-time restriction holds, as OpenStreetMap writes it

    @property
    def is_mandatory(self) -> bool:
        return self.kind.startswith("only_")


class Barrier(NamedTuple):
    """A junction that may be reached from every side, but not passed."""

    junction: int
    kind: str  # OpenStreetMap's word, such as "bollard"


@dataclass(frozen=True, kw_only=True)
class Rules:
    has_turn_data: bool = False  # the source held turn restrictions, or a server was asked for them
    restrictions: tuple[Restriction, ...] = ()
    part_time: tuple[Restriction, ...] = ()  # a trip has no time of day, so these only give a warning
    clipped: int = 0  # restrictions that ban nothing, as part of them lies outside the data
    malformed: int = 0  # restrictions that ban nothing, as their members or tags make no turn
    barriers: tuple[Barrier, ...] = ()
    destination_only: tuple[int, ...] = ()  # edges that are not for through traffic
    ferries: tuple[int, ...] = ()  # edges

    @property
    def restriction_count(self) -> int:
        return len({each.relation for each in self.restrictions})

    @property
    def limit_routes(self) -> bool:
        return bool(self.restrictions or self.barriers or self.destination_only)

    def renumbered(self, new_edge: Array, new_junction: Array) -> "Rules":
        """The rules of a part of the town. Each array gives the new number, or -1 for what is left out."""
        edge, junction = new_edge.tolist(), new_junction.tolist()

        def still_whole(restrictions: tuple[Restriction, ...]) -> tuple[Restriction, ...]:
            moved = (each._replace(edges=tuple(edge[old] for old in each.edges)) for each in restrictions)
            return tuple(each for each in moved if -1 not in each.edges)

        rules = replace(
            self,
            restrictions=still_whole(self.restrictions),
            part_time=still_whole(self.part_time),
            barriers=tuple(Barrier(junction[old], kind) for old, kind in self.barriers if junction[old] >= 0),
            destination_only=tuple(edge[old] for old in self.destination_only if edge[old] >= 0),
            ferries=tuple(edge[old] for old in self.ferries if edge[old] >= 0),
        )
        return replace(rules, clipped=self.clipped + self.restriction_count - rules.restriction_count)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Rules":
        """The reverse of writing `vars(rules)` as JSON."""

        def restrictions(rows: list[Any]) -> tuple[Restriction, ...]:
            return tuple(Restriction(kind, tuple(edges), *rest) for kind, edges, *rest in rows)

        return cls(
            has_turn_data=stored["has_turn_data"],
            restrictions=restrictions(stored["restrictions"]),
            part_time=restrictions(stored["part_time"]),
            clipped=stored["clipped"],
            malformed=stored["malformed"],
            barriers=tuple(Barrier(*each) for each in stored["barriers"]),
            destination_only=tuple(stored["destination_only"]),
            ferries=tuple(stored["ferries"]),
        )
