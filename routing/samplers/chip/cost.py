"""What a job costs in QPU access time, known without a connection."""

# D-Wave's published timing of an Advantage system, in microseconds.
_PROGRAMMING, _DELAY, _FULL_READOUT = 15_073.0, 20.5, 235.0


def job_seconds(reads: int, anneal_time: float) -> float:
    return (_PROGRAMMING + reads * (anneal_time + _DELAY + _FULL_READOUT)) / 1e6
