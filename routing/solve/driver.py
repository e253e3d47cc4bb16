"""A driver is one way to use a sampler: which pieces it wants, and what it does on each."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial

from routing.extract.piece import Piece
from routing.extract.sequence import ChosenPiece, PieceChooser
from routing.extract.shapes import arc_shapes
from routing.network.trip import Trip
from routing.qubo.formulation import Formulation, Request
from routing.samplers.solver import Solver
from routing.solve.budget import Budget
from routing.solve.options import Options
from routing.solve.trace import Attempt, Trace


class Driver(ABC):
    def __init__(self, trip: Trip, options: Options, trace: Trace, chip_qubits: int | None = None) -> None:
        self.trip = trip
        self.options = options
        self.trace = trace
        # No function here may refer to `self`. That cycle would keep a dropped result's models in memory.
        self.chooser = chooser = PieceChooser(trip, lambda: trace.route, fixed_hops=options.hops is not None)
        self._formulation = formulation = options.formulation_entry.load()
        self._request = request = Request(
            is_tuned=options.is_tuned,
            hops=options.hops,
            route_junctions=lambda: trip.tail[chooser.known_route()],
            shapes=partial(arc_shapes, trip),
        )
        self.budget = Budget(
            options,
            trace,
            lambda piece: formulation.for_piece(piece, request)[0],
            of_formulation=formulation.default_budget(request),
            of_chip=chip_qubits and chip_qubits // formulation.qubits_per_variable,
        )

    @abstractmethod
    def pieces(self) -> Iterator[ChosenPiece]:
        """Asked for the next piece only once the one before has been solved."""

    @abstractmethod
    def solve(self, attempt: Attempt, solver: Solver) -> None:
        """Samples the attempt's model, and offers the trace each route that it reads."""

    def formulations(self, piece: Piece) -> Sequence[Formulation]:
        return self._formulation.for_piece(piece, self._request)

    def attempts(self) -> Iterator[Attempt]:
        for piece, bound_outside in self.trace.timed("extract", self.pieces()):
            for formulation in self.formulations(piece):
                yield Attempt(
                    piece, formulation, bound_outside if formulation.holds_every_route else -math.inf
                )
