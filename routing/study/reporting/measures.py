"""The four measures of success, for all of a setting's trips or for those of one size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from routing.study.inputs.settings import Recorded
from routing.study.reporting import estimates
from routing.study.reporting.estimates import Estimate
from routing.study.storage.journal import Journal
from routing.support.arrays import Array


class Measure(NamedTuple):
    title: str
    axis: str
    is_time: bool


MEASURES = {
    "read_share": Measure("Chance for one read", "Reads that hold a best route", is_time=False),
    "share": Measure("Chance for one run", "Runs that find a best route", is_time=False),
    "read_tts99": Measure("Time to solution by reads", "Time to solution at 99%, by reads", is_time=True),
    "tts99": Measure("Time to solution by runs", "Time to solution at 99%, by runs", is_time=True),
}
FEWEST_IN_BAND = 3
_COLUMNS = (
    "variables",
    "had_choice",
    "shortest",
    "reads",
    "optimal_reads",
    "seconds",
    "sampling_seconds",
    "qpu_seconds",
)


@dataclass(frozen=True)
class Runs:
    """The few numbers of each of a setting's rows that the measures need. A missing one is NaN."""

    table: Array
    is_on_chip: bool  # then the times that count are its access times
    has_independent_reads: bool

    @classmethod
    def load(cls, journal: Journal, setting: int, options: Recorded) -> "Runs":
        rows = journal.query(
            f"SELECT {', '.join(_COLUMNS)} FROM results WHERE setting = ? AND seconds NOT NULL ORDER BY trip",
            setting,
        )
        table = np.fromiter(rows, [(column, float) for column in _COLUMNS])
        is_one_model = options["method"] == "paper" or options["hops"] is not None
        return cls(table, bool(np.isfinite(table["qpu_seconds"]).any()), is_one_model)

    def measures(self) -> dict[str, Estimate]:
        """Those of `MEASURES` that these rows can give."""
        table, found = self.table, {}
        if len(table):
            successes = int(table["shortest"].sum())
            seconds = np.nan_to_num(table["qpu_seconds" if self.is_on_chip else "seconds"])
            found["share"] = estimates.share_of_trips(successes, len(table))
            found["tts99"] = estimates.time_by_runs(seconds, successes)
        # A model with a single route says nothing of a solver. Earlier releases did not count the reads that succeeded.
        sampled = table[
            (table["had_choice"] > 0) & (table["reads"] > 0) & np.isfinite(table["optimal_reads"])
        ]
        if len(sampled):
            chances = sampled["optimal_reads"] / sampled["reads"]
            found["read_share"] = estimates.mean_chance(chances)
            if self.has_independent_reads:
                seconds = np.nan_to_num(sampled["qpu_seconds" if self.is_on_chip else "sampling_seconds"])
                found["read_tts99"] = estimates.time_by_reads(seconds / sampled["reads"], chances)
        return found

    def by_size(self) -> Iterator[tuple[float, "Runs"]]:
        """The mean size and the rows of each doubling of the largest model."""
        table = self.table[self.table["variables"] > 0]
        doublings = np.floor(np.log2(table["variables"]))
        for doubling in np.unique(doublings):
            if len(band := table[doublings == doubling]) >= FEWEST_IN_BAND:
                yield float(band["variables"].mean()), replace(self, table=band)
