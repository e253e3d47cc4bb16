"""Destination-only streets, grouped into the zones that a trip either has business in or keeps out of."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from routing.network.town import Town
from routing.support.arrays import Array

PUBLIC = -1


@dataclass(frozen=True, eq=False)
class Zones:
    """A zone is as much as can be travelled without touching a public street."""

    of_edge: Array
    of_junction: Array  # PUBLIC for a junction on a public street, even at the mouth of a zone


def zones(town: Town) -> Zones:
    return town.derived("zones", lambda: _find_zones(town))


def _find_zones(town: Town) -> Zones:
    count = len(town.ids)
    of_edge, of_junction = np.full(len(town.tail), PUBLIC), np.full(count, PUBLIC)
    local = np.array(town.rules.destination_only, np.int64)
    if not local.size:
        return Zones(of_edge, of_junction)
    is_inside = np.ones(count, bool)
    is_inside[np.delete(town.tail, local)] = is_inside[np.delete(town.head, local)] = False

    # Link each street to those of its ends that lie inside a zone.
    streets, street_of_local = np.unique(town.street[local], return_inverse=True)
    ends = np.concatenate((town.tail[local], town.head[local]))
    inner_ends, inner_streets = ends[is_inside[ends]], np.tile(street_of_local, 2)[is_inside[ends]]
    rows, columns = inner_ends.astype(np.int32), (count + inner_streets).astype(np.int32)
    links = csr_array((np.ones(len(rows)), (rows, columns)), shape=(count + len(streets),) * 2)
    label = connected_components(links, directed=False)[1]
    of_edge[local] = label[count + street_of_local]
    of_junction[inner_ends] = label[inner_ends]
    return Zones(of_edge, of_junction)
