"""What every formulation offers. Code outside this package asks these questions, and never for a name."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import networkx as nx
import numpy as np

from routing.extract.graph import Graph
from routing.extract.piece import Piece
from routing.support.arrays import Array
from routing.support.errors import RoutingError
from routing.support.model import Model


class UnsuitableGraphError(RoutingError):
    """This formulation cannot model the graph, though another may."""


class Request(NamedTuple):
    """What a formulation may ask about the search that it is part of."""

    is_tuned: bool
    hops: int | None  # the user's P
    route_junctions: Callable[[], Array]  # of the best route so far, less the last, by the trip's numbers
    shapes: Callable[[Piece, Array], tuple[Array, Array]]  # see extract.shapes.arc_shapes


class PenaltyTuning(NamedTuple):
    """How to anneal a model with a fixed penalty. Temperatures are in penalties."""

    reads: int
    sweeps: int
    temperatures: tuple[float, float]
    penalty_shares: tuple[float, ...]  # of the known route's cost, tried in turn
    takes_prices: bool = False  # its arcs have a direction, so junction prices shift every route alike


class Formulation(ABC):
    """A way to write one graph's shortest route as a QUBO."""

    driver: ClassVar[str] = "fixed_penalties"  # the row of `solve.search.DRIVERS` that the tuned method uses
    tuning: ClassVar[PenaltyTuning]  # for that default driver
    variable_order: ClassVar[str] = "from west to east"  # of the first column of `positions`
    qubits_per_variable: ClassVar[int] = 10  # to set aside on a chip, so that embedding takes only seconds
    takes_negative_cycles: ClassVar[bool] = True

    graph: Graph
    size: int  # variables
    hops: int | None = None  # P, if it counts junctions

    @classmethod
    @abstractmethod
    def for_piece(cls, piece: Piece, request: Request) -> Sequence[Self]:
        """The models to try on a piece, largest first. Most formulations have one."""

    @classmethod
    @abstractmethod
    def for_graph(cls, graph: Graph, given: nx.Graph, hops: int | None) -> Self:
        """The model of a user's own graph, which `graph` holds as arrays. It may refuse that graph."""

    @classmethod
    @abstractmethod
    def untrimmed_size(cls, junctions: int, arcs: int, hops: int | None) -> int:
        """The variables that a graph of this size would need."""

    @classmethod
    def default_budget(cls, request: Request) -> int | None:
        """The most variables that it anneals well with; None for no limit."""
        return None

    def fits(self, budget: int) -> bool:
        return self.size <= budget

    @property
    def holds_every_route(self) -> bool:
        return True

    @property
    def hop_limit(self) -> str | None:
        """In words, how many junctions its routes have."""
        return None

    @abstractmethod
    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        """A label for each variable, given a name for each junction."""

    def short_label(self, label: Any) -> str:
        """A label as a heading of the model's matrix."""
        return "→".join(map(str, label))

    def with_end_variables(self) -> Self:
        """The same model before any variable at the trip's ends is fixed."""
        return self

    @abstractmethod
    def positions(self, xy: Array) -> Array:
        """Where each variable lies, given where each junction does."""

    def regions(self) -> list[Array] | None:
        """The outline of each variable, if the variables are areas."""
        return None

    def arcs_of(self, variable: int) -> Array:
        """The arcs that a variable stands for, or that bound it."""
        return self.switched_on((np.arange(self.size) == variable).astype(np.int8))

    def decoding_key(self, labels: Sequence[Hashable]) -> dict[str, Any]:
        """What a reader of an exported model needs, beyond its labels, to turn a sample into streets."""
        return {}

    @abstractmethod
    def paper_penalty(self) -> float:
        """The sum of all costs, which outweighs any route."""

    @abstractmethod
    def build(self, penalty: float, costs: Array | None = None) -> Model:
        """`costs` stand in for the graph's own, arc by arc."""

    @abstractmethod
    def switched_on(self, sample: Array) -> Array:
        """The arcs that a sample chooses, whether or not they make a route."""

    @abstractmethod
    def decode(self, sample: Array) -> Array | None:
        """The arcs of the route that a sample holds."""


def sum_of_costs(costs: Array) -> float:
    return float(np.abs(costs).sum()) or 1.0
