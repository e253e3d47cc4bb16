"""The solvers that run on this CPU, and the controls."""

from collections.abc import Callable
from typing import Any

import dimod
import numpy as np

from routing.samplers.annealing import AnnealingSampler
from routing.samplers.options import SamplerOptions
from routing.samplers.solver import Solver

_NO_TEMPERATURE = 1e-12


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

    return Solver(SteepestDescentSampler(), options, must_stop, warm=False)


def random_bits(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    from dwave.samplers import RandomSampler

    return Solver(RandomSampler(), options, must_stop, warm=False)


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
