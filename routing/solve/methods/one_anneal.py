"""The tuned method for a solver whose work doubles with each variable: one anneal a piece, and small pieces.

Such a solver cannot afford the hundreds of rounds that prices need. So each piece gets a fixed penalty that is
just enough to keep its best route lowest.
"""

import math
from functools import partial

from routing.qubo.blocks.model import Blocks
from routing.solve import plans
from routing.solve.budget import Budget
from routing.solve.methods.fixed_penalty import TightPenalty
from routing.solve.neighbourhoods import Choice, corridors, survey
from routing.solve.plan import Plan
from routing.solve.state import State
from routing.solve.trace import Attempt
from routing.solve.unions import unions
from routing.support.arrays import Array
from routing.support.errors import RoutingError

_PIECE_VARIABLES = 16  # for a trip that does not fit whole, which takes dozens of pieces


def whole_trip(state: State) -> Choice:
    """It holds every route that is as cheap as the known one."""
    return Choice(state.ellipse.piece, "survey", math.inf)


def _whole_trip_if_it_fits(state: State, budget: Budget) -> list[Choice]:
    return [whole_trip(state)] if budget.fits(state.ellipse.piece) else []


def _first_corridor(state: State, budget: Budget, *, size: int) -> list[Choice]:
    """If no piece with a choice fits, as in a hop model, the walk goes alone. Its stretches may still fit later."""
    try:
        return corridors(state, budget, size=size)
    except RoutingError:
        walk_alone = state.cutter.around(state.walk, state.walk).piece
        if not budget.fits(walk_alone):
            raise
        return [Choice(walk_alone, "corridor", is_around_walk=True)]


def _unions_of_parts(state: State, budget: Budget) -> list[Choice]:
    """None follows a model of the whole trip."""
    is_surveyed = state.route is not None and state.surveyed_to >= state.cost
    return [] if is_surveyed else unions(state, budget, size=_PIECE_VARIABLES)


_PLAN = Plan(
    opening=(
        _whole_trip_if_it_fits,
        *(partial(_first_corridor, size=size) for size in (_PIECE_VARIABLES, 8, 1)),
    ),
    whole=(survey,),
    parts=plans.coarse_to_fine(_PIECE_VARIABLES, band=_PIECE_VARIABLES, union=_PIECE_VARIABLES),
    every_round=(_unions_of_parts,),
)


class OneAnneal(TightPenalty):
    @property
    def plan(self) -> Plan:  # type: ignore[override]
        return plans.ONE_PIECE if self.options.hops else _PLAN

    def attempts(self, choice: Choice) -> list[Attempt]:
        """A block model's window must be able to draw the known route, or it might hold no legal one."""
        attempts = super().attempts(choice)
        for attempt in attempts:
            blocks = attempt.formulation
            if isinstance(blocks, Blocks):
                arcs = choice.piece.arcs_of(self.state.trip, self.state.known_route)
                if arcs is not None:
                    attempt.formulation = blocks.with_window_for(blocks.drawing.steps_along(arcs))
        return attempts

    def _without_shared_cost(self, attempt: Attempt) -> tuple[Array, float]:
        """A variable for both directions of a street cannot take a cost that depends on the direction."""
        return (attempt.piece.cost, 0.0) if self.state.trip.two_way else super()._without_shared_cost(attempt)
