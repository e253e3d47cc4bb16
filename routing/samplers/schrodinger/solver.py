"""The solver `schrodinger`."""

from collections.abc import Callable
from functools import cache

import dimod

from routing.samplers.job import Capacity
from routing.samplers.options import SamplerOptions
from routing.samplers.schrodinger.sampler import SchrodingerSampler
from routing.samplers.schrodinger.state import most_spins_to_sample
from routing.samplers.solver import Solver

USUAL_SPINS = 20  # an anneal then takes seconds
MOST_SPINS = 24  # if the user's budget allows them; it then takes minutes


def schrodinger(options: SamplerOptions, must_stop: Callable[[], bool]) -> Solver:
    """The caller may have given a sampler with a schedule of their own."""
    _load_kernel()
    sampler = SchrodingerSampler() if isinstance(options.solver, str) else options.solver
    solver = Solver(sampler, options, must_stop)
    wanted = getattr(options, "budget", None) or USUAL_SPINS
    solver.capacity = Capacity(variables=min(wanted, MOST_SPINS, most_spins_to_sample()), is_exponential=True)
    return solver


@cache
def _load_kernel() -> None:
    """On a state of several blocks, so that compiling counts against no trip's time."""
    SchrodingerSampler([(0, 0, 0), (1, 0, 0)]).evolve(dimod.BQM(17, "SPIN"), s=[0.01])
