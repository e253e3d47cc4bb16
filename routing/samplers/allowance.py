"""The cap on a trip's QPU access time."""

from routing.support.errors import AllowanceSpentError


class Allowance:
    def __init__(self, cap_seconds: float) -> None:
        self.cap_seconds = cap_seconds
        self.seconds = 0.0
        self.submissions = 0
        self._overrun = 0.0  # the most by which a job has passed its estimate

    def allows(self, estimate: float) -> bool:
        return self.seconds + estimate + self._overrun <= self.cap_seconds

    def check(self, estimate: float) -> None:
        """Refuses a job that would pass the cap."""
        if not self.allows(estimate):
            fault = (
                "is spent" if self.submissions else f"is less than the {estimate:.2g} s that one round needs"
            )
            raise AllowanceSpentError(
                f"The cap of {self.cap_seconds:g} s of QPU time {fault}; raise the QPU time to go on."
            )

    def spend(self, seconds: float, estimate: float) -> None:
        self.seconds += seconds
        self._overrun = max(self._overrun, seconds - estimate)
