"""What a trip is likely to cost in QPU access time, known without a connection."""

from routing.options import Options

DEFAULT_CAP_SECONDS = 1.0
DEFAULT_ANNEAL_MICROSECONDS = 200.0  # programming the chip takes far longer, so a slow anneal costs little
# D-Wave's published timing of an Advantage system, in microseconds.
_PROGRAMMING, _DELAY, _FULL_READOUT = 15_073.0, 20.5, 235.0
# For a trip across a town: (submissions, reads in each).
_TYPICAL = {"directed": (40, 16), "undirected": (55, 256), "hop": (18, 64), "hop-exact": (100, 64)}


def job_seconds(reads: int, anneal_time: float) -> float:
    return (_PROGRAMMING + reads * (anneal_time + _DELAY + _FULL_READOUT)) / 1e6


def cap_seconds(options: Options) -> float:
    return options.qpu_time or DEFAULT_CAP_SECONDS


def trip_seconds(options: Options) -> float:
    jobs, reads = (1, 100) if options.method == "paper" else _TYPICAL[options.formulation]
    each = job_seconds(options.reads or reads, options.anneal_time or DEFAULT_ANNEAL_MICROSECONDS)
    return min(jobs * each, cap_seconds(options))


def describe_estimate(options: Options) -> str:
    return f"Estimated QPU access time: about {trip_seconds(options):.2g} s, capped at {cap_seconds(options):g} s."
