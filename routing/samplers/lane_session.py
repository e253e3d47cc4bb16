"""A session on our own kernel, with no dimod in between."""

from collections.abc import Callable

import numpy as np

from routing.samplers.lanes import Couplings, Reads, Samples
from routing.samplers.session import LARGEST_BIAS_CHANGE, Anneal
from routing.support.arrays import LANES, Array
from routing.support.model import Model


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
        self._blocks = [Reads(self._couplings, block, int(rng.integers(2**63))) for block in states]
        hot, cold = anneal.temperatures or (1.0, 1.0)
        self._betas = self._couplings.unit / hot * (hot / cold) ** np.linspace(1, 0, anneal.sweeps)[::-1]
        self._sweeps_per_call = max(1, 4_000_000 // len(model.linear))
        self._samples = Samples(states, np.ones(len(states) * LANES, np.int64))
        self._must_stop = must_stop

    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        biases = self._couplings.whole(linear)
        movable = np.arange(len(linear), dtype=np.uint32) if movable is None else movable
        for index, block in enumerate(self._blocks):
            for first in range(0, len(self._betas), self._sweeps_per_call):
                if not (index + first and self._must_stop()):
                    block.anneal(biases, self._betas[first : first + self._sweeps_per_call], movable)
        return self._samples
