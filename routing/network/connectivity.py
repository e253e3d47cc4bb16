"""Which junctions can reach which. Costs play no part."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from routing.network.rules.turns import turn_graph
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


def legal_core(town: Town) -> Array:
    """As `core`, when turn restrictions and barriers are obeyed."""

    def build() -> Array:
        turns = turn_graph(town, obey=True)
        links = link_matrix(turns.tail, turns.head, len(turns.real))
        labels = connected_components(links, connection="strong")[1]
        return np.unique(turns.real[labels == np.bincount(labels).argmax()])

    return town.derived("legal core", build) if town.rules.limit_routes else core(town)


def link_matrix(tail: Array, head: Array, count: int) -> csr_array:
    ends = (tail.astype(np.int32), head.astype(np.int32))
    return csr_array((np.ones(len(tail)), ends), shape=(count, count))


def _links(town: Town) -> csr_array:
    return town.derived("links", lambda: link_matrix(town.tail, town.head, len(town.ids)))
