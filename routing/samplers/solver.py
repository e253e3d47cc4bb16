"""One face for every sampler."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import dimod
import numpy as np

from routing.samplers.annealing import AnnealingSampler
from routing.samplers.lane_session import LaneSession
from routing.samplers.lanes import Samples, unpack
from routing.samplers.options import SamplerOptions
from routing.samplers.session import Anneal, Session
from routing.support.arrays import LANES, Array
from routing.support.errors import SolverError, first_line
from routing.support.model import Model

_MOST_UNASKED_READS = 64


class Solver:
    """Any dimod sampler. It is given only the parameters that it lists."""

    is_chip = False
    default_budget: int | None = None

    def __init__(
        self,
        sampler: Any,
        options: SamplerOptions,
        must_stop: Callable[[], bool],
        *,
        warm: bool = True,
        fixed_temperature: float | None = None,
    ) -> None:
        self.sampler = sampler
        self.options = options
        self.must_stop = must_stop
        self._fixed_temperature = fixed_temperature
        self.listed = set(getattr(sampler, "parameters", None) or ())
        self.keeps_states = warm and "initial_states" in self.listed
        self.rng = np.random.default_rng(options.seed)

    def open(self, model: Model, anneal: Anneal, positions: Array, states: Array | None = None) -> Session:
        """`positions` say where the variables lie; a warm anneal starts from `states`, or from all off."""
        anneal = replace(
            anneal, reads=self.options.reads or anneal.reads, sweeps=self.options.sweeps or anneal.sweeps
        )
        if anneal.warm and states is None:
            states = np.zeros((-(-anneal.reads // LANES), len(model.linear)), np.uint32)
        if self._fixed_temperature is not None:
            anneal = replace(anneal, temperatures=(self._fixed_temperature, self._fixed_temperature))
        if anneal.warm and states is not None and type(self.sampler) is AnnealingSampler:
            return LaneSession(model, anneal, states, self.rng, self.must_stop)
        return _DimodSession(self, model, anneal, states if anneal.warm else None)

    def report(self) -> dict[str, Any] | None:
        """What a chip did."""
        return None

    def close(self) -> None:
        pass


class _DimodSession:
    def __init__(self, solver: Solver, model: Model, anneal: Anneal, states: Array | None) -> None:
        self._solver, self._model, self._anneal = solver, model, anneal
        self._rows = None if states is None else unpack(states)[: anneal.reads]

    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        solver, anneal, labels = self._solver, self._anneal, range(len(linear))
        offered = {
            "num_reads": anneal.reads,
            "num_sweeps": anneal.sweeps,
            "beta_range": anneal.temperatures and [1 / temperature for temperature in anneal.temperatures],
            "seed": int(solver.rng.integers(2**31 - 1)),
            "initial_states": None if self._rows is None else (self._rows, labels),
            "interrupt_function": solver.must_stop,
        }
        parameters = {
            name: value for name, value in offered.items() if name in solver.listed and value is not None
        }
        try:
            answer = solver.sampler.sample(replace(self._model, linear=linear).to_bqm(), **parameters)
            record = answer.record
            columns = [answer.variables.index(label) for label in labels]
        except (
            ArithmeticError,
            OSError,
            RuntimeError,
            ValueError,
            MemoryError,
            dimod.exceptions.BinaryQuadraticModelStructureError,
        ) as error:
            raise SolverError(
                f"The solver {solver.options.solver_name} failed on a model of {len(linear):,} variables "
                f"({first_line(error)}); try a smaller budget or another solver."
            ) from error
        if len(record) > max(anneal.reads, _MOST_UNASKED_READS):  # an exact solver lists every state
            record = record[np.argsort(record.energy, kind="stable")[: anneal.reads]]
        rows, counts = (record.sample[:, columns] > 0).astype(np.int8), record.num_occurrences
        if not counts.sum():
            rows, counts = np.zeros((1, len(linear)), np.int8), np.ones(1, np.int64)
        if self._rows is not None:
            self._rows = np.resize(
                np.repeat(rows, np.minimum(counts, anneal.reads), axis=0), self._rows.shape
            )
        return Samples.from_rows(rows, counts)
