"""The block formulation. A street's flow is its base flow, plus the spin on its left, less that on its right."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from numbers import Real
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np
import shapely
from scipy import sparse

from routing.extract.graph import Graph
from routing.extract.piece import Piece
from routing.qubo.blocks.border import Border, follow, price_reads
from routing.qubo.blocks.drawing import Drawing
from routing.qubo.blocks.lines import NoDrawingError
from routing.qubo.formulation import Formulation, Request, sum_of_costs
from routing.support.arrays import Array
from routing.support.errors import quoted
from routing.support.model import Model

_MOST_SPINS = 5_000  # more, and one border seldom finds its best place
_ROUNDING = 1e-13  # a coupler this small beside the largest is what is left of terms that cancel


class Window(NamedTuple):
    """Which routes the spins can draw: `walk` is the border when each block's spin equals its height."""

    walk: Array
    heights: Array


class Blocks(Formulation):
    method = "borders"
    takes_negative_cycles = False
    qubits_per_variable = 3.0
    guessable_size = 64
    blank_read_is_route = True

    def __init__(self, graph: Graph, draw: Callable[[], Drawing], window: Window | None = None) -> None:
        """By default every block has a spin, and the spins can draw any route that does not spiral."""
        self.graph = graph
        self._draw = draw
        self._given_window = window

    @classmethod
    def for_piece(cls, piece: Piece, request: Request) -> Sequence[Self]:
        return [cls(piece, partial(Drawing, piece, partial(request.shapes, piece)))]

    @classmethod
    def for_graph(cls, graph: Graph, given: nx.Graph, hops: int | None) -> Self:
        xy = np.array([_place(node, attributes) for node, attributes in given.nodes(data=True)])
        xy = (xy - xy.mean(axis=0)) / (np.ptp(xy, axis=0).max() or 1.0)

        def chords(arcs: Array) -> tuple[Array, Array]:
            ends = np.column_stack((graph.tail[arcs], graph.head[arcs]))
            return xy[ends.ravel()], 2 * np.arange(len(arcs) + 1)

        return cls(graph, partial(Drawing, graph, chords))

    @classmethod
    def untrimmed_size(cls, junctions: int, arcs: int, hops: int | None) -> int:
        """By Euler's formula, at most: as if every arc were a one-way street of its own, and none crossed."""
        return max(arcs - junctions + 1, 0)

    @classmethod
    def default_budget(cls, request: Request) -> int | None:
        return _MOST_SPINS if request.is_tuned else None

    @cached_property
    def drawing(self) -> Drawing:
        return self._draw()

    @cached_property
    def size(self) -> int:  # type: ignore[override]
        return self.drawing.block_count

    @property
    def rough_size(self) -> int:
        """By Euler's formula, with no drawing. Bridges only add to it."""
        graph = self.graph
        ends = np.sort(np.minimum(graph.tail, graph.head) * graph.count + np.maximum(graph.tail, graph.head))
        streets = 1 + np.count_nonzero(np.diff(ends))
        return int(streets) - graph.count + 1

    def fits(self, budget: int) -> bool:
        return self.rough_size <= budget and self.size <= budget

    @cached_property
    def window(self) -> Window:
        if self._given_window is not None:
            return self._given_window
        walk = self.drawing.any_walk()
        return Window(walk, self.drawing.heights(walk))

    def with_window_for(self, walk: Array) -> "Blocks":
        """The model whose window is nearest the default one, of those that can draw this walk."""
        return self.with_window(Window(walk, self.drawing.heights(walk).clip(0, 1)))

    def with_loops_beside(self, walk: Array, spin: int) -> "Blocks":
        """The model that draws this walk when every spin has this value. It can add a loop, as at a cloverleaf."""
        return self.with_window(Window(walk, np.full(self.size, spin)))

    def with_window(self, window: Window) -> "Blocks":
        moved = Blocks(self.graph, self._draw, window)
        moved.drawing = self.drawing
        return moved

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        return [("block", block) for block in range(self.size)]

    def short_label(self, label: Any) -> str:
        return f"b{label[1]}"

    def positions(self, xy: Array) -> Array:
        return self.drawing.centres

    def regions(self) -> list[Array]:
        return [shapely.get_coordinates(outline) for outline in self.drawing.outlines]

    def arcs_of(self, variable: int) -> Array:
        arcs = self.drawing.street_arcs[self.drawing.street[np.flatnonzero(self._left_spin == variable) // 2]]
        return np.unique(arcs[arcs >= 0])

    def decoding_key(self, labels: Sequence[Hashable]) -> dict[str, Any]:
        spins = [*labels, None]
        borders: list[list[dict[str, Any]]] = [[] for _ in self.graph.tail]
        for step in np.flatnonzero(self.drawing.step_arc >= 0).tolist():
            left, right = self._left_spin[[step, step ^ 1]]
            border = {"left": spins[left], "right": spins[right], "flow": int(self._base_flow[step])}
            borders[self.drawing.step_arc[step]].append(border)
        return {"borders": borders}

    def paper_penalty(self) -> float:
        return sum_of_costs(self.graph.cost)

    def build(self, penalty: float | Array, costs: Array | None = None) -> Model:
        """`penalty`, which may differ from street to street, is the charge for breaking a rule once."""
        step_costs, turn_costs = self._charges(penalty, costs)
        base, size = self._base_flow[::2], self.size

        def cost_at(flow: Array) -> Array:
            return step_costs[::2] * np.maximum(flow, 0) + step_costs[1::2] * np.maximum(-flow, 0)

        # With d = left spin - right spin, a segment costs level + slope d + bend d².
        level, above, below = cost_at(base), cost_at(base + 1), cost_at(base - 1)
        slope, bend = (above - below) / 2, (above + below) / 2 - level
        difference = self._difference
        # At a crossing, the flow that leaves a street is the flow that joins the other.
        before = self.drawing.crossings[:, 0]
        leak, base_leak = difference[before] - difference[before + 1], base[before] - base[before + 1]

        square = difference.T @ (difference * bend[:, None]) + leak.T @ (leak * turn_costs[:, None])
        linear = square.diagonal() + difference.T @ slope + leak.T @ (2 * turn_costs * base_leak)
        upper = sparse.triu(square, 1, format="csr").tocoo()
        kept = np.abs(upper.data) > _ROUNDING * np.abs(upper.data).max(initial=0.0)
        return Model(
            linear=np.asarray(linear, float).reshape(size),
            rows=upper.row[kept].astype(np.int64),
            columns=upper.col[kept].astype(np.int64),
            values=2 * upper.data[kept],
            offset=float(level.sum() + turn_costs @ base_leak**2),
        )

    def switched_on(self, sample: Array) -> Array:
        spins = np.append(sample, 0).astype(np.int64)[self._left_spin]
        flow = self._base_flow + spins - spins.reshape(-1, 2)[:, ::-1].ravel()
        arcs = self.drawing.step_arc[flow > 0]
        return np.unique(arcs[arcs >= 0])

    def decode(self, sample: Array) -> Array | None:
        walk = self.walk(sample)
        return None if len(self.broken_streets(walk)) else self.arcs_along(walk)

    def walk(self, sample: Array) -> Array:
        """The steps of a sample's border, legal or not."""
        return follow(self._border, sample.astype(np.int8))

    def price_reads(self, rows: Array, penalty: float | Array) -> tuple[Array, Array]:
        """What each read's border costs with its penalties and without its loops, and whether it is a route."""
        return price_reads(self._border, np.ascontiguousarray(rows, np.int8), *self._charges(penalty))

    def arcs_along(self, walk: Array) -> Array:
        """The arcs that a walk follows the right way, in whole or in part."""
        arcs = self.drawing.step_arc[walk]
        return arcs[(arcs >= 0) & (arcs != np.append(-1, arcs[:-1]))]

    def broken_streets(self, walk: Array) -> Array:
        """The streets that a walk takes the wrong way, or that it leaves or joins at a bridge."""
        drawing, turns = self.drawing, self._turns_at_crossings(walk)
        is_broken = (drawing.step_arc[walk] < 0) | np.append(turns, False) | np.append(False, turns)
        return np.unique(drawing.street[walk[is_broken] // 2])

    def turns_at_bridge(self, walk: Array) -> bool:
        return bool(self._turns_at_crossings(walk).any())

    def _turns_at_crossings(self, walk: Array) -> Array:
        straight_on = walk[:-1] + np.where(walk[:-1] % 2, -2, 2)
        return (self.drawing.origin[walk[1:]] >= self.graph.count) & (walk[1:] != straight_on)

    def _charges(self, penalty: float | Array, costs: Array | None = None) -> tuple[Array, Array]:
        """What each step costs, and a turn at each crossing."""
        drawing = self.drawing
        costs = self.graph.cost if costs is None else costs
        penalties = np.broadcast_to(penalty, len(drawing.street_arcs))
        along, against = drawing.street_arcs.T
        back = np.where(against >= 0, costs[against], np.abs(costs[along]) + penalties)
        steps = np.column_stack((costs[along], back))[drawing.street] * drawing.share[:, None]
        return steps.ravel(), penalties[drawing.street[drawing.crossings]].max(axis=1, initial=0.0)

    @cached_property
    def _left_spin(self) -> Array:
        """-1 for the land outside."""
        return np.where(self.drawing.left < self.size, self.drawing.left, -1)

    @cached_property
    def _difference(self) -> sparse.csr_array:
        """Takes the spins to each segment's left spin less its right."""
        steps = np.flatnonzero(self._left_spin >= 0)
        places = steps // 2, self._left_spin[steps]
        return sparse.csr_array((1.0 - 2 * (steps % 2), places), shape=(len(self.drawing.street), self.size))

    @cached_property
    def _base_flow(self) -> Array:
        """Of each step, when every spin is down."""
        walk, heights = self.window
        lifted = np.append(heights, 0)[self._left_spin]
        flow = self.drawing.flow(walk) - lifted[::2] + lifted[1::2]
        return np.column_stack((flow, -flow)).ravel()

    @cached_property
    def _border(self) -> Border:
        drawing = self.drawing
        return Border(
            around=drawing.around,
            around_starts=drawing.around_starts,
            origin=drawing.origin.astype(np.int64),
            arc=drawing.step_arc,
            left_spin=self._left_spin,
            base_flow=self._base_flow,
            junction_count=int(self.graph.count),
            source=int(self.graph.source),
            target=int(self.graph.target),
        )


def _place(node: Hashable, attributes: dict[str, Any]) -> tuple[float, float]:
    x, y = attributes.get("x"), attributes.get("y")
    if not (isinstance(x, Real) and isinstance(y, Real) and math.isfinite(x) and math.isfinite(y)):
        raise NoDrawingError(f"the node {quoted(node)} has no finite coordinates")
    return float(x), float(y)
