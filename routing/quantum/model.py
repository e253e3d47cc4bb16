"""A trip as a single model: the one that the solver `schrodinger` would anneal first."""

from dataclasses import replace
from functools import cached_property

import dimod

from routing.network.trip import Trip
from routing.qubo.formulation import Formulation
from routing.samplers.job import Capacity
from routing.solve.methods.method import Method
from routing.solve.methods.one_anneal import whole_trip
from routing.solve.neighbourhoods import Choice, corridors
from routing.solve.options import Options
from routing.solve.search import method_for
from routing.solve.trace import Attempt, Trace
from routing.support.errors import RoutingError


class TripModel:
    """With the method "paper" it is the same piece, under the paper's penalty. It is built when first asked for."""

    def __init__(self, options: Options, method: Method, choice: Choice, *, is_whole: bool) -> None:
        self.options = options
        self.trip = method.state.trip
        self.piece = choice.piece
        self.is_whole = is_whole
        self._method, self._choice = method, choice

    @property
    def ends(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return self.trip.origin.point, self.trip.destination.point

    def fits(self, spins: int) -> bool:
        """Quick, even for a trip across a city."""
        return self._method.budget.models(self.piece)[0].fits(spins)

    @property
    def spins(self) -> int:
        return self._method.budget.models(self.piece)[0].size

    @property
    def formulation(self) -> Formulation:
        return self._attempt.formulation

    @property
    def penalty(self) -> float:
        return self._attempt.penalty if self.options.is_tuned else self.formulation.paper_penalty()

    @cached_property
    def bqm(self) -> dimod.BinaryQuadraticModel:
        model = self._attempt.model if self.options.is_tuned else self.formulation.build(self.penalty)
        assert model is not None
        return model.to_bqm()

    @cached_property
    def _attempt(self) -> Attempt:
        return self._method.tasks(self._choice)[0].attempt


def whole_model(trip: Trip, options: Options) -> TripModel:
    """It holds the best route, and may be far too large to anneal."""
    method = _method(trip, options)
    return TripModel(options, method, whole_trip(method.state), is_whole=True)


def fitting_model(trip: Trip, options: Options) -> TripModel:
    """The whole trip if it fits the budget, and otherwise the largest corridor that does."""
    method = _method(trip, options)
    whole = whole_trip(method.state)
    is_whole = method.budget.fits(whole.piece)
    return TripModel(
        options, method, whole if is_whole else corridors(method.state, method.budget)[0], is_whole=is_whole
    )


def _method(trip: Trip, options: Options) -> Method:
    if trip.source == trip.target:
        raise RoutingError("Both ends are the same place, so there is no model to build; move one.")
    method = method_for(trip, replace(options, method="tuned"), Capacity(is_exponential=True), Trace())
    if not method.state.ellipse.piece.has_choice:
        raise RoutingError(
            "Trimming leaves this trip a single route, so there is nothing to anneal; move its ends further apart."
        )
    return method
