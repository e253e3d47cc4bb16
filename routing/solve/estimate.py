"""What a trip is likely to cost in QPU access time."""

from routing.samplers.chip.cost import job_seconds
from routing.samplers.options import DEFAULT_ANNEAL_MICROSECONDS
from routing.solve.options import Options

PAPER_READS = 100


def trip_seconds(options: Options) -> float:
    jobs, reads = options.formulation_entry.chip_jobs if options.is_tuned else (1, PAPER_READS)
    each = job_seconds(options.reads or reads, options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS)
    return min(jobs * each, options.cap_seconds)


def describe_estimate(options: Options) -> str:
    return f"Estimated QPU access time: about {trip_seconds(options):.2g} s, capped at {options.cap_seconds:g} s."
