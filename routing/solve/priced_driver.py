"""The tuned method for the directed model: priced rounds on a likely ellipse, and on more pieces if need be."""

from collections.abc import Iterator

from routing.extract.sequence import ChosenPiece
from routing.samplers.solver import Solver
from routing.solve.driver import Driver
from routing.solve.priced_rounds import PricedRounds
from routing.solve.trace import Attempt

_USUAL_RATE_SHARE = 0.25  # the first prices lie this far from the fastest road's rate towards the usual one


class PricedDriver(Driver):
    def pieces(self) -> Iterator[ChosenPiece]:
        likely = self.chooser.likely_ellipse()
        if self.budget.fits(likely.piece):
            yield likely
            if self.trace.route is None and not self.budget.has_submission_cap:
                return
            if self.trace.route is not None and self.trace.cost <= likely.bound_outside:
                return
        yield from self.chooser.fitting(self.budget)

    def solve(self, attempt: Attempt, solver: Solver) -> None:
        ellipses = self.chooser.ellipses
        self.trace.prove(ellipses.rate * ellipses.straight)  # the bound of the plainest prices
        rate = ellipses.rate + _USUAL_RATE_SHARE * (ellipses.usual_rate - ellipses.rate)
        PricedRounds(
            self.trace,
            solver,
            first_prices=rate * ellipses.slope(attempt.piece),
            straight_cost=ellipses.straight * ellipses.usual_rate,
            arc_bounds=ellipses.arc_bounds(attempt.piece),
            may_widen=self.budget.variables is None and solver.keeps_states,
        ).run()
