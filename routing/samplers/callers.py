"""A caller's own sampler, which may run on a QPU."""

from collections.abc import Callable

from routing.samplers.catalog import qpu_inside
from routing.samplers.chip.cost import job_seconds
from routing.samplers.options import SamplerOptions
from routing.samplers.solver import Solver

_USUAL_QUBITS = 4_500
_USUAL_ANNEAL_MICROSECONDS = 20.0  # Ocean's default


def any_sampler(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    return Solver(options.solver, options, must_stop)


class CompositeOnChip(Solver):
    """A composite that embeds for itself, such as `EmbeddingComposite(DWaveSampler())`."""

    is_chip = True

    def __init__(self, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        super().__init__(options.solver, options, must_stop, warm=False)
        properties = qpu_inside(options.solver) or {}
        self.qubits = len(properties.get("qubits", ())) or _USUAL_QUBITS
        self._timing = properties.get("problem_timing_data")

    def access_seconds(self, reads: int) -> float:
        microseconds = self.options.anneal_time or _USUAL_ANNEAL_MICROSECONDS
        return job_seconds(reads, microseconds, self.options.topology, self._timing)
