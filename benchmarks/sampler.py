"""Our sampler against neal and OpenJij, on a Blacksburg model, with the same reads, sweeps and temperatures."""

import time
from collections.abc import Callable, Iterator
from statistics import median

import dimod
import neal
import numpy as np
import openjij
from common import load, print_table

import routing
from routing.extract.piece import cut_piece
from routing.network.options import TripOptions
from routing.network.trip import example_trip, plan_trip
from routing.qubo.directed import Directed

READS, REPEATS = 128, 7


def rows() -> Iterator[list[object]]:
    town = load("blacksburg")
    trip = plan_trip(town, *example_trip(town), TripOptions(weight="length"), two_way=False)
    piece = cut_piece(trip, np.ones(len(trip.cost), bool))
    penalty = float(np.median(piece.cost))
    bqm, (hot, cold) = Directed(piece).build(penalty).to_bqm(), (1 / (2 * penalty), 20 / penalty)
    samplers: dict[str, Callable[..., dimod.SampleSet]] = {
        "neal": lambda **common: neal.SimulatedAnnealingSampler().sample(
            bqm, beta_range=(hot, cold), **common
        ),
        # Seeded, OpenJij gives every read the same stream.
        "OpenJij": lambda seed, **common: openjij.SASampler().sample(
            bqm, beta_min=hot, beta_max=cold, **common
        ),
        "Ours, one thread": lambda **common: routing.AnnealingSampler().sample(
            bqm, beta_range=(hot, cold), num_threads=1, **common
        ),
        "Ours, two threads": lambda **common: routing.AnnealingSampler().sample(
            bqm, beta_range=(hot, cold), num_threads=2, **common
        ),
    }
    times, energies = ({name: [] for name in samplers} for _ in range(2))
    for name, sample in reversed(samplers.items()):  # ours first, before OpenJij's threads exist
        for seed in range(REPEATS):
            start = time.perf_counter()
            answer = sample(num_reads=READS, num_sweeps=1000, seed=seed)
            times[name].append(time.perf_counter() - start)
            energies[name] += bqm.energies(answer).tolist()
    for name in samplers:
        energy = (
            f"{np.mean(energies[name]):,.0f} ± {np.std(energies[name]) / np.sqrt(len(energies[name])):.0f}"
        )
        yield [
            name,
            f"{median(times[name]):.2f} s",
            f"{median(times['neal']) / median(times[name]):.1f}×",
            energy,
        ]
    print(f"\n{bqm.num_variables:,} variables, {READS} reads of 1,000 sweeps, median of {REPEATS} runs.")


if __name__ == "__main__":
    print_table(["Sampler", "Time", "Speed against neal", "Mean energy"], rows())
