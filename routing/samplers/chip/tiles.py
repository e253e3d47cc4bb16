"""A chip cut into equal rectangles, so that chains found in one can be moved to the others."""

from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np

from routing.support.arrays import Array

_LINES_PER_CELL = {"pegasus": 1, "zephyr": 2}
_MOST_ELONGATED = 2.2


class Tile(NamedTuple):
    """In unit cells."""

    x: int
    y: int
    width: int
    height: int


class Lattice:
    """Pegasus and Zephyr repeat one unit cell. A qubit is known by its cell and its place in the cell."""

    def __init__(self, graph: nx.Graph, topology: str) -> None:
        self.qubits = np.array(graph.nodes)
        # Ocean's coordinates: orientation, the line that the qubit lies on, its track, and how far along it lies.
        index = np.array([place for _, place in graph.nodes(data=f"{topology}_index")])
        across, line = np.divmod(index[:, 1], _LINES_PER_CELL[topology])
        is_vertical, along = index[:, 0] == 0, index[:, -1]
        self._x, self._y = np.where(is_vertical, across, along), np.where(is_vertical, along, across)
        kinds = np.column_stack((index[:, 0], line, index[:, 2:-1]))
        self._place = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        self.side = int(along.max()) + 1
        self._qubit_at = np.full((self.side + 1, self.side + 1, self._place.max() + 1), -1)
        self._qubit_at[self._x, self._y, self._place] = self.qubits
        self._row = np.zeros(self.qubits.max() + 1, np.int64)
        self._row[self.qubits] = np.arange(len(self.qubits))

    @classmethod
    def of(cls, graph: nx.Graph, topology: str) -> "Lattice | None":
        is_known = topology in _LINES_PER_CELL and all(dict(graph.nodes(data=f"{topology}_index")).values())
        return cls(graph, topology) if is_known else None

    def tiles(self, qubits: float, most: int) -> list[Tile]:
        """As many tiles of at least this many qubits as there is room for. None is taller than it is wide."""
        per_cell = len(self.qubits) / self.side**2
        shapes = [
            (width, height)
            for width, height in product(range(2, self.side + 1), repeat=2)
            if height <= width <= _MOST_ELONGATED * height and width * height * per_cell >= qubits
        ]
        if not shapes:
            return []

        def preference(shape: tuple[int, int]) -> tuple[int, int]:
            width, height = shape
            return -min((self.side // width) * (self.side // height), most), width * height

        width, height = min(shapes, key=preference)
        corners = product(range(0, self.side - width + 1, width), range(0, self.side - height + 1, height))
        return [Tile(x, y, width, height) for x, y in corners][:most]

    def within(self, tile: Tile) -> Array:
        qubits = self._qubit_at[tile.x : tile.x + tile.width, tile.y : tile.y + tile.height].ravel()
        return qubits[qubits >= 0]

    def moved(self, qubits: Array, start: Tile, end: Tile) -> Array:
        """The same qubits in another tile; -1 for each that is missing there."""
        rows = self._row[qubits]
        return self._qubit_at[
            self._x[rows] - start.x + end.x, self._y[rows] - start.y + end.y, self._place[rows]
        ]
