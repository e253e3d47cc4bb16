"""One face for every sampler."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import dimod
import numpy as np

from routing.samplers.allowance import Allowance
from routing.samplers.annealing import AnnealingSampler
from routing.samplers.lane_session import LaneSession
from routing.samplers.lanes import Samples, unpack
from routing.samplers.options import SamplerOptions
from routing.samplers.session import Anneal, RecordedSamples, Session
from routing.support.arrays import LANES, Array
from routing.support.errors import SolverError, first_line
from routing.support.model import Model

if TYPE_CHECKING:
    from routing.samplers.chip.embedding import Embedding

_MOST_UNASKED_READS = 64


class Solver:
    """Any dimod sampler. It is given only the parameters that it lists."""

    is_chip = False
    qubits: int | None = None  # if it is a chip
    embedding: "Embedding | None" = None  # of the last model that it opened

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
        self.allowance = Allowance(options.cap_seconds)

    @property
    def is_queued(self) -> bool:
        return False

    def access_seconds(self, reads: int) -> float:
        """The QPU time that one call is expected to take."""
        return 0.0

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
        """What a chip did. Of a caller's sampler we know only the QPU time that it reports."""
        return self._usage() if self.allowance.submissions else None

    def _usage(self) -> dict[str, Any]:
        return {
            "chip": self.options.solver_name,
            "simulated": None,
            "topology": "unknown",
            "chip_qubits": 0,
            "copies": 0,
            "physical_qubits": 0,
            "mean_chain_length": 0.0,
            "max_chain_length": 0,
            "chain_length_counts": [],
            "chain_break_fraction": 0.0,
            "submissions": self.allowance.submissions,
            "anneal_time": self.options.anneal_time,
            "access_seconds": self.allowance.seconds,
            "cap_seconds": self.allowance.cap_seconds,
        }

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
            "num_snapshots": anneal.snapshots or None,
            "annealing_time": solver.options.anneal_time,
        }
        parameters = {
            name: value for name, value in offered.items() if name in solver.listed and value is not None
        }
        estimate = solver.access_seconds(anneal.reads)
        solver.allowance.check(estimate)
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
        if (seconds := _reported_qpu_seconds(answer)) is not None or solver.is_chip:
            solver.allowance.submissions += 1
            solver.allowance.spend(seconds or estimate, estimate)
        if len(record) > max(anneal.reads, _MOST_UNASKED_READS):  # an exact solver lists every state
            record = record[np.argsort(record.energy, kind="stable")[: anneal.reads]]
        rows, counts = (record.sample[:, columns] > 0).astype(np.int8), record.num_occurrences
        if not counts.sum():
            rows, counts = np.zeros((1, len(linear)), np.int8), np.ones(1, np.int64)
        if self._rows is not None:
            self._rows = np.resize(
                np.repeat(rows, np.minimum(counts, anneal.reads), axis=0), self._rows.shape
            )
        samples = Samples.from_rows(rows, counts)
        if "num_snapshots" in parameters and type(solver.sampler) is AnnealingSampler:
            return RecordedSamples(samples.states, samples.counts, list(answer.info["snapshots"]))
        return samples


def _reported_qpu_seconds(answer: dimod.SampleSet) -> float | None:
    """A QPU gives it under "timing", and a hybrid solver at the top."""
    for info in (answer.info.get("timing"), answer.info):
        if isinstance(info, Mapping) and isinstance(microseconds := info.get("qpu_access_time"), Real):
            return float(microseconds) / 1e6
    return None
