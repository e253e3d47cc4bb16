"""Trips on a real QPU: one at a time, under a cap on the whole study."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from routing.samplers.catalog import make_solver
from routing.solve import estimate
from routing.study.running.worker import Worker
from routing.study.storage.journal import Journal
from routing.study.storage.rows import Job, Outcome
from routing.support.errors import AllowanceSpentError, DoesNotEmbedError, RoutingError, SolverError


def run_metered(
    worker: Worker, jobs: Iterable[Job], journal: Journal, total: float
) -> Iterator[list[Outcome]]:
    """Raises SolverError at the cap or when the solver fails. The trip in hand then stays undone."""
    checked = set()
    for job in jobs:
        if job.setting not in checked:
            # A missing token or a chip offline is found out before any time is booked.
            make_solver(worker.settings[job.setting - 1], lambda: False).close()
            checked.add(job.setting)
        yield [_run(worker, job, journal, total)]


def _run(worker: Worker, job: Job, journal: Journal, total: float) -> Outcome:
    try:
        trip, options, snap_seconds = worker.prepare(job)
    except RoutingError as error:
        return worker.refusal(job, error)
    used = journal.qpu_seconds
    at_cap = AllowanceSpentError(
        f"The cap of {total:g} s of QPU time leaves too little for another trip; raise --qpu-total to go on."
    )
    if total - used < estimate.trip_seconds(options):
        raise at_cap
    allowance = min(options.cap_seconds, total - used)
    is_reduced = allowance < options.cap_seconds
    # Booked in full first: after a kill or a failure, nobody knows how much of it the chip has used.
    journal.qpu_seconds = used + allowance
    try:
        outcome = worker.attempt(job, trip, replace(options, qpu_time=allowance), snap_seconds)
    except AllowanceSpentError as error:  # raised only before the first job
        journal.qpu_seconds = used
        if is_reduced:
            raise at_cap from None
        return worker.refusal(job, error)
    except RoutingError as error:
        if isinstance(error, SolverError) and not isinstance(error, DoesNotEmbedError):
            raise
        return worker.refusal(job, error)
    if outcome.row.stopped == "solver":
        raise SolverError(f"The QPU failed during trip {outcome.row.trip}: {outcome.row.message}")
    journal.qpu_seconds = used + (outcome.row.qpu_seconds or 0.0)
    if is_reduced and outcome.row.stopped == "qpu_time":
        raise at_cap  # it had less time than its setting gives, so it is no fair row
    return outcome
