"""Fig. 6: the energies that a solver reads from the hop model, at several anneal lengths."""

import secrets
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from routing.paper import example
from routing.paper.spectrum import Progress, every_state, quiet
from routing.qubo.formulation import Formulation
from routing.samplers.catalog import make_solver
from routing.samplers.chip import cost
from routing.samplers.job import Anneal, Job
from routing.samplers.lanes import Samples, unpack
from routing.samplers.options import SamplerOptions
from routing.samplers.solver import Solver
from routing.solve.options import Options
from routing.support.errors import AllowanceSpentError, SolverError
from routing.support.model import Model

if TYPE_CHECKING:
    from routing.samplers.chip.solver import ChipSolver

READS = 2000
SWEEPS = (1, 10, 100, 1000)
NANOSECONDS = (0.1, 1, 10, 100)
MICROSECONDS = (1, 20, 500, 2000)  # the span that the paper tried
_ANY_CHIP_MICROSECONDS = 20.0  # holds until the chip's own range is known


def qpu_seconds(options: Options) -> float:
    """The access time of all the jobs, from published timings."""
    return sum(cost.job_seconds(options.reads or READS, length) for length in MICROSECONDS)


def describe_estimate(options: Options) -> str:
    return (
        f"Estimated QPU access time for all {len(MICROSECONDS)} anneal lengths: "
        f"about {qpu_seconds(options):.2g} s, capped at {options.cap_seconds:g} s."
    )


def check_cap(options: SamplerOptions, needed: float) -> None:
    """Refuses before the first job, so that no time is spent on half a figure."""
    if needed > options.cap_seconds:
        raise AllowanceSpentError(
            f"The histograms need about {needed:.2g} s of QPU time, over the cap of "
            f"{options.cap_seconds:g} s; raise the QPU time or lower the reads."
        )


def sample_energies(options: Options, progress: Progress = quiet) -> dict[str, Any]:
    """One solver runs every length, so one cap holds over them all."""
    reads = options.reads or READS
    seed = secrets.randbelow(2**31) if options.seed is None else options.seed
    options = replace(options, reads=reads, seed=seed, anneal_time=_ANY_CHIP_MICROSECONDS)
    if options.solver == "qpu-sim" and options.qpu_time is None:  # simulated time is free
        options = replace(options, qpu_time=2 * qpu_seconds(options))
    formulation = example.annealed("hop")
    model = formulation.build(formulation.paper_penalty())
    runs: list[dict[str, Any]] = []
    warnings = []
    with closing(make_solver(options, lambda: False)) as solver:
        given = model.divided(formulation.paper_penalty()) if solver.is_chip else model
        unit, lengths = _anneal_lengths(solver, qubits=formulation.size, reads=reads)
        for length in lengths:
            progress(f"Taking {reads:,} reads" + (f" of {length:,} {unit}" if unit else ""))
            anneal = Anneal(
                reads=reads, sweeps=int(length), microseconds=length / 1000 if unit == "ns" else length
            )
            try:
                samples = solver.sample([Job(given, anneal)])[0]
            except SolverError as error:
                if not runs:
                    raise
                warnings.append(f"{error} The longer anneals are missing.")  # the rest is already paid for
                break
            runs.append({"length": length if unit else None, **_histogram(formulation, model, samples)})
        report = solver.report()
    if report:
        del report["anneal_time"]  # each run has its own
    return {
        "solver": options.solver_name,
        "description": options.solver_entry.description,
        "chip": report,
        "seed": seed,
        "unit": unit,
        "runs": runs,
        "warnings": warnings,
    }


def _anneal_lengths(solver: Solver, *, qubits: int, reads: int) -> tuple[str | None, tuple[float, ...]]:
    """Their unit, and the lengths. A solver that does not anneal gets one, with no unit."""
    if solver.is_chip:
        return "µs", _chip_lengths(cast("ChipSolver", solver), qubits, reads)
    if solver.options.solver_entry.is_schrodinger:
        return "ns", NANOSECONDS
    if "num_sweeps" in solver.listed:
        return "sweeps", SWEEPS
    return None, (1,)


def _chip_lengths(chip: "ChipSolver", qubits: int, reads: int) -> tuple[float, ...]:
    """The lengths brought within the chip's range, once its own timings show that they fit the cap."""
    shortest, longest = chip.chip.properties.get("annealing_time_range", (0.0, np.inf))
    lengths = tuple(dict.fromkeys(min(max(length, shortest), longest) for length in MICROSECONDS))
    check_cap(chip.options, sum(chip.access_seconds(reads, length, qubits) for length in lengths))
    return lengths


def _histogram(formulation: Formulation, model: Model, samples: Samples) -> dict[str, Any]:
    """Energies keep the model's constant, so a route's energy is its cost."""
    real = samples.counts > 0
    rows, row_of = np.unique(unpack(samples.states)[real], axis=0, return_inverse=True)
    counts = np.bincount(row_of.ravel(), samples.counts[real])
    energies = model.energies(rows)
    shares = counts / counts.sum()
    distinct, energy_of = np.unique(energies, return_inverse=True)
    return {
        "reads": int(counts.sum()),
        "best_share": float(shares[energies == model.energies(every_state(formulation.size)).min()].sum()),
        "route_share": float(shares[[formulation.decode(row) is not None for row in rows]].sum()),
        "mean_energy": float(shares @ energies),
        "energies": distinct.tolist(),
        "counts": np.bincount(energy_of, counts).astype(int).tolist(),
    }
