"""Trips cut into pieces in Blacksburg, by length, each beside random bits given the same budget."""

from collections.abc import Iterator
from dataclasses import replace

from common import figure, load, print_table, study

from routing.samplers.chip.cost import job_seconds
from routing.samplers.options import DEFAULT_ANNEAL_MICROSECONDS
from routing.solve.options import Options

# A name, the trips, the options, and the reads in a round.
SETTINGS = [
    ("Directed, budget 400", 40, Options(budget=400), 16),
    ("Directed, budget 120", 40, Options(budget=120), 16),
    ("Undirected, budget 120", 40, Options(formulation="undirected", budget=120), 256),
    ("Hop, default pieces", 20, Options(formulation="hop"), 64),
]


def rows() -> Iterator[list[object]]:
    town = load("blacksburg")
    for name, trips, options, reads in SETTINGS:
        for each in (options, replace(options, solver="random")):
            got = study(town, trips, each)
            yield [
                name,
                f"`{each.solver}`",
                f"{got['shortest']} of {trips}",
                f"{got['found']} of {trips}",
                figure(got["mean_gap"], ".2%"),
                f"{got['mean_pieces']:.1f}",
                f"{got['mean_rounds']:,.0f}",
                f"{got['mean_rounds'] * job_seconds(reads, DEFAULT_ANNEAL_MICROSECONDS):.2f} s",
            ]


if __name__ == "__main__":
    print_table(
        ["Setting", "Solver", "Shortest", "Any route", "Mean gap", "Pieces", "Rounds", "QPU time"], rows()
    )
