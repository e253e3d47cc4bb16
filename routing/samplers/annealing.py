"""Simulated annealing of any dimod model."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from numbers import Integral
from queue import Empty, SimpleQueue
from typing import Any

import dimod
import numpy as np

from routing.samplers.lanes import Couplings, Reads, pack, unpack
from routing.support.arrays import LANES, Array
from routing.support.cores import usable_cores
from routing.support.errors import RoutingError

_UPDATES_PER_CALL = 16_000_000  # the kernel returns this often, so that it can be interrupted
_UPDATES_PER_THREAD = 200_000  # less work than this does not repay a thread


class ParameterError(RoutingError, ValueError):
    """A sampler parameter is out of range."""


class AnnealingSampler(dimod.Sampler):
    """Single-flip Metropolis annealing, with reads side by side in vector lanes and across threads."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        names = ("num_reads", "num_sweeps", "beta_range", "seed", "initial_states", "num_threads")
        return {name: [] for name in (*names, "num_snapshots", "interrupt_function")}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int | None = None,
        num_sweeps: int = 1000,
        beta_range: Sequence[float] | None = None,
        seed: int | None = None,
        *,
        initial_states: Any = None,
        num_threads: int | None = None,
        num_snapshots: int = 0,
        interrupt_function: Callable[[], bool] | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Anneal `num_reads` reads, each for `num_sweeps` passes over the variables.

        Parameters
        ----------
        bqm : dimod.BinaryQuadraticModel
        num_reads : int, optional
            By default one, or one for each of `initial_states`.
        num_sweeps : int
        beta_range : pair of floats, optional
            The first and last inverse temperature, between which it moves geometrically. The default suits the biases.
        seed : int, optional
            It gives the same samples for any `num_threads`.
        initial_states : samples-like, optional
            Reads start from these and, beyond them, from random states.
        num_threads : int, optional
            By default, every core that the process may use.
        num_snapshots : int
            Keep the reads at this many evenly spaced sweeps, the first at the start, in `info["snapshots"]`.
            Bit k of its entry [snapshot, block, variable] is read 16 × block + k. The samples are the same.
        interrupt_function : callable, optional
            Once it returns true, the reads are returned as they stand.

        Returns
        -------
        dimod.SampleSet
            `info["beta_range"]` is the range that was used.

        Raises
        ------
        RoutingError
            Also a ValueError, if an argument is out of range. An unknown one gives a warning, as dimod asks.
        """
        self.remove_unknown_kwargs(**unknown)
        for name, value, least in (
            ("num_reads", num_reads, 1),
            ("num_sweeps", num_sweeps, 0),
            ("seed", seed, 0),
            ("num_threads", num_threads, 1),
            ("num_snapshots", num_snapshots, 0),
        ):
            if value is not None and not (isinstance(value, Integral) and value >= least):
                raise ParameterError(f"{name} is {value!r}; give a whole number of at least {least}.")
        labels = list(bqm.variables)
        given = _initial_bits(initial_states, labels)[:num_reads]
        num_reads = num_reads or len(given) or 1
        binary = bqm.change_vartype(dimod.BINARY, inplace=False)
        linear, quadratic, *_ = binary.to_numpy_vectors(labels)
        linear, (rows, columns, values) = linear.astype(float), quadratic
        rows, columns, values = rows.astype(np.int64), columns.astype(np.int64), values.astype(float)
        if not (np.isfinite(linear).all() and np.isfinite(values).all()):
            raise ParameterError("The model has a bias that is not finite; give finite biases.")
        if beta_range is None:
            beta_range = _default_betas(linear, rows, columns, values)
        betas = _schedule(beta_range, 1000 if num_sweeps is None else num_sweeps)

        rng = np.random.default_rng(seed)
        states = rng.integers(2**LANES, size=(-(-num_reads // LANES), len(labels)), dtype=np.uint32)
        if len(given):
            bits = unpack(states)
            bits[: len(given)] = given
            states = pack(bits)
        couplings = Couplings(len(labels), rows, columns, values, np.abs(linear).max(initial=0.0))
        seeds = rng.integers(2**63, size=len(states))
        snapshots = _anneal(
            couplings,
            linear,
            betas,
            states,
            seeds,
            threads=num_threads or usable_cores(),
            snapshot_count=num_snapshots or 0,
            interrupted=interrupt_function or (lambda: False),
        )
        samples = unpack(states)[:num_reads]
        if bqm.vartype is dimod.SPIN:
            samples = 2 * samples - 1
        info: dict[str, Any] = {"beta_range": [float(beta) for beta in beta_range]}
        if num_snapshots:
            info["snapshots"] = snapshots
        return dimod.SampleSet.from_samples_bqm((samples, labels), bqm, info=info, sort_labels=False)


def _anneal(
    couplings: Couplings,
    linear: Array,
    betas: Array,
    states: Array,
    seeds: Array,
    *,
    threads: int,
    snapshot_count: int,
    interrupted: Callable[[], bool],
) -> Array:
    """Anneals `states` in place, and returns the snapshots.

    Each block of lanes has its own seed, so it does not matter which thread takes it.
    """
    biases, betas = couplings.whole(linear), betas * couplings.unit
    sweeps_per_call = max(1, _UPDATES_PER_CALL // (couplings.size + len(couplings.arrays[1]) + 1))
    variables = np.arange(couplings.size, dtype=np.uint32)
    abandoned = threading.Event()

    snapshot_sweeps = np.arange(snapshot_count) * len(betas) // max(snapshot_count, 1)
    snapshots = np.repeat(states[None], snapshot_count, axis=0)
    pauses = sorted({*range(0, len(betas), sweeps_per_call), *snapshot_sweeps.tolist(), len(betas)})
    blocks_left = SimpleQueue[int]()
    for block in range(len(states)):
        blocks_left.put(block)

    def run() -> None:
        with suppress(Empty):
            while not abandoned.is_set():
                block = blocks_left.get_nowait()
                reads = Reads(couplings, states[block], int(seeds[block]))
                for first, last in pairwise(pauses):
                    if abandoned.is_set() or interrupted():
                        abandoned.set()
                        break
                    reads.anneal(biases, betas[first:last], variables)
                    if snapshot_count:
                        snapshots[snapshot_sweeps >= last, block] = reads.states

    threads = max(1, min(threads, len(states), states.size * len(betas) // _UPDATES_PER_THREAD))
    with ThreadPoolExecutor(threads) as pool:
        try:
            others = [pool.submit(run) for _ in range(threads - 1)]
            run()
            for other in others:
                other.result()
        finally:
            abandoned.set()
    return snapshots


def _initial_bits(initial_states: Any, labels: list[Any]) -> Array:
    if initial_states is None:
        return np.empty((0, len(labels)), np.int8)
    values, given = dimod.as_samples(initial_states)
    if set(given) != set(labels) or not np.isin(values, (-1, 0, 1)).all():
        raise ParameterError(
            "initial_states must give 0 and 1, or -1 and 1, for exactly the model's variables."
        )
    column = {label: position for position, label in enumerate(given)}
    return values[:, [column[label] for label in labels]] > 0


def _schedule(beta_range: Sequence[float], sweeps: int) -> Array:
    try:
        hot, cold = map(float, beta_range)
    except (TypeError, ValueError):
        hot = cold = math.nan
    if not (0 <= hot < math.inf and 0 <= cold < math.inf):
        raise ParameterError(
            f"beta_range is {beta_range!r}; give two finite numbers of at least 0, hot then cold."
        )
    if sweeps == 1:
        return np.array([cold])
    return np.geomspace(hot, cold, sweeps) if hot and cold else np.linspace(hot, cold, sweeps)


def _default_betas(linear: Array, rows: Array, columns: Array, values: Array) -> tuple[float, float]:
    """From where a typical stiff variable still flips often, to where the smallest bias is frozen."""
    ends, both = np.append(rows, columns), np.append(values, values)
    spin_bias = np.abs(linear / 2 + np.bincount(ends, both, len(linear)) / 4)
    sizes = np.append(spin_bias, np.abs(values) / 4)
    if not sizes.any():
        return 1.0, 1.0
    stiffness = spin_bias + np.bincount(ends, np.abs(both), len(linear)) / 4
    smallest = sizes[sizes > sizes.max() * 1e-9].min()
    alike = int(np.count_nonzero((sizes > 0) & (sizes < 2 * smallest)))
    return math.log(2) / (2 * stiffness.max()), math.log(100 * min(alike, len(linear))) / (2 * smallest)
