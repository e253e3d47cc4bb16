"""The paper's anneal, integrated: equation (22) with ħ = 1, so that its times compare with τ."""

import math
from typing import Any

import dimod

from routing.paper.spectrum import Progress, quiet
from routing.samplers.schrodinger.hamiltonian import Ising
from routing.samplers.schrodinger.sampler import SchrodingerSampler

TIMES = (1, 3, 10, 30, 100, 300, 1000)

# The sampler's H / h is −A/2 · ΣX + B/2 · H1, in GHz. So one nanosecond is 2π of the paper's units of time.
_SAMPLER = SchrodingerSampler([(0, 2, 0), (1, 0, 2)])
_MICROSECONDS_PER_UNIT = 1e-3 / math.tau


def anneal_chances(
    bqm: dimod.BinaryQuadraticModel, paper_tau: float, progress: Progress = quiet
) -> dict[str, Any]:
    """The chance that a model ends in its lowest state, after each of TIMES and after the paper's τ."""
    lowest = Ising.from_bqm(bqm, auto_scale=False).energies().argmin()

    def chance(time: float) -> float:
        progress(f"Annealing {bqm.num_variables} qubits for a time of {time:,.0f}")
        evolution = _SAMPLER.evolve(bqm, time * _MICROSECONDS_PER_UNIT, auto_scale=False)
        return float(evolution.probabilities[-1, lowest])

    return {
        "times": list(TIMES),
        "chances": [chance(time) for time in TIMES],
        "chance_at_paper_tau": chance(paper_tau),
    }
