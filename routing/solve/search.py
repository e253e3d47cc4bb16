"""One trip from start to finish: take a piece, sample it, and go on until there is none left or time is up."""

from routing.network.trip import Trip
from routing.samplers.solver import Solver
from routing.solve.border_driver import BorderDriver
from routing.solve.driver import Driver
from routing.solve.fixed_penalties import PaperDriver, TightPenaltyDriver
from routing.solve.options import Options
from routing.solve.priced_driver import PricedDriver
from routing.solve.trace import Trace
from routing.support.errors import DoesNotEmbedError, SolverError

# For the tuned method. Each formulation names the one that suits it.
DRIVERS: dict[str, type[Driver]] = {
    "borders": BorderDriver,
    "fixed_penalties": TightPenaltyDriver,
    "prices": PricedDriver,
}


def make_driver(trip: Trip, options: Options, trace: Trace, chip_qubits: int | None = None) -> Driver:
    kind = DRIVERS[options.formulation_entry.load().driver] if options.is_tuned else PaperDriver
    return kind(trip, options, trace, chip_qubits)


def search(driver: Driver, solver: Solver) -> None:
    """Leaves its findings in the driver's trace. A solver's failure is raised only if no route came before it."""
    with driver.trace.watching_queue(lambda: solver.is_queued):
        _sample_each_piece(driver, solver)


def _sample_each_piece(driver: Driver, solver: Solver) -> None:
    trace = driver.trace
    for attempt in driver.attempts():
        trace.attempts.append(attempt)
        try:
            solver.embedding = None
            driver.solve(attempt, solver)
        except SolverError as error:
            attempt.embedding = solver.embedding
            if not attempt.rounds:
                trace.attempts.pop()
            if isinstance(error, DoesNotEmbedError) and driver.budget.shrink_below(attempt.formulation.size):
                _sample_each_piece(driver, solver)
            else:
                trace.fail(error)
            return
        attempt.embedding = solver.embedding
        if trace.must_stop():
            return
