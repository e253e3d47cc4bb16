"""Schrödinger's equation by SciPy's Runge-Kutta, in double precision. It shares no code with the sampler."""

from itertools import pairwise

import dimod
import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp


def operators(bqm):
    """ΣX, and the Ising energy of each state. Variable i is bit i of a state's number."""
    spins = bqm.change_vartype("SPIN", inplace=False)
    count = spins.num_variables
    states = [[1 if state >> bit & 1 else -1 for bit in range(count)] for state in range(2**count)]
    flip = sparse.csr_array([[0.0, 1.0], [1.0, 0.0]])
    flips = sum(
        sparse.kron(sparse.kron(sparse.eye_array(2**bit), flip), sparse.eye_array(2 ** (count - bit - 1)))
        for bit in range(count)
    )
    return sparse.csr_array(flips), spins.energies((states, list(bqm.variables))) - spins.offset


def probabilities(bqm, schedule, microseconds, moments=(1.0,)):
    flips, energies = operators(bqm)
    knots, a, b = np.array(schedule, float).T

    def slope(s, state):
        gigahertz = (np.interp(s, knots, b) * energies * state - np.interp(s, knots, a) * (flips @ state)) / 2
        return -2j * np.pi * 1000 * microseconds * gigahertz

    states = {0.0: np.full(len(energies), len(energies) ** -0.5, complex)}
    for start, end in pairwise(np.union1d(knots, moments)):
        solution = solve_ivp(slope, (start, end), states[start], "DOP853", [end], rtol=1e-7, atol=1e-9)
        states[end] = solution.y[:, -1]
    return np.abs([states[s] for s in moments]) ** 2


def total_variation(one, other):
    """The largest, if there are several rows."""
    return np.abs(one - other).sum(axis=-1).max() / 2


def random_model(size, rng, vartype="SPIN"):
    return dimod.BQM(rng.normal(size=size), np.triu(rng.normal(size=(size, size)), 1), 3.0, vartype)


def random_schedule(rng):
    """Anything but an anneal: A and B rise, fall, and now and then vanish."""
    s = np.concatenate(([0], np.sort(rng.random(rng.integers(5))), [1]))
    a, b = rng.uniform(0, 6, (2, len(s))) * (rng.random((2, len(s))) < 0.75)
    return list(zip(s, a, b, strict=True))
