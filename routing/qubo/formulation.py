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
    route_junctions: Callable[[], Array]  # of the best route so far, by the trip's numbers
    shapes: Callable[[Piece, Array], tuple[Array, Array]]  # see extract.shapes.arc_shapes


class PenaltyTuning(NamedTuple):
    """How to anneal a model with a fixed penalty. Temperatures are in penalties."""

    reads: int
    sweeps: int
    temperatures: tuple[float, float]
    penalty_share: float  # of the known route's cost, less what every route pays


class Formulation(ABC):
    """A way to write one graph's shortest route as a QUBO."""

    method: ClassVar[str] = "fixed_penalty"  # the row of `solve.search.METHODS` that anneals its tuned pieces
    tuning: ClassVar[PenaltyTuning] = PenaltyTuning(  # for any fixed penalty
        reads=64, sweeps=500, temperatures=(0.5, 0.03), penalty_share=1.1
    )
    variable_order: ClassVar[str] = "from west to east"  # of the first column of `positions`
    qubits_per_variable: ClassVar[float] = 10  # what a usual model needs on a chip, with some to spare
    guessable_size: ClassVar[int] = 12  # in pieces this small, random bits do about as well as annealing
    blank_read_is_route: ClassVar[bool] = False  # whether a state with every variable off can hold one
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

    @property
    def rough_size(self) -> int:
        """No more than `size`, and quick to work out."""
        return self.size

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


class EdgeFormulation(Formulation):
    """One whose variables switch streets on, so that prices on the junctions can be charged to them."""

    method = "prices"

    @classmethod
    def for_piece(cls, piece: Piece, request: Request) -> Sequence[Self]:
        return [cls(piece)]

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @abstractmethod
    def arc_variables(self) -> Array | slice:
        """The variable that switches each arc on."""

    @abstractmethod
    def charged(self, linear: Array, arc_biases: Array, arcs: Array) -> tuple[Array, Array]:
        """`linear` with the arcs' biases in their variables' places; and the variables that these arcs need."""

    @abstractmethod
    def flows(self, states: Array, arc_biases: Array) -> Array:
        """From packed reads to the packed arcs that they take, under the biases that they were sampled with."""

    @abstractmethod
    def states_for(self, arc_states: Array) -> Array:
        """The packed reads in which these packed arcs are on."""

    @abstractmethod
    def decode_packed(self, states: Array) -> tuple[Array, Array]:
        """The cost of each read's route, infinite where it holds none, and the arcs of the cheapest."""

    def decode(self, sample: Array) -> Array | None:
        _, route = self.decode_packed(sample.astype(np.uint32)[None])
        return route if len(route) else None


def sum_of_costs(costs: Array) -> float:
    return float(np.abs(costs).sum()) or 1.0
