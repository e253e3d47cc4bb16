"""Trips cut into pieces in Blacksburg, by length, each beside random bits given the same budget.

It shows how small the pieces must be for random bits to do as well as annealing, which is when a result says so.
"""

from collections.abc import Iterator

import numpy as np
from common import SEED, print_table, trips_in

import routing

TRIPS = 20
BUDGETS = {"blocks": (16, 64, 200), "directed": (12, 24, 120), "undirected": (20, 40)}
SECONDS = 2  # random bits can go on for minutes in the edge models; annealing needs a tenth of this


def rows() -> Iterator[list[object]]:
    trips = trips_in("blacksburg", TRIPS, SEED)
    for formulation, budgets in BUDGETS.items():
        for budget in budgets:
            annealed, guessed = (
                [
                    routing.compare(
                        *trip,
                        formulation=formulation,
                        budget=budget,
                        solver=solver,
                        seed=seed,
                        time_limit=None if formulation == "blocks" else SECONDS,
                    )
                    for seed, trip in enumerate(trips)
                ]
                for solver in ("sa", "random")
            )
            yield [
                f"`{formulation}`, {budget}",
                *(sum(each.is_best for each in results) for results in (annealed, guessed)),
                sum(any("random bits" in warning for warning in each.warnings) for each in annealed),
                f"{np.mean([len(each.trace.attempts) for each in annealed]):.0f}",
            ]


if __name__ == "__main__":
    print_table(
        ["Model, budget", f"`sa`, of {TRIPS}", "`random`", "Results that say so", "Mean pieces"], rows()
    )
