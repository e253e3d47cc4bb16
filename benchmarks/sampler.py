"""Our sampler against neal, and OpenJij if installed: one Blacksburg model, the same reads, sweeps and temperatures."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from importlib.util import find_spec
from statistics import median

import dimod
import neal
import numpy as np
from common import load, print_table, processor

import routing
from routing.extract.piece import cut_piece
from routing.network.options import TripOptions
from routing.network.trip import example_trip, plan_trip
from routing.qubo.directed import Directed

READS, SWEEPS, REPEATS = 128, 1000, 15

Sample = Callable[[int], dimod.SampleSet]  # takes a seed


@cache
def model() -> tuple[dimod.BinaryQuadraticModel, tuple[float, float]]:
    """The whole reduced town, and inverse temperatures from hot to cold."""
    town = load("blacksburg")
    trip = plan_trip(town, *example_trip(town), TripOptions(weight="length"), two_way=False)
    piece = cut_piece(trip, np.ones(len(trip.cost), bool))
    penalty = float(np.median(piece.cost))
    return Directed(piece).build(penalty).to_bqm(), (1 / (2 * penalty), 20 / penalty)


def half_the_reads(seed: int) -> dimod.SampleSet:
    bqm, betas = model()
    return routing.AnnealingSampler().sample(bqm, READS // 2, SWEEPS, betas, seed, num_threads=1)


def measure(samplers: dict[str, Sample], bqm: dimod.BinaryQuadraticModel) -> dict[str, tuple[list, list]]:
    """Each one's times and energies. They take turns, so that a busy spell slows them all."""
    results = {name: ([], []) for name in samplers}
    for seed in range(REPEATS):
        for name, sample in samplers.items():
            times, energies = results[name]
            start = time.perf_counter()
            answer = sample(seed)
            times.append(time.perf_counter() - start)
            energies += bqm.energies(answer).tolist()
    return results


def rows() -> Iterator[list[object]]:
    bqm, (hot, cold) = model()
    effort = {"num_reads": READS, "num_sweeps": SWEEPS}

    def with_betas(sampler: dimod.Sampler, **more: int) -> Sample:
        return lambda seed: sampler.sample(bqm, beta_range=(hot, cold), seed=seed, **effort, **more)

    def unseeded_openjij(seed: int) -> dimod.SampleSet:
        """Seeded, it gives every read the same stream."""
        import openjij

        return openjij.SASampler().sample(bqm, beta_min=hot, beta_max=cold, **effort)

    def in_two_processes(seed: int) -> dimod.SampleSet:
        """They share nothing, so this shows what the machine's two cores are worth."""
        other = pool.submit(half_the_reads, REPEATS + seed)
        return dimod.concatenate([half_the_reads(seed), other.result()])

    samplers = {
        "neal": with_betas(neal.SimulatedAnnealingSampler()),
        "Ours, one thread": with_betas(routing.AnnealingSampler(), num_threads=1),
        "Ours, two threads": with_betas(routing.AnnealingSampler(), num_threads=2),
        "Ours, two processes": in_two_processes,
    }
    with ProcessPoolExecutor(1) as pool:
        in_two_processes(0)  # loads the kernel
        results = measure(samplers, bqm)
    if find_spec("openjij"):  # last, since its threads linger
        results |= measure({"OpenJij": unseeded_openjij}, bqm)
    for name, (times, energies) in results.items():
        yield [
            name,
            f"{median(times):.2f} s",
            f"{median(results['neal'][0]) / median(times):.1f}×",
            f"{np.mean(energies):,.0f} ± {np.std(energies) / np.sqrt(len(energies)):.0f}",
        ]
    print(f"\n{bqm.num_variables:,} variables, {READS} reads of {SWEEPS:,} sweeps, median of {REPEATS} runs.")


if __name__ == "__main__":
    print(processor())
    print_table(["Sampler", "Time", "Speed against neal", "Mean energy"], rows())
