"""Our growing of chains beside minorminer, on one copy of a trip's first model and a flawless Pegasus."""

import time
from collections.abc import Iterator

import minorminer
import numpy as np
from common import SEED, print_table, processor, trips_in

from routing.comparison.run import plan
from routing.samplers.chip.embedding import Load, embed
from routing.samplers.chip.growing import load_kernel
from routing.samplers.chip.simulated import simulated_chip
from routing.solve.options import Options
from routing.solve.search import first_model

BUDGET = 300
EFFORT = {"tries": 1, "chainlength_patience": 1}  # the least that gives a result


def rows() -> Iterator[list[object]]:
    chip, [trip] = simulated_chip("pegasus"), trips_in("campo_grande", 1, SEED, longest_of=5)
    load_kernel()
    _ = chip.places
    for formulation in ("blocks", "directed", "undirected"):
        options = Options(formulation=formulation, budget=BUDGET)
        attempt, _ = first_model(plan(*trip, options), options)
        model, positions = attempt.formulation.build(1.0), attempt.formulation.positions(attempt.piece.xy)
        start = time.process_time()
        [ours] = embed(
            chip, [Load(model, positions, np.ones(len(model.values)), 1)], np.random.default_rng(SEED), bool
        )
        middle = time.process_time()
        theirs = minorminer.find_embedding(model.to_bqm().quadratic, chip.graph, random_seed=SEED, **EFFORT)
        yield [
            f"`{formulation}`",
            len(model.linear),
            f"{1000 * (middle - start):.0f} ms",
            f"{(time.process_time() - middle) / (middle - start):,.0f}×",
            f"{ours.chain_lengths.mean():.1f}",
            f"{np.mean([len(chain) for chain in theirs.values()]):.1f}",
        ]


if __name__ == "__main__":
    print(processor())
    print_table(
        ["Model", "Variables", "Our time", "minorminer's, to ours", "Our chains", "minorminer's"], rows()
    )
