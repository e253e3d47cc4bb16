"""How large a piece may be, and what happens when that is too small or too large."""

import math
from collections.abc import Sequence

from routing.extract.piece import Piece
from routing.qubo.formulation import Formulation, Request
from routing.samplers.job import Capacity
from routing.solve.options import Options
from routing.support.errors import RoutingError

_EMBEDDING_SHRINK = 0.6
_MOST_SHRINKS = 3


class Budget:
    """A user's budget is never changed. A default one gives way to the trip and to the chip."""

    def __init__(self, options: Options, request: Request, capacity: Capacity, chip_share: float) -> None:
        """`chip_share` is how much of a chip the largest model may take."""
        self._options, self._request = options, request
        self._formulation = formulation = options.formulation_entry.load()
        self._solver_holds = capacity.variables
        self._shrinks = 0
        self._models: dict[int, tuple[Piece, Sequence[Formulation]]] = {}
        # The variables of all the models that can share a round; 0 if they take turns.
        self.per_round = int((capacity.qubits or 0) / formulation.qubits_per_variable)
        self._default = _least(formulation.default_budget(request), int(chip_share * self.per_round) or None)
        given = self._default if options.budget is None else options.budget
        self.variables = _least(given, capacity.variables)

    def models(self, piece: Piece) -> Sequence[Formulation]:
        """Largest first. They are kept, since a block model's drawing is slow to make."""
        if id(piece) not in self._models:
            self._models[id(piece)] = piece, self._formulation.for_piece(piece, self._request)
        return self._models[id(piece)][1]

    def size(self, piece: Piece) -> int:
        """A quick count of its variables, which may fall short."""
        return self._formulation.for_piece(piece, self._request)[0].rough_size

    def fits(self, piece: Piece) -> bool:
        if self.variables is None:
            return True
        return self.size(piece) <= self.variables and self.models(piece)[0].fits(self.variables)

    def part(self, wish: float) -> float:
        """The size for a piece that cannot hold every street. A larger budget would only anneal worse there."""
        return min(wish, self.variables or math.inf, self._default or math.inf)

    def make_room(self, too_large: Sequence[Piece], whole: Piece) -> None:
        """No piece with a choice in it fits. Allows the last of `too_large`, or raises an error."""
        needed = self.models(too_large[-1])[0].size
        least = min(self.models(piece)[0].size for piece in (*too_large, whole))
        model = f"the {self._options.formulation} model of this trip"
        if self._options.budget is not None and needed > self._options.budget:
            raise RoutingError(
                f"A budget of {self._options.budget:,} is too small for {model}; give at least {least:,}."
            )
        if self._solver_holds is not None and needed > self._solver_holds:
            raise RoutingError(
                f"The solver {self._options.solver_name} holds {self._solver_holds:,} variables, and a piece of "
                f"{model} needs {least:,}; choose another formulation or solver."
            )
        self.variables = max(self.variables or 0, needed)

    def shrink_below(self, size: int) -> bool:
        """After a model of this size did not embed. Returns whether there is a smaller budget to try."""
        if self._options.budget is not None or self._shrinks == _MOST_SHRINKS:
            return False
        self._shrinks += 1
        self.variables = int(size * _EMBEDDING_SHRINK)
        return True


def _least(*limits: int | None) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)
