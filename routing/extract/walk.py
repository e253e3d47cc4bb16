"""A walk that joins a trip's ends, to keep a first piece connected. It sums no costs and is never an answer."""

import numpy as np

from routing.extract.ellipse import distances
from routing.extract.piece import Piece
from routing.support.arrays import Array


def walk_through(piece: Piece) -> Array:
    """Step to the unvisited neighbour nearest the target, and back out of dead ends. Returns the trip's arcs."""
    remaining = distances(piece.xy, piece.xy[piece.target])
    remaining[piece.target] = -1
    by_promise = np.lexsort((remaining[piece.head], piece.tail)).tolist()
    head, cursor, last = piece.head.tolist(), piece.leaving.tolist(), piece.leaving[1:].tolist()
    visited, junction = {piece.source}, piece.source
    walk: list[int] = []
    while junction != piece.target:
        if cursor[junction] == last[junction]:
            junction = int(piece.tail[walk.pop()])
            continue
        arc = by_promise[cursor[junction]]
        cursor[junction] += 1
        if head[arc] not in visited:
            junction = head[arc]
            visited.add(junction)
            walk.append(arc)
    return piece.expand(np.array(walk))
