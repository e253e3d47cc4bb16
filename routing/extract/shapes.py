"""The true shapes of a piece's arcs, on the flat map."""

import numpy as np

from routing.extract.piece import Piece
from routing.network.geometry import part_of_line
from routing.network.trip import Trip
from routing.support.arrays import Array, offsets, ranges


def expand_each(trip: Trip, piece: Piece, arcs: Array) -> tuple[Array, Array]:
    """The trip's arcs that these arcs stand for, and where each arc's run starts among them."""
    parts = piece.expand(arcs)
    return parts, np.flatnonzero(np.isin(trip.tail[parts], piece.junctions))


def arc_shapes(trip: Trip, piece: Piece, arcs: Array) -> tuple[Array, Array]:
    """The points of these arcs, end to end, and where each arc starts among them. For one-way trips."""
    town = trip.town
    parts, firsts = expand_each(trip, piece, arcs)
    points, starts = town.lines(trip.edges(parts))
    starts, sizes = starts[:-1], np.diff(starts)
    for place in np.flatnonzero(parts >= len(trip.town_arcs.edge)).tolist():
        edge, start, end = trip.stretch(int(parts[place]))
        line = part_of_line(town.line(edge), start, end)
        starts[place], sizes[place] = len(points), len(line)
        points = np.vstack((points, line))
    return town.flat_map.project(points[ranges(starts, sizes)]), offsets(np.add.reduceat(sizes, firsts))
