"""Models and reads in the form that the kernel works on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from routing.samplers import kernel
from routing.support.arrays import LANES, Array
from routing.support.compiled import compiled
from routing.support.cores import side_by_side

_LARGEST_FIELD_BITS = 30
_LOWER, _UPPER, _BORDER = range(3)


class Couplings:
    """A binary model's couplers in compressed rows, as whole multiples of `unit`."""

    def __init__(self, size: int, rows: Array, columns: Array, values: Array, largest_bias: float) -> None:
        sizes = np.abs(values)
        pulls = np.bincount(rows, sizes, size) + np.bincount(columns, sizes, size)
        reach = pulls.max(initial=0.0) + largest_bias
        # A power of two keeps whole-number models, and so their ties, exact.
        self.unit = 2.0 ** math.ceil(math.log2(reach) - _LARGEST_FIELD_BITS) if reach > 0 else 1.0
        self.size = size
        rows, columns = (np.ascontiguousarray(ends, np.int64) for ends in (rows, columns))
        self.arrays = kernel.link_up(size, rows, columns, self.whole(values))

    def whole(self, values: Array) -> Array:
        return np.rint(values / self.unit).astype(np.int32)


class Reads:
    """LANES reads that keep their state between calls. Bit k of `states[v]` is variable v in read k."""

    def __init__(self, couplings: Couplings, states: Array, seed: int) -> None:
        self.couplings = couplings
        self.states = states
        self._generator = kernel.new_generator(seed)
        length = couplings.size * LANES
        spare = np.zeros(length + LANES, np.int32)
        skip = -spare.ctypes.data % (4 * LANES) // 4  # keep each field within one cache line
        self._fields = spare[skip : skip + length]
        kernel.fill_fields(*couplings.arrays, states, self._fields)

    def anneal(self, biases: Array, betas: Array, variables: Array) -> None:
        """`biases` are in the couplings' unit, and `betas` per unit. Only `variables` may flip."""
        self._sweep(biases, betas, variables, self._generator)

    def _sweep(self, biases: Array, betas: Array, variables: Array, generator: tuple[Array, Array]) -> None:
        kernel.sweep(*self.couplings.arrays, biases, betas, variables, self.states, self._fields, *generator)


class HalvedReads(Reads):
    """Reads of a large model, whose lower and upper halves are annealed side by side.

    Variables with a neighbour in the other half are annealed afterwards, so the halves never touch the same field.
    They are few if neighbours have near numbers.
    """

    def __init__(self, couplings: Couplings, states: Array, seed: int) -> None:
        super().__init__(couplings, states, seed)
        self._parts = _parts(*couplings.arrays[:2])
        seeds = np.random.default_rng(seed).integers(2**63, size=3).tolist()
        self._generators = [kernel.new_generator(each) for each in seeds]

    def anneal(self, biases: Array, betas: Array, variables: Array) -> None:
        def sweep(part: int) -> None:
            self._sweep(biases, betas, _in_part(variables, self._parts, part), self._generators[part])

        side_by_side(lambda: sweep(_LOWER), lambda: sweep(_UPPER), size=self.couplings.size)
        sweep(_BORDER)


@compiled
def _parts(starts: Array, neighbours: Array) -> Array:
    size = len(starts) - 1
    parts = np.empty(size, np.uint8)
    for variable in range(size):
        is_upper, is_border = variable >= size // 2, False
        for link in range(starts[variable], starts[variable + 1]):
            is_border |= (neighbours[link] >= size // 2) != is_upper
        parts[variable] = _BORDER if is_border else _UPPER if is_upper else _LOWER
    return parts


@compiled
def _in_part(variables: Array, parts: Array, part: int) -> Array:
    chosen, count = np.empty(len(variables) + 1, np.uint32), 0
    for variable in variables:
        chosen[np.uint64(count)] = variable
        count += parts[variable] == part
    return chosen[:count]


def pack(samples: Array) -> Array:
    """Rows of 0 and 1 to one row of states for each LANES of them. Spare lanes are all off."""
    padded = np.zeros((-(-len(samples) // LANES) * LANES, samples.shape[1]), np.uint32)
    padded[: len(samples)] = samples
    blocks = padded.reshape(len(padded) // LANES, LANES, samples.shape[1])
    return np.bitwise_or.reduce(blocks << np.arange(LANES, dtype=np.uint32)[:, None], axis=1)


def unpack(states: Array) -> Array:
    bits = (states[:, None, :] >> np.arange(LANES, dtype=np.uint32)[:, None]) & 1
    return bits.astype(np.int8).reshape(len(states) * LANES, states.shape[1])


_BYTE_BITS = ((np.arange(256) >> np.arange(8)[:, None]) & 1).astype(float)


@dataclass(frozen=True)
class Samples:
    """Packed reads, and how often each occurred. Spare lanes occurred no times."""

    states: Array
    counts: Array
    snapshots: Sequence[Array] = ()  # the same reads' states at evenly spaced moments of the anneal
    broken_chains: Array | None = None  # on a chip, the share of them in each read

    @classmethod
    def from_rows(
        cls,
        rows: Array,
        counts: Array,
        *,
        snapshots: Sequence[Array] = (),
        broken_chains: Array | None = None,
    ) -> "Samples":
        padded = np.append(counts, np.zeros(-len(counts) % LANES, np.int64))
        return cls(pack(rows), padded, snapshots, broken_chains)

    @cached_property
    def shares(self) -> Array:
        """For each block, each byte of a state and each value of that byte, the share of the reads it marks."""
        return (self.counts / self.counts.sum()).reshape(-1, 2, 8) @ _BYTE_BITS

    def row(self, read: int) -> Array:
        return (self.states[read // LANES] >> (read % LANES)) & 1
