"""The Schrödinger sampler: its speed beside Google's qsim, and what it finds on real trips.

python benchmarks/quantum.py [speed] [chances] [trips]
"""

import math
import sys
import time
from collections.abc import Iterator
from itertools import islice
from unittest.mock import patch

import dimod
import numpy as np
from common import SEED, load, print_table, processor, study

import routing
from routing.quantum.examples import Size, small_trips
from routing.quantum.outcomes import Outcomes
from routing.samplers.schrodinger.evolution import Steps
from routing.samplers.schrodinger.hamiltonian import Ising, Schedule
from routing.solve.options import Options

ANNEALS = ((20, 5.0), (24, 0.5))  # spins and nanoseconds
FUSED_QUBITS = (2, 3, 4, 5)  # qsim is timed at whichever is fastest
NANOSECONDS = (1, 5, 30, 100)
TRIPS = 20
BLOCKS = Options(formulation="blocks")


def models(town: str, size: Size, count: int) -> list:
    """The first random trips of this size, whatever becomes of them."""
    roads = load(town)
    found = (model for seed in range(SEED, SEED + 9) for model in small_trips(roads, size, seed))
    return list(islice((model for model in found if model.spins >= size.least_spins), count))


def circuit(model: Ising, turns: np.ndarray, angles: np.ndarray):
    """Split steps as gates. Cirq's first qubit is the highest bit, and its |0⟩ has Z = +1, which is our spin down."""
    import cirq

    qubits = cirq.LineQubit.range(model.spins)[::-1]
    pairs = np.argwhere(np.triu(model.couplings))
    gates = [cirq.H(qubit) for qubit in qubits]
    for turn, angle in zip(turns, angles, strict=True):
        gates += [cirq.ZZ(qubits[i], qubits[j]) ** (-4 * turn * model.couplings[i, j]) for i, j in pairs]
        gates += [
            cirq.rz(2 * math.tau * turn * bias)(qubit)
            for qubit, bias in zip(qubits, model.biases, strict=True)
        ]
        gates += [cirq.rx(-2 * angle)(qubit) for qubit in qubits]
    return cirq.Circuit(gates)


def run_qsim(gates, threads: int, fused: int) -> tuple[float, np.ndarray]:
    """The seconds in its compiled code alone, without Cirq's translation of the circuit; and the probabilities."""
    import qsimcirq

    simulate, seconds = qsimcirq.qsim.qsim_simulate_fullstate, []

    def timed(*arguments):
        start = time.perf_counter()
        state = simulate(*arguments)
        seconds.append(time.perf_counter() - start)
        return state

    simulator = qsimcirq.QSimSimulator(qsimcirq.QSimOptions(max_fused_gate_size=fused, cpu_threads=threads))
    with patch.object(qsimcirq.qsim, "qsim_simulate_fullstate", timed):
        state = simulator.simulate_into_1d_array(gates)[1]
    return seconds[0], np.abs(state) ** 2


def run_ours(bqm: dimod.BQM, nanoseconds: float, threads: int):
    """The seconds of the whole call, with the coarser runs that check it; the result; and all the steps taken."""
    done = []
    start = time.perf_counter()
    evolution = routing.SchrodingerSampler().evolve(
        bqm, nanoseconds / 1000, num_threads=threads, progress=lambda steps, _: done.append(steps)
    )
    return time.perf_counter() - start, evolution, done[-1]


def speed_rows() -> Iterator[list[object]]:
    """qsim is given the steps of our last run, so it has the same accuracy and none of the checking."""
    run_ours(dimod.BQM(17, "SPIN"), 0.01, 1)
    for spins, nanoseconds in ANNEALS:
        bqm = models("blacksburg", Size(BLOCKS, spins, spins), 1)[0].bqm
        model = Ising.from_bqm(bqm, auto_scale=True)
        ours = {threads: run_ours(bqm, nanoseconds, threads) for threads in (1, 2)}
        steps = Steps.first_guess(model, Schedule(), nanoseconds, np.ones(1)).refined(1.5)
        assert len(steps) == ours[1][1].steps, "the first refinement was expected to be the last"
        turns, angles = steps.turns_and_angles(0, len(steps))
        short, whole = circuit(model, turns[:3], angles[:3]), circuit(model, turns, angles)
        for threads, (seconds, evolution, all_steps) in ours.items():
            fused = min(FUSED_QUBITS, key=lambda fused: run_qsim(short, threads, fused)[0])
            theirs, probabilities = run_qsim(whole, threads, fused)
            yield [
                *(
                    spins,
                    f"{nanoseconds:g} ns",
                    threads,
                    f"{len(steps):,}",
                    f"{seconds:.2f} s",
                    f"{theirs:.1f} s",
                ),
                f"{theirs / seconds:.1f}",
                f"{1000 * seconds / all_steps:.2g} ms",
                f"{1000 * theirs / len(steps):.3g} ms, fusing {fused}",
                f"{np.abs(probabilities - evolution.probabilities[-1]).sum() / 2:.0e}",
            ]


def chance_rows() -> Iterator[list[object]]:
    for town in ("blacksburg",):
        outcomes = [Outcomes(model) for model in models(town, Size(BLOCKS, 12, 16), TRIPS)]
        table = np.array(
            [
                [
                    *map(each.annealed_chance, NANOSECONDS),
                    *map(each.control_chances().get, ("sa", "greedy", "random")),
                ]
                for each in outcomes
            ]
        )
        metres = np.median([each.shortest_cost for each in outcomes])
        for name, summary in (("median", np.median), ("mean", np.mean), ("worst", np.min)):
            yield [
                f"{town}, {len(table)} trips of about {metres:.0f} m: {name}",
                *(f"{x:.1%}" for x in summary(table, axis=0)),
            ]


def main(parts: list[str]) -> None:
    print(processor())
    if "speed" in parts:
        headings = ["Spins", "Anneal", "Cores", "Steps", "Ours", "qsim", "Ratio", "Our step", "qsim's step"]
        print_table([*headings, "Total variation between them"], speed_rows())
    if "chances" in parts:
        times = [f"{time} ns" for time in NANOSECONDS]
        print_table(
            ["One read is shortest", *times, "Simulated annealing", "Descent", "Random bits"], chance_rows()
        )


if __name__ == "__main__":
    main(sys.argv[1:] or ["speed", "chances", "trips"])
