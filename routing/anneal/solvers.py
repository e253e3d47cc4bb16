"""One face for every sampler. A session samples one set of couplers again and again, with new biases."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import dimod
import numpy as np

from routing.anneal.lanes import Couplings, Reads, Samples, unpack
from routing.anneal.prices import LARGEST_CHARGE
from routing.anneal.sampler import AnnealingSampler
from routing.arrays import LANES, Array
from routing.errors import SolverError, first_line
from routing.options import Options
from routing.qubo.model import Model

_MOST_UNASKED_READS = 64
_NO_TEMPERATURE = 1e-12


@dataclass(frozen=True)
class Anneal:
    """Temperatures are in the model's own units; without them the sampler chooses."""

    reads: int
    sweeps: int
    temperatures: tuple[float, float] | None = None
    warm: bool = False  # each read goes on from its last state


class Session(Protocol):
    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        """A solver may hold every variable but the `movable` ones as it is, or off."""


class Solver:
    """Any dimod sampler. It is given only the parameters that it lists."""

    is_chip = False
    default_budget: int | None = None

    def __init__(
        self, sampler: Any, options: Options, must_stop: Callable[[], bool], *, warm: bool = True
    ) -> None:
        self.sampler, self.options, self.must_stop = sampler, options, must_stop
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
        if self.options.solver == "quench":
            anneal = replace(anneal, temperatures=(_NO_TEMPERATURE, _NO_TEMPERATURE))
        if anneal.warm and states is not None and type(self.sampler) is AnnealingSampler:
            return _LaneSession(self, model, anneal, states)
        return _DimodSession(self, model, anneal, states if anneal.warm else None)

    def report(self) -> dict[str, Any] | None:
        """What a chip did."""
        return None

    def close(self) -> None:
        pass


class _LaneSession:
    """Our kernel, with its states left in place from one round to the next."""

    def __init__(self, solver: Solver, model: Model, anneal: Anneal, states: Array) -> None:
        largest = np.abs(model.linear).max() + LARGEST_CHARGE
        self._couplings = Couplings(len(model.linear), model.rows, model.columns, model.values, largest)
        self._blocks = [Reads(self._couplings, block, int(solver.rng.integers(2**63))) for block in states]
        hot, cold = anneal.temperatures or (1.0, 1.0)
        self._betas = self._couplings.unit / hot * (hot / cold) ** np.linspace(1, 0, anneal.sweeps)[::-1]
        self._sweeps_per_call = max(1, 4_000_000 // len(model.linear))
        self._samples = Samples(states, np.ones(len(states) * LANES, np.int64))
        self._must_stop = solver.must_stop

    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        biases = self._couplings.whole(linear)
        movable = np.arange(len(linear), dtype=np.uint32) if movable is None else movable
        for index, block in enumerate(self._blocks):
            for first in range(0, len(self._betas), self._sweeps_per_call):
                if not (index + first and self._must_stop()):
                    block.anneal(biases, self._betas[first : first + self._sweeps_per_call], movable)
        return self._samples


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
