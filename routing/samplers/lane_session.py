"""A session on our own kernel, with no dimod in between."""

from collections.abc import Callable
from functools import lru_cache
from itertools import product

import numpy as np

from routing.samplers import kernel
from routing.samplers.job import LARGEST_BIAS_CHANGE, Anneal
from routing.samplers.lanes import Couplings, HalvedReads, Reads, Samples
from routing.support.arrays import LANES, Array
from routing.support.cores import TWO_CORES_FROM
from routing.support.model import Model

_UPDATES_PER_CALL = 8_000_000  # the kernel returns this often, so that it can be interrupted


class LaneSession:
    """Our kernel, with its states left in place from one round to the next."""

    def __init__(
        self,
        model: Model,
        anneal: Anneal,
        states: Array,
        rng: np.random.Generator,
        must_stop: Callable[[], bool],
    ) -> None:
        largest = np.abs(model.linear).max() + LARGEST_BIAS_CHANGE
        self._couplings = Couplings(len(model.linear), model.rows, model.columns, model.values, largest)
        kind = HalvedReads if len(model.linear) >= TWO_CORES_FROM else Reads
        blocks = [kind(self._couplings, block, int(rng.integers(2**63))) for block in states]
        betas = self._couplings.unit * _betas(anneal.temperatures or (1.0, 1.0), anneal.sweeps)
        sweeps = max(1, _UPDATES_PER_CALL // len(model.linear))
        parts = [betas[first : first + sweeps] for first in range(0, len(betas), sweeps)]
        self._calls = list(product(blocks, parts))
        self._biases = np.zeros(len(model.linear), np.int32)
        self._samples = Samples(states, np.ones(len(states) * LANES, np.int64))
        self._must_stop = must_stop

    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        movable = np.arange(len(linear), dtype=np.uint32) if movable is None else movable
        kernel.round_biases(linear, self._couplings.unit, movable, self._biases)
        for index, (block, betas) in enumerate(self._calls):
            if index and self._must_stop():
                break
            block.anneal(self._biases, betas, movable)
        return self._samples


@lru_cache(maxsize=8)
def _betas(temperatures: tuple[float, float], sweeps: int) -> Array:
    """A single sweep is a cold one."""
    hot, cold = temperatures
    return np.geomspace(1 / cold, 1 / hot, sweeps)[::-1]
