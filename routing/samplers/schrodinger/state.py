"""The state vector: its memory, and the threads that step it."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil

from routing.samplers.annealing import ParameterError
from routing.samplers.schrodinger import kernel
from routing.samplers.schrodinger.hamiltonian import Ising
from routing.support.arrays import Array

_WORKING_BYTES = 24  # for each state: amplitude, energy, and room to measure it and to draw reads
_SNAPSHOT_BYTES = 4
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_BLOCKS_PER_THREAD = 2  # less work than this in a step does not repay a thread
_DITHER = 2.0**-22  # in half turns; a few of the smallest steps between floats near 1
_CACHE_LINE = 64


def free_bytes() -> int:
    limits = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # there is none, or it says "max"
            limits.append(int(Path(path).read_text()) - psutil.Process().memory_info().rss)
    return min(limits)


def most_spins(bytes_per_state: int) -> int:
    """That fit in the memory that is free now."""
    return max(free_bytes() // bytes_per_state, 1).bit_length() - 1


def most_spins_to_sample(snapshots: int = 1) -> int:
    return most_spins(_WORKING_BYTES + _SNAPSHOT_BYTES * snapshots)


def check_memory(spins: int, snapshots: int) -> None:
    if spins > (most := most_spins_to_sample(snapshots)):
        fewer = " or ask for fewer values of s" if spins <= most_spins_to_sample() else ""
        raise ParameterError(
            f"The model has {spins:,} spins, but each one doubles the state vector, and at most {most} fit in "
            f"the {free_bytes() / 1e9:.1f} GB of free memory; give a smaller model{fewer}."
        )


class StateVector:
    """A model's amplitudes, laid out for the kernel. Idle spins fill up a model that is too small for it."""

    def __init__(self, model: Ising, pool: Executor, threads: int) -> None:
        self._model_size = 2**model.spins
        self._spins = max(model.spins, kernel.FIRST_SPINS)
        self.size = 2**self._spins
        self._blocks = max(self.size >> kernel.BLOCK_SPINS, 1)
        self._pool = pool
        self._threads = max(min(threads, self._blocks // _BLOCKS_PER_THREAD), 1)
        self._energies = _aligned_floats(self.size)
        self._energies.reshape(-1, self._model_size)[:] = model.energies()
        self._floats = _aligned_floats(2 * self.size)
        self._rows = self._floats.reshape(-1, 2, kernel.LANES)
        self._rng = np.random.default_rng(0)

    def start(self) -> None:
        """The even superposition, in the kernel's variables: each spin that is up multiplies by −i."""
        first = (-1j) ** np.bitwise_count(np.arange(kernel.LANES)) / np.sqrt(self.size)
        self._rows[0] = first.real, first.imag
        for spin in range(self._spins - kernel.LANE_SPINS):
            down, up = self._rows[: 2**spin], self._rows[2**spin : 2 ** (spin + 1)]
            up[:, 0], up[:, 1] = down[:, 1], -down[:, 0]

    def step(self, turns: Array, angles: Array) -> None:
        """For each pair in turn, applies exp(2πi · turns · energy) and then exp(i · angle · ΣX)."""
        tangents = np.tan(angles).astype(np.float32)
        scales = (1 + tangents.astype(float) ** 2) ** (-self._spins / 2)
        # A phase that all states share changes no probability. A new one at each step keeps rounding errors from
        # adding up: the shift varies those of the sine and cosine, and the dither those of adding the shift.
        shifts, dithers = self._rng.random((2, len(turns)))
        steps = np.column_stack((2 * turns, _DITHER * dithers, shifts, scales, tangents)).astype(np.float32)
        if self._blocks == 1:
            kernel.step_blocks(self._floats, self._energies, self._spins, steps, 0, 1)
            return
        for step, tangent in zip(steps[:, None], tangents, strict=True):
            self._share(kernel.step_blocks, (self._floats, self._energies, self._spins, step), self._blocks)
            self._share(kernel.rotate_columns, (self._floats, self._spins, tangent), kernel.COLUMNS)

    def probabilities(self) -> Array:
        squares = np.einsum("rpl,rpl->rl", self._rows, self._rows).ravel()
        if self._model_size < self.size:
            squares = squares.reshape(-1, self._model_size).sum(axis=0)
        squares /= np.float32(squares.sum(dtype=float))
        return squares

    def _share(self, function: Callable[..., None], arguments: tuple[object, ...], parts: int) -> None:
        """Each thread takes a run of the parts. They do not overlap, so the threads' number changes no result."""
        own, *others = pairwise(parts * thread // self._threads for thread in range(self._threads + 1))
        jobs = [self._pool.submit(function, *arguments, *run) for run in others]
        function(*arguments, *own)
        for job in jobs:
            job.result()


def _aligned_floats(count: int) -> Array:
    """So that no row straddles two cache lines."""
    spare = np.empty(count + _CACHE_LINE // 4, np.float32)
    skip = -spare.ctypes.data % _CACHE_LINE // 4
    return spare[skip : skip + count]
