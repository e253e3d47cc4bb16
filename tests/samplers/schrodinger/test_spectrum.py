from itertools import combinations

import dimod
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from routing import RoutingError, SchrodingerSampler
from routing.samplers.schrodinger.hamiltonian import CHIP_SCHEDULE
from tests.samplers.schrodinger import peer


def dense_levels(bqm, points):
    flips, energies = peer.operators(bqm)
    knots, a, b = np.array(CHIP_SCHEDULE).T
    fields, weights = np.interp(points, knots, a), np.interp(points, knots, b)
    return np.array(
        [
            np.linalg.eigvalsh(weight / 2 * np.diag(energies) - field / 2 * flips.toarray())
            for field, weight in zip(fields, weights, strict=True)
        ]
    )


def false_minimum(size):
    """A clique with a spin hanging from each member. While the clique is down those are free to follow the field,
    which keeps it down until late. It must then tunnel as one, at a narrow avoided crossing.
    """
    bqm = dimod.BQM({}, dict.fromkeys(combinations(range(size), 2), -1), 0, "SPIN")
    for member in range(size):
        bqm.add_linear_from({member: 0.85, size + member: -1})
        bqm.add_quadratic(member, size + member, -1)
    return bqm


@pytest.mark.parametrize("size", [1, 4, 8])
def test_levels_match_dense_diagonalisation(size):
    bqm = peer.random_model(size, np.random.default_rng(size), "BINARY")
    spectrum = SchrodingerSampler().spectrum(bqm, False, levels=5)
    assert (spectrum.s[0], spectrum.s[-1]) == (0, 1)
    np.testing.assert_allclose(spectrum.levels, dense_levels(bqm, spectrum.s)[:, :5], atol=2e-3)


@pytest.mark.parametrize("size", [3, 4])
def test_a_minimum_that_an_even_grid_misses_is_found(size):
    bqm = false_minimum(size)
    grid = np.linspace(0, 1, 41)
    gaps = np.diff(dense_levels(bqm, grid))[:, 0]
    least = minimize_scalar(
        lambda s: np.diff(dense_levels(bqm, [s]))[0, 0],
        bounds=grid[gaps.argmin() + np.array([-1, 1])],
        options={"xatol": 1e-8},
    )
    spectrum = SchrodingerSampler().spectrum(bqm, False)
    assert least.fun < gaps[::2].min() / 2
    assert (spectrum.gap, spectrum.gap_at) == pytest.approx((least.fun, least.x), rel=0.01)


def test_the_gap_does_not_depend_on_the_unit():
    metres = peer.random_model(5, np.random.default_rng(0), "BINARY") * 700
    one, other = (SchrodingerSampler().spectrum(bqm) for bqm in (metres, metres / 1609))
    assert (one.gap, 1609 * one.scale) == pytest.approx((other.gap, other.scale))


def test_a_tie_closes_the_gap():
    bqm = dimod.BQM({"a": -0.1, "b": -0.2, "c": -0.3}, {"ac": 5, "bc": 5}, 0, "BINARY")
    assert SchrodingerSampler().spectrum(bqm).gap == 0


@pytest.mark.parametrize(
    ("size", "levels", "complaint"),
    [(0, 4, "0 spins"), (21, 4, "21 spins.*1 to"), (3, 1, "from 2 to 12"), (3, 2.5, "from 2 to 12")],
)
def test_refusals(size, levels, complaint):
    with pytest.raises(RoutingError, match=complaint):
        SchrodingerSampler().spectrum(dimod.BQM(size, "SPIN"), levels=levels)
