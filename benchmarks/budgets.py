"""Trips cut into pieces in Blacksburg, by length, each beside random bits given the same pieces."""

from collections.abc import Iterator
from dataclasses import replace

from common import figure, load, print_table, study

from routing.samplers.chip import cost
from routing.solve.options import Options

# A name, the trips, the options, and the reads in a round.
SETTINGS = [
    ("Directed, budget 400", 100, Options(budget=400), 16),
    ("Directed, budget 120", 100, Options(budget=120), 16),
    ("Undirected, budget 120", 100, Options(formulation="undirected", budget=120), 256),
    ("Hop, default pieces", 20, Options(formulation="hop"), 64),
    ("Directed, on a chip", 20, Options(solver="qpu-sim"), 16),
]
CHIP_BUDGET = 564


def rows() -> Iterator[list[object]]:
    town = load("blacksburg")
    for name, trips, options, reads in SETTINGS:
        for each in (
            options,
            replace(
                options,
                solver="random",
                budget=CHIP_BUDGET if options.solver == "qpu-sim" else options.budget,
            ),
        ):
            got = study(town, trips, each)
            jobs = got["mean_submissions"] or got["mean_rounds"]
            seconds = got["mean_qpu_seconds"] or jobs * cost.job_seconds(
                reads, cost.DEFAULT_ANNEAL_MICROSECONDS
            )
            counts = [f"{got[key]} of {trips}" for key in ("shortest", "found")]
            yield [
                name,
                f"`{each.solver}`",
                *counts,
                figure(got["mean_gap"], ".2%"),
                f"{got['mean_pieces']:.1f}",
                f"{jobs:,.0f}",
                f"{seconds:.2f} s",
            ]


if __name__ == "__main__":
    print_table(
        ["Setting", "Solver", "Shortest", "Any route", "Mean gap", "Pieces", "Submissions", "QPU time"],
        rows(),
    )
