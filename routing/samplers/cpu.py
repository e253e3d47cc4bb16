"""The solvers that run on this CPU, and the controls."""

from collections.abc import Callable
from typing import Any

import dimod
import numpy as np

from routing.samplers.annealing import AnnealingSampler
from routing.samplers.options import SamplerOptions
from routing.samplers.solver import Solver

_NO_TEMPERATURE = 1e-12
_BITS_PER_CALL = 100_000  # about a tenth of a second of steepest descent


def annealing(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    return Solver(AnnealingSampler(), options, must_stop)


def quench(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    return Solver(AnnealingSampler(), options, must_stop, fixed_temperature=_NO_TEMPERATURE)


def neal_annealing(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    import neal

    return Solver(neal.SimulatedAnnealingSampler(), options, must_stop)


def path_integral(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    return Solver(_PathIntegral(), options, must_stop)


def steepest_descent(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    from dwave.samplers import SteepestDescentSampler

    # Without its option for large models, a descent takes time in the square of the variables.
    return Solver(_Stoppable(SteepestDescentSampler(), large_sparse_opt=True), options, must_stop)


def random_bits(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    from dwave.samplers import RandomSampler

    return Solver(_Stoppable(RandomSampler()), options, must_stop)


class _Stoppable:
    """A sampler that cannot be interrupted, asked for its reads a few at a time."""

    def __init__(self, sampler: dimod.Sampler, **fixed: Any) -> None:
        self._sampler, self._fixed = sampler, fixed
        self.parameters = dict.fromkeys(("num_reads", "seed", "interrupt_function"))

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int,
        seed: int,
        interrupt_function: Callable[[], bool],
    ) -> dimod.SampleSet:
        batch = max(1, _BITS_PER_CALL // bqm.num_variables)
        rng, answers = np.random.default_rng(seed), []
        for done in range(0, num_reads, batch):
            reads = min(batch, num_reads - done)
            own_seed = int(rng.integers(2**31 - 1))
            answers.append(self._sampler.sample(bqm, num_reads=reads, seed=own_seed, **self._fixed))
            if interrupt_function():
                break
        return answers[0] if len(answers) == 1 else dimod.concatenate(answers)


class _PathIntegral:
    """D-Wave's path-integral annealer with a falling transverse field. By default it has none."""

    def __init__(self) -> None:
        from dwave.samplers import PathIntegralAnnealingSampler

        self._sampler = PathIntegralAnnealingSampler()
        self.parameters = dict.fromkeys(
            ("num_reads", "num_sweeps", "beta_range", "seed", "initial_states", "interrupt_function")
        )

    def sample(self, bqm: dimod.BinaryQuadraticModel, num_sweeps: int, **parameters: Any) -> dimod.SampleSet:
        return self._sampler.sample(
            bqm, num_sweeps=num_sweeps, Hd_field=np.linspace(1, 0, num_sweeps), **parameters
        )
