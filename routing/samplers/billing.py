"""What a call is likely to cost, what it did cost, and the cap on a trip's bill."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import dimod
import numpy as np

from routing.support.errors import AllowanceSpentError

_LEAST_HYBRID_SECONDS = 3.0  # for a hybrid solver that does not give its own


class Allowance:
    def __init__(self, cap_seconds: float) -> None:
        self.cap_seconds = cap_seconds
        self.seconds = 0.0
        self.submissions = 0
        self._overrun = 0.0  # the most by which a job has passed its estimate
        self._last = 0.0

    @property
    def calls_left(self) -> float:
        """If each costs what the last one did."""
        return (self.cap_seconds - self.seconds) // self._last if self._last else np.inf

    def check(self, estimate: float) -> None:
        """Refuses a job that would pass the cap."""
        needed = estimate + self._overrun
        if self.seconds + needed > self.cap_seconds:
            fault = (
                "is spent"
                if self.submissions
                else f"is less than the {needed:.2g} s that one round needs, so nothing was sent"
            )
            raise AllowanceSpentError(
                f"The cap of {self.cap_seconds:g} s of QPU time {fault}; raise the QPU time to go on."
            )

    def spend(self, seconds: float, estimate: float) -> None:
        self.seconds += seconds
        self._last = seconds
        self._overrun = max(self._overrun, seconds - estimate)


def least_hybrid_charge(hybrid: Any, bqm: dimod.BinaryQuadraticModel) -> float:
    """The seconds that one of Leap's hybrid samplers bills for a model, when it is given no time limit."""
    if callable(own := getattr(hybrid, "min_time_limit", None)):
        return float(own(bqm))
    if table := hybrid.properties.get("minimum_time_limit"):
        sizes, seconds = np.transpose(table)
        return float(np.interp(bqm.num_variables, sizes, seconds))
    return _LEAST_HYBRID_SECONDS


def billed_seconds(answer: dimod.SampleSet) -> float | None:
    """A QPU bills its access time. A hybrid solver bills its charge time, of which that is a small part."""
    microseconds = [
        float(value)
        for info in (answer.info, answer.info.get("timing"))
        if isinstance(info, Mapping)
        for key in ("charge_time", "qpu_access_time")
        if isinstance(value := info.get(key), Real)
    ]
    return max(microseconds) / 1e6 if microseconds else None
