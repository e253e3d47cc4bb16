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
_CHIP_SECONDS_PER_JUNCTION = 3e-3  # to embed
_WAIT_PER_JOB_SECONDS = 0.3  # for a simulation, or for a real chip with no queue


def trip_seconds(options: Options, solver: Solver | None = None) -> float:
    """Access time: by the chip's own timing if it is connected, and otherwise by a usual chip's."""
    jobs, reads = _jobs(options)
    if solver:
        each = solver.access_seconds(reads)
    else:
        each = job_seconds(reads, options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS, options.topology)
    return min(jobs * each, options.cap_seconds)


def describe_estimate(options: Options, solver: Solver | None = None) -> str:
    seconds = trip_seconds(options, solver)
    return f"Estimated QPU access time: about {seconds:.2g} s, capped at {options.cap_seconds:g} s."


def wall_seconds(trip: Trip, options: Options) -> float:
    """A rough wait, from the junctions in the circle that the trip spans."""
    ends = trip.xy[[trip.source, trip.target]]
    stride = 1 + len(trip.xy) // _SAMPLED_JUNCTIONS
    from_middle = np.hypot(*(trip.xy[::stride] - ends.mean(axis=0)).T)
    junctions = stride * int(np.count_nonzero(from_middle <= 0.6 * np.hypot(*(ends[1] - ends[0]))))
    if options.solver_entry.is_chip:
        seconds = _WAIT_PER_JOB_SECONDS * _jobs(options)[0] + _CHIP_SECONDS_PER_JUNCTION * min(
            junctions, 3000
        )
    else:
        seconds = _CPU_SECONDS_PER_JUNCTION * junctions
    return float(min(seconds, options.time_limit or np.inf))


def _jobs(options: Options) -> tuple[int, int]:
    jobs, reads = options.formulation_entry.chip_jobs if options.is_tuned else (1, PAPER_READS)
    return jobs, options.reads or reads
