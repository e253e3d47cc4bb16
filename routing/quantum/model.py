"""A trip as a single model, with a fixed penalty and no prices."""

from dataclasses import dataclass
from functools import cached_property

import dimod

from routing.extract.piece import Piece
from routing.network.trip import Trip
from routing.qubo.formulation import Formulation
from routing.solve.options import Options
from routing.solve.search import make_driver
from routing.solve.trace import Trace
from routing.support.errors import RoutingError


@dataclass(frozen=True)
class TripModel:
    trip: Trip
    options: Options
    piece: Piece
    formulation: Formulation
    penalty: float
    is_whole: bool = True

    @property
    def ends(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return self.trip.origin.point, self.trip.destination.point

    @property
    def spins(self) -> int:
        return self.formulation.size

    @cached_property
    def bqm(self) -> dimod.BinaryQuadraticModel:
        return self.formulation.build(self.penalty).to_bqm()


def whole_model(trip: Trip, options: Options) -> TripModel:
    if trip.source == trip.target:
        raise RoutingError("Both ends are the same place, so there is no model to build; move one.")
    driver = make_driver(trip, options, Trace())
    chooser = driver.chooser
    known = chooser.known_cost()
    piece = chooser.cutter.around(chooser.known_route(), chooser.ellipses.within(known)).piece
    if not piece.has_choice:
        raise RoutingError(
            "Trimming leaves this trip a single route, so there is nothing to anneal; move its ends further apart."
        )
    formulation = driver.formulations(piece)[0]
    penalty = 1.05 * known
    if formulation.regions() is not None:
        penalty = 1.05 * (known - chooser.ellipses.rate * chooser.ellipses.straight)
    return TripModel(
        trip, options, piece, formulation, penalty if options.is_tuned else formulation.paper_penalty()
    )


fitting_model = whole_model
