"""From a solver's name to the solver. Each library is imported only when it is asked for."""

from collections.abc import Callable
from typing import Any

import dimod
import numpy as np

from routing.anneal.sampler import AnnealingSampler
from routing.anneal.solvers import Solver
from routing.options import Options


def make_solver(options: Options, must_stop: Callable[[], bool]) -> Solver:
    name = options.solver
    if not isinstance(name, str):
        return Solver(name, options, must_stop)
    if name in ("sa", "quench"):
        return Solver(AnnealingSampler(), options, must_stop)
    if name in ("qpu", "qpu-sim"):
        from routing.anneal.qpu.solver import ChipSolver

        return ChipSolver(options, must_stop)
    if name == "neal":
        import neal

        return Solver(neal.SimulatedAnnealingSampler(), options, must_stop)
    if name == "sqa":
        return Solver(_PathIntegral(), options, must_stop)
    from dwave.samplers import RandomSampler, SteepestDescentSampler

    control = SteepestDescentSampler() if name == "greedy" else RandomSampler()
    return Solver(control, options, must_stop, warm=False)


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
