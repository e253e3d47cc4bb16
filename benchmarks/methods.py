"""How often each solver and method finds the shortest route in Blacksburg, with the controls beside them."""

import argparse
from collections.abc import Iterator

from common import figure, load, print_table, study

from routing.solve.options import Options

SETTINGS = [
    ("sa", "tuned"),
    ("neal", "tuned"),
    ("greedy", "tuned"),
    ("quench", "tuned"),
    ("random", "tuned"),
    ("sa", "paper"),
]


def rows(trips: int) -> Iterator[list[object]]:
    town, usual = load("blacksburg"), 0.0
    for solver, method in SETTINGS:
        got = study(town, trips, Options(solver=solver, method=method), workers=1)
        usual = usual or got["median_seconds"]
        yield [
            f"`{solver}`, {method}",
            got["shortest"],
            got["found"],
            figure(got["mean_gap"], ".2%"),
            f"{got['mean_rounds']:.0f}",
            f"{got['median_seconds'] / usual:,.1f}×",
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trips", type=int, default=100)
    count = parser.parse_args().trips
    print_table(
        [
            "Solver, method",
            f"Shortest, of {count}",
            "Any route",
            "Mean gap",
            "Mean rounds",
            "Median time, to the first row's",
        ],
        rows(count),
    )
