"""The block model on a CPU and on the simulated chip, by length, each beside its controls.

`python benchmarks/blocks.py cpu` prints the table of docs/blocks.md, and `chip` that of docs/qpu.md. Solvers' names
may follow, to measure those rows alone. No trip here was used for tuning.
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

import dimod
import numpy as np
from common import SEED, extract_file, load, print_table, processor
from dwave.samplers import RandomSampler, SteepestDescentSampler
from routing.solve.border_schedules import ON_CHIP

import routing
from routing.comparison.result import SAME_COST, Result
from routing.network.connectivity import core
from routing.network.town import Town
from routing.samplers.chip.embedding import tiles_for
from routing.samplers.chip.simulated import simulated_chip

TRIP_SEED = SEED + 1  # the chip's rounds were tuned on some trips of SEED
CPU_TOWNS = {"blacksburg": 100, "la-serena": 100, "baltimore": 100, "harrisburg": 100}
CHIP_TOWNS = [
    ("la-serena", "pegasus", 60),
    ("blacksburg", "pegasus", 60),
    ("la-serena", "zephyr", 20),
    ("oslo-east", "pegasus", 20),  # tunnels, interchanges and turn rules
]
CONTROLS = {"greedy": SteepestDescentSampler, "random": RandomSampler}


class InPlaceOfChip:
    """A control that is driven as the chip is, with a read for each read of each copy, and under the same cap.

    It gets the model itself, with no chains and no noise.
    """

    def __init__(self, name: str, topology: str) -> None:
        self._sampler, self._chip = CONTROLS[name](), simulated_chip(topology)
        self.properties = {"category": "qpu", "qubits": list(self._chip.graph)}
        self.parameters: dict[str, list[str]] = {"num_reads": [], "seed": [], "annealing_time": []}

    def sample(self, bqm: dimod.BQM, num_reads: int, seed: int, annealing_time: float) -> dimod.SampleSet:
        copies = max(1, len(tiles_for(self._chip, bqm.num_variables, ON_CHIP.most_copies)))
        return self._sampler.sample(bqm, num_reads=num_reads * copies, seed=seed)


def open_town(name: str) -> Town:
    if name == "oslo-east":
        return routing.load_network(extract_file(name))
    return routing.load_network(name) if name == "la-serena" else load(name)


def run(name: str, trips: int, **options: Any) -> Iterator[Result]:
    town = open_town(name)
    rng = np.random.default_rng(TRIP_SEED)
    for seed in range(trips):
        ends = [town.ids[junction] for junction in rng.choice(core(town), 2, replace=False)]
        yield routing.compare(town, *ends, seed=seed, **options)


def figures(results: Iterator[Result], solver: str) -> list[str]:
    table = np.array(
        [
            (
                np.nan if each.gap is None else each.gap,
                each.trace.rounds[0].best_cost / each.dijkstra.cost - 1,
                len(each.trace.rounds),
                each.annealed.seconds if each.annealed else np.nan,
            )
            for each in results
        ]
    )
    gaps, first_gaps, calls, seconds = table.T
    return [
        f"{(gaps < SAME_COST).sum()} of {len(gaps)}",
        f"{(first_gaps < SAME_COST).sum()}",
        f"{np.isfinite(gaps).sum()}",
        f"{np.nanmean(gaps):.2%}",
        f"{np.nanmax(gaps):.1%}",
        f"{np.median(calls):g}",
        "–" if solver in CONTROLS else f"{np.nanmedian(seconds):.2g} s",
    ]


def cpu_rows(solvers: Sequence[str]) -> Iterator[list[str]]:
    for name, trips in CPU_TOWNS.items():
        for solver in solvers or ("sa", *CONTROLS):
            yield [
                title(name),
                f"`{solver}`",
                *figures(run(name, trips, formulation="blocks", solver=solver), solver),
            ]


def chip_rows(solvers: Sequence[str]) -> Iterator[list[str]]:
    for name, topology, trips in CHIP_TOWNS:
        for solver in solvers or ("qpu-sim", *CONTROLS):
            options: dict[str, Any] = {"solver": solver}
            if solver in CONTROLS:
                options = {"solver": InPlaceOfChip(solver, topology), "anneal_time": 200}
            results = run(name, trips, topology=topology, **options)
            yield [f"{title(name)}, {topology.title()}", f"`{solver}`", *figures(results, solver)]


def title(name: str) -> str:
    return name.replace("-", " ").title()


if __name__ == "__main__":
    part, *chosen = sys.argv[1:] or [""]
    if part not in ("cpu", "chip"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["QROUTE_CACHE_DIR"] = cache  # so that every embedding is paid for
        print(processor())
        calls = "Calls" if part == "cpu" else "Submissions"
        print_table(
            ["Town", "Solver", "Shortest", "After one", "Any route", "Mean gap", "Worst gap", calls, "Time"],
            (cpu_rows if part == "cpu" else chip_rows)(chosen),
        )
