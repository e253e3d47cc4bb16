"""The Schrödinger sampler: its speed beside Google's qsim, and what it finds on real trips.

python benchmarks/quantum.py [speed] [chances] [trips] [view [PICTURE.png]]
"""

import math
import sys
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from unittest.mock import patch

import dimod
import numpy as np
from common import SEED, load, print_table, processor

import routing
from routing.quantum.examples import Size, small_trips
from routing.quantum.outcomes import Outcomes
from routing.samplers.schrodinger.evolution import Steps
from routing.samplers.schrodinger.hamiltonian import Ising, Schedule
from routing.solve.options import Options

sys.path.append(str(Path(__file__).parent.parent))
from tests.page.browser import Visitor, chromium, served
from tests.towns import trips

ANNEALS = ((20, 5.0), (24, 0.5))  # spins and nanoseconds
FUSED_QUBITS = (2, 3, 4, 5)  # qsim is timed at whichever is fastest
NANOSECONDS = (1, 5, 30, 100)
TRIPS = 20
BLOCKS = Options(formulation="blocks")
# In the page, as Playwright's own waiting would count too.
TIME_THE_VIEW = """async () => {
    const start = performance.now();
    const drawn = async (isReady) => {
        while (!isReady()) await new Promise(requestAnimationFrame);
        await new Promise(requestAnimationFrame);
        return (performance.now() - start) / 1000;
    };
    document.querySelector("#view-choice [value=quantum]").click();
    const playing = await drawn(() => !document.querySelector("#view-quantum .readout").hidden);
    return [playing, await drawn(() => !page.state.news.isBusy)];
}"""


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
    table = []
    for model in models("blacksburg", Size(BLOCKS, 12, 16), TRIPS):
        outcomes = Outcomes(model)
        controls = outcomes.control_chances()
        table.append(
            [*map(outcomes.annealed_chance, NANOSECONDS), *map(controls.get, ("sa", "greedy", "random"))]
        )
    for name, summary in (("Median trip", np.median), ("Mean", np.mean), ("Worst", np.min)):
        yield [name, *(f"{chance:.1%}" for chance in summary(table, axis=0))]


def trip_rows() -> Iterator[list[object]]:
    """An anneal of no length leaves the even superposition, so its reads are random bits in the same search."""
    town = load("blacksburg")
    for name, microseconds in (("30 ns", None), ("Random bits", 1e-9)):
        results = [
            routing.compare(town, *ends, solver="schrodinger", anneal_time=microseconds, seed=SEED)
            for ends in trips(town, TRIPS, SEED)
        ]
        seconds = [result.annealed.seconds for result in results]
        pieces = np.median([len(result.to_dict()["pieces"]) for result in results])
        shortest = f"{sum(result.gap < 1e-9 for result in results)} of {TRIPS}"
        yield [name, shortest, f"{pieces:.0f}", f"{np.median(seconds):.1f} s", f"{max(seconds):.1f} s"]


def view_rows(picture: str | None) -> Iterator[list[object]]:
    """From the click on a page that has settled, with a server that has not yet shown the view."""
    with served("routing", "app", "--no-browser", "--port") as address, chromium() as browser:
        visitor = Visitor(browser, f"{address}?solvers=sa").settled()
        playing, whole = visitor.app.evaluate(TIME_THE_VIEW)
        yield ["The map is playing", f"{playing:.1f} s"]
        yield ["Both charts are whole", f"{whole:.1f} s"]
        if picture:
            visitor.field("Moment of the anneal").fill("250")
            visitor.page.screenshot(path=picture)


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
    if "trips" in parts:
        print_table(["Anneal", "Shortest", "Median pieces", "Median time", "Longest"], trip_rows())
    if "view" in parts:
        picture = next((part for part in parts if part.endswith(".png")), None)
        print_table(["The view's example", "After"], view_rows(picture))


if __name__ == "__main__":
    main(sys.argv[1:] or ["speed", "chances", "trips", "view"])
