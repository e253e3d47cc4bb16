"""A caller's own sampler, which may run on a QPU."""

from collections.abc import Callable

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
    qubits = _USUAL_QUBITS

    def __init__(self, options: SamplerOptions, must_stop: Callable[[], bool]) -> None:
        super().__init__(options.solver, options, must_stop, warm=False)

    def access_seconds(self, reads: int) -> float:
        return job_seconds(
            reads, self.options.anneal_time or _USUAL_ANNEAL_MICROSECONDS, self.options.topology
        )
