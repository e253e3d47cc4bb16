"""Each formulation on a CPU and on the simulated chip, by length, beside its controls.

`python benchmarks/search.py TABLE` prints one of the tables below. Solvers' names may follow, to measure those rows
alone. No trip here was used for tuning, and no trip at all in Harrisburg or Oslo.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from common import SEED, print_table, processor, trips_in

import routing
from routing.comparison.baseline import SAME_COST
from routing.comparison.result import Result
from routing.samplers import catalog
from routing.samplers.chip.simulated import simulated_chip
from routing.samplers.chip.solver import ChipSolver
from routing.samplers.job import Job
from routing.samplers.lanes import Samples
from routing.samplers.options import SamplerOptions

CONTROLS = ("greedy", "random")
RANDOM_SECONDS = 1.0  # on a CPU, random bits can go on for minutes in priced rounds
TOWNS = {"blacksburg": 15, "harrisburg": 15}
ON_CHIP = {"solver": "qpu-sim"}
# For each row: its title, the trips in each town, and the options.
TABLES: dict[str, list[tuple[str, dict[str, int], dict[str, Any]]]] = {
    "cpu": [
        ("Undirected, towns", {"blacksburg": 30, "harrisburg": 30}, {"formulation": "undirected"}),
        ("Undirected, Campo Grande", {"campo_grande": 10}, {"formulation": "undirected"}),
        ("Blocks, towns", {"blacksburg": 30, "harrisburg": 30}, {"formulation": "blocks"}),
        ("Hop, Blacksburg", {"blacksburg": 20}, {"formulation": "hop"}),
    ],
    "towns": [
        ("Blocks, towns", {"blacksburg": 30, "harrisburg": 30}, ON_CHIP),
        ("Blocks, Oslo East", {"oslo-east": 15}, ON_CHIP),  # tunnels, interchanges and turn rules
        ("Blocks, towns, Zephyr", {"blacksburg": 10, "harrisburg": 10}, {**ON_CHIP, "topology": "zephyr"}),
    ],
    "edges": [
        ("Directed, towns", TOWNS, {**ON_CHIP, "formulation": "directed"}),
        ("Undirected, towns", TOWNS, {**ON_CHIP, "formulation": "undirected"}),
    ],
    "cities": [
        ("Blocks, Campo Grande", {"campo_grande": 12}, ON_CHIP),
        ("Blocks, Porto", {"porto": 12}, ON_CHIP),
    ],
}


class ControlOnChip(ChipSolver):
    """A control in the chip's place. It gets the same pieces and cap, and a read for each read of each copy.

    It is given the models themselves, with no chains and no noise.
    """

    def __init__(self, name: str, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        super().__init__(simulated_chip(options.topology or "pegasus"), options, must_stop)
        self._control = catalog.make_solver(SamplerOptions(solver=name, seed=options.seed), must_stop)

    def sample(self, jobs: Sequence[Job]) -> list[Samples]:
        reads = jobs[0].anneal.reads
        seconds = self.access_seconds(reads)
        self.allowance.check(seconds)
        placed = self._place(jobs)
        self.allowance.submissions += 1
        self.allowance.spend(seconds, seconds)
        return [
            self._read(job, each.model, reads * len(each.embedding.chain_lengths))
            for job, each in zip(jobs, placed, strict=False)
        ]

    def _read(self, job: Job, model: Any, reads: int) -> Samples:
        own, counts, _ = self._control._call(model, type(job.anneal)(reads=reads, sweeps=1))
        rows = np.zeros((len(own), len(job.linear)), np.int8)
        rows[:, job.free_variables] = own
        return Samples.from_rows(rows, counts)


greedy, random = (partial(ControlOnChip, name) for name in CONTROLS)
for _name in CONTROLS:
    catalog.SOLVERS[f"{_name}-on-chip"] = catalog.SOLVERS["qpu-sim"]._replace(factory=f"{__name__}:{_name}")


def figures(results: Sequence[Result], *, is_timed: bool) -> list[str]:
    gaps = np.array([np.nan if each.gap is None else each.gap for each in results])
    firsts = np.array([each.trace.rounds[0].best_cost / each.dijkstra.cost - 1 for each in results])
    seconds = [each.annealed.seconds for each in results if each.annealed]
    found = gaps[np.isfinite(gaps)]
    return [
        f"{(gaps < SAME_COST).sum()} of {len(gaps)}",
        f"{(firsts < SAME_COST).sum()}",
        f"{len(found)}",
        f"{found.mean():.2%}" if len(found) else "–",
        f"{found.max():.1%}" if len(found) else "–",
        f"{np.median([len(each.trace.rounds) for each in results]):g}",
        f"{sum(each.trace.stopped == 'qpu_time' for each in results)}",
        f"{np.median(seconds):.2g} s" if is_timed else "–",
    ]


def rows(table: str, chosen: Sequence[str]) -> Iterator[list[str]]:
    for title, towns, options in TABLES[table]:
        trips = [trip for name, count in towns.items() for trip in trips_in(name, count, SEED)]
        usual = options.get("solver", "sa")
        for name in chosen or (usual, *CONTROLS):
            solver = f"{name}-on-chip" if name in CONTROLS and usual != "sa" else name
            given = {
                **options,
                "solver": solver,
                "time_limit": RANDOM_SECONDS if solver == "random" else None,
            }
            results = [routing.compare(*trip, seed=seed, **given) for seed, trip in enumerate(trips)]
            yield [title, f"`{name}`", *figures(results, is_timed=name == usual)]


if __name__ == "__main__":
    table, *chosen = sys.argv[1:] or [""]
    if table not in TABLES:
        sys.exit(f"{__doc__}\nThe tables are {', '.join(TABLES)}.")
    print(processor())
    headings = ["Shortest", "After one", "Any route", "Mean gap", "Worst gap", "Rounds", "At the cap", "Time"]
    print_table(["Model, place", "Solver", *headings], rows(table, chosen))
