"""What a trip is likely to cost, in QPU access time and in waiting."""

import numpy as np

from routing.network.trip import Trip
from routing.samplers.chip.cost import job_seconds
from routing.samplers.options import DEFAULT_ANNEAL_MICROSECONDS
from routing.samplers.solver import Solver
from routing.solve.options import Options

PAPER_READS = 100
_SAMPLED_JUNCTIONS = 2_000
_CPU_SECONDS_PER_JUNCTION = 5e-5
_SCHRODINGER_SECONDS = 4.0  # for one large anneal, or a town trip's small ones
_WAIT_PER_JOB_SECONDS = 0.25  # to embed, and for a simulation or a real chip with no queue
# A trip's submissions grow as this power of the junctions that it spans. A usual trip spans this many.
_GROWTH, _USUAL_JUNCTIONS = 0.55, 500
_FEWEST_JOBS = 2


def trip_seconds(options: Options, solver: Solver | None = None, trip: Trip | None = None) -> float:
    """Access time, for this trip or else a usual one. It uses a usual chip's timing unless one is connected."""
    jobs, reads = _jobs(options, trip)
    if solver:
        each = solver.access_seconds(reads)
    else:
        each = job_seconds(reads, options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS, options.topology)
    return min(jobs * each, options.cap_seconds)


def describe_estimate(options: Options, solver: Solver | None = None, trip: Trip | None = None) -> str:
    seconds = trip_seconds(options, solver, trip)
    return f"Estimated QPU access time: about {seconds:.2g} s, capped at {options.cap_seconds:g} s."


def wall_seconds(trip: Trip, options: Options) -> float:
    """A rough wait."""
    if options.solver_entry.is_chip:
        jobs, reads = _jobs(options, trip)
        affordable = options.cap_seconds / job_seconds(
            reads, options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS
        )
        seconds = _WAIT_PER_JOB_SECONDS * min(jobs, affordable)
    elif options.solver_entry.is_schrodinger:
        seconds = _SCHRODINGER_SECONDS
    else:
        seconds = _CPU_SECONDS_PER_JUNCTION * junctions_spanned(trip)
    return float(min(seconds, options.time_limit or np.inf))


def junctions_spanned(trip: Trip) -> int:
    """About how many lie in the circle that the trip spans."""
    ends = trip.xy[[trip.source, trip.target]]
    stride = 1 + len(trip.xy) // _SAMPLED_JUNCTIONS
    from_middle = np.hypot(*(trip.xy[::stride] - ends.mean(axis=0)).T)
    return stride * int(np.count_nonzero(from_middle <= 0.6 * np.hypot(*(ends[1] - ends[0]))))


def _jobs(options: Options, trip: Trip | None) -> tuple[int, int]:
    """Submissions, and the reads in each."""
    if not options.is_tuned:
        return 1, options.reads or PAPER_READS
    jobs, reads = options.formulation_entry.chip_jobs
    if trip is not None:
        jobs = max(_FEWEST_JOBS, round(jobs * (junctions_spanned(trip) / _USUAL_JUNCTIONS) ** _GROWTH))
    return jobs, options.reads or reads
