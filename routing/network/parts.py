"""What changes along an edge: its names and its level."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from routing.network.text import tidy
from routing.support.arrays import Array

TUNNEL, GROUND, BRIDGE = -1, 0, 1
Names = tuple[str, ...]  # the name to show ("" if there is none), then the street's other names


@dataclass(frozen=True, eq=False, kw_only=True)
class Parts:
    """Stretches of one level and one set of names. They cover every edge, and are in order along each."""

    edge: Array  # ascending
    start: Array  # fractions of the edge's length
    end: Array
    level: Array  # TUNNEL, GROUND or BRIDGE
    names_index: Array  # into names
    names: Sequence[Names]

    @classmethod
    def whole_edges(cls, names_index: Array, names: Sequence[Names], level: Array | None = None) -> "Parts":
        """One part for each edge."""
        count = len(names_index)
        return cls(
            edge=np.arange(count),
            start=np.zeros(count),
            end=np.ones(count),
            level=np.zeros(count, np.int8) if level is None else np.asarray(level, np.int8),
            names_index=names_index,
            names=names,
        )

    def of_edge(self, edge: int) -> range:
        return range(*np.searchsorted(self.edge, [edge, edge + 1]).tolist())

    def at(self, edge: int, fraction: float) -> int:
        """The part that holds this point of an edge."""
        parts = self.of_edge(edge)
        return next((part for part in parts if fraction <= self.end[part]), parts[-1])

    def renumbered(self, new_edge: Array) -> "Parts":
        """`new_edge` gives each edge's new number, in the same order, or -1 if it is left out."""
        kept = new_edge[self.edge] >= 0
        return replace(
            self,
            edge=new_edge[self.edge[kept]],
            start=self.start[kept],
            end=self.end[kept],
            level=self.level[kept],
            names_index=self.names_index[kept],
        )


def number_name_sets(name_sets: Iterable[Names]) -> tuple[Array, list[Names]]:
    """Each set's index among the distinct sets, and those sets, tidied."""
    distinct: dict[Names, int] = {}
    index = np.array([distinct.setdefault(names, len(distinct)) for names in name_sets], np.int64)
    return index, [tuple(map(tidy, names)) for names in distinct]
