"""What a job costs in QPU access time."""

from collections.abc import Mapping
from typing import Any

# D-Wave's published timing, in microseconds. Zephyr's is that of the slowest large Advantage2.
_PROGRAMMING = {"pegasus": 15_073.0, "zephyr": 34_000.0}
_DELAY, _FULL_READOUT = 20.5, 235.0


def job_seconds(
    reads: int, anneal_time: float, topology: str | None = None, timing: Mapping[str, Any] | None = None
) -> float:
    """`timing` is a chip's own `problem_timing_data`. Without it, the figures are those of a usual chip."""
    timing = timing or {}
    programming = timing.get("typical_programming_time") or _PROGRAMMING.get(
        topology or "", _PROGRAMMING["pegasus"]
    )
    delay = timing.get("qpu_delay_time_per_sample") or _DELAY
    return float(programming + reads * (anneal_time + delay + _FULL_READOUT)) / 1e6
