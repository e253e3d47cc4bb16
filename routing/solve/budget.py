"""The most variables that a model may have, and what happens when that is too few or too many."""

from collections.abc import Callable, Sequence

from routing.extract.piece import Piece
from routing.qubo.formulation import Formulation
from routing.solve.options import Options
from routing.solve.trace import Trace
from routing.support.errors import RoutingError

_RESCUE_VARIABLES = 100  # on a chip that has found nothing yet, so that its last submissions find something
_EMBEDDING_SHRINK = 0.6
_MOST_SHRINKS = 3


class Budget:
    """A user's budget is never changed. A default one gives way to the trip and to the chip."""

    def __init__(
        self,
        options: Options,
        trace: Trace,
        largest_model: Callable[[Piece], Formulation],
        *,
        of_formulation: int | None,
        of_chip: int | None,
    ) -> None:
        self._options = options
        self._trace = trace
        self._largest_model = largest_model
        self._shrinks = 0
        self.of_formulation = of_formulation
        self.has_submission_cap = of_chip is not None
        default = min(filter(None, (of_formulation, of_chip)), default=None)
        self.variables = default if options.budget is None else options.budget

    def fits(self, piece: Piece) -> bool:
        if self.variables is None:
            return True
        needs_rescue = self.has_submission_cap and self._trace.attempts and self._trace.route is None
        limit = min(self.variables, _RESCUE_VARIABLES) if needs_rescue else self.variables
        return self._largest_model(piece).fits(limit)

    def make_room(self, too_large: Sequence[Piece], whole: Piece) -> None:
        needed = self._largest_model(too_large[-1]).size
        if self._options.budget is not None and needed > self._options.budget:
            least = min(self._largest_model(piece).size for piece in (*too_large, whole))
            raise RoutingError(
                f"A budget of {self.variables:,} is too small for the {self._options.formulation} model of "
                f"this trip; give at least {least:,}."
            )
        self.variables = max(self.variables or 0, needed)

    def shrink_below(self, size: int) -> bool:
        """After a model of this size did not embed. Returns whether there is a smaller budget to try."""
        if self._options.budget is not None or self._shrinks == _MOST_SHRINKS:
            return False
        self._shrinks += 1
        self.variables = int(size * _EMBEDDING_SHRINK)
        self._trace.warnings.append(
            f"{size:,} variables did not embed, so the budget fell to {self.variables:,}."
        )
        return True
