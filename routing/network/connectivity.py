"""Which junctions can reach which. Costs play no part."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from routing.network.town import Town
from routing.support.arrays import Array


def islands(town: Town) -> Array:
    """A label for each junction, shared by those that streets join, one-way signs aside."""
    return town.derived("islands", lambda: connected_components(_links(town), connection="weak")[1])


def districts(town: Town) -> Array:
    """A label for each junction, shared by those that can all reach each other."""
    return town.derived("districts", lambda: connected_components(_links(town), connection="strong")[1])


def core(town: Town) -> Array:
    """The junctions of the largest district."""
    return town.derived(
        "core", lambda: np.flatnonzero(districts(town) == np.bincount(districts(town)).argmax())
    )


def reach(town: Town, junctions: Sequence[int], *, backwards: bool = False, two_way: bool = False) -> Array:
    """Marks what can be reached from these junctions or, `backwards`, what can reach them."""
    if two_way:
        return np.isin(islands(town), islands(town)[list(junctions)])
    links = town.derived("links reversed", lambda: _links(town).T.tocsr()) if backwards else _links(town)
    reached = np.zeros(len(town.ids), bool)
    for junction in junctions:
        if not reached[junction]:
            reached[breadth_first_order(links, junction, return_predecessors=False)] = True
    return reached


def _links(town: Town) -> csr_array:
    def build() -> csr_array:
        ends = (town.tail.astype(np.int32), town.head.astype(np.int32))
        return csr_array((np.ones(len(town.tail)), ends), shape=(len(town.ids),) * 2)

    return town.derived("links", build)
