import math
from functools import reduce

import dimod
import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp

from routing import RoutingError
from routing.paper import example
from routing.paper.spectrum import MAX_QUBITS, chip_scale, even_spectrum, resolved_spectrum
from routing.samplers.schrodinger.eigen import lowest_levels

GRID = np.linspace(0, 1, 21)


def hamiltonians(bqm):
    """H0 and H1, dense, from Kronecker products."""
    labels = list(bqm.variables)
    value = np.diag(sorted(bqm.vartype.value))

    def acting(operator, *on):
        return reduce(np.kron, [operator if label in on else np.eye(2) for label in labels])

    start = -sum(acting(np.array([[0, 1], [1, 0]]), label) for label in labels)
    end = sum(bias * acting(value, label) for label, bias in bqm.linear.items())
    return start, end + sum(bias * acting(value, *pair) for pair, bias in bqm.quadratic.items())


def dense_levels(bqm, points):
    start, end = hamiltonians(bqm)
    return np.array([np.linalg.eigvalsh((1 - s) * start + s * end)[:2] for s in points])


def random_model(size, vartype, scale, seed):
    rng = np.random.default_rng(seed)
    return dimod.BQM(
        scale * rng.normal(size=size), scale * np.triu(rng.normal(size=(size, size)), 1), 9, vartype
    )


def ring(size, coupling):
    return dimod.BQM({}, {(spin, (spin + 1) % size): coupling for spin in range(size)}, 0, "SPIN")


@pytest.mark.parametrize(
    "bqm",
    [
        random_model(3, "SPIN", 1, 0),
        random_model(7, "BINARY", 1, 1),
        random_model(8, "SPIN", 1e-3, 2),
        random_model(8, "BINARY", 1e4, 3),
        ring(8, -1),  # two ground states, of opposite parity
        ring(7, 50),  # fourteen
        dimod.BQM(dict.fromkeys(range(7), 1), {}, 0, "BINARY"),  # a sevenfold second level
        dimod.BQM(dict.fromkeys(range(7), 0), {}, 0, "BINARY"),
    ],
    ids=["tiny", "binary", "faint", "stiff", "ferromagnet", "frustrated", "uncoupled", "empty"],
)
def test_levels_match_dense_diagonalisation(bqm):
    np.testing.assert_allclose(even_spectrum(bqm).levels, dense_levels(bqm, GRID), atol=1e-6)


def test_tau_is_equation_23():
    bqm = random_model(7, "BINARY", 3, 4)
    (start, end), gaps = hamiltonians(bqm), np.diff(dense_levels(bqm, GRID)).ravel()
    spectrum = even_spectrum(bqm)
    assert (spectrum.gap, spectrum.gap_at) == pytest.approx((gaps.min(), GRID[gaps.argmin()]))
    assert spectrum.tau == pytest.approx(np.linalg.norm(end - start) * np.trapezoid(gaps**-2, GRID))


@pytest.mark.parametrize("bias", [1e-3, 1, 1e5])
def test_one_spin_has_a_closed_form(bias):
    bqm = dimod.BQM({"a": bias}, {}, 0, "SPIN")
    np.testing.assert_allclose(even_spectrum(bqm).gaps, 2 * np.hypot(1 - GRID, bias * GRID))
    resolved = resolved_spectrum(bqm)
    assert resolved.gap == pytest.approx(2 * bias / math.hypot(1, bias), rel=0.01)
    assert resolved.tau == pytest.approx(math.sqrt(2 * bias**2 + 2) * math.pi / (8 * bias), rel=0.02)


def test_two_coupled_spins_close_their_gap():
    bqm = dimod.BQM({}, {"ab": -1}, 0, "SPIN")
    np.testing.assert_allclose(even_spectrum(bqm).gaps, np.hypot(2 * (1 - GRID), GRID) - GRID, atol=1e-12)
    for spectrum in (even_spectrum(bqm), resolved_spectrum(bqm)):
        assert (spectrum.gap, spectrum.tau) == (0, None)


def test_a_tie_is_not_split_by_rounding():
    bqm = dimod.BQM({"a": -0.1, "b": -0.2, "c": -0.3}, {"ac": 5, "bc": 5}, 0, "BINARY")
    assert even_spectrum(bqm).tau is None


@pytest.mark.parametrize("penalty", [4, 24, 2400])
def test_resolved_figures_match_a_fine_grid(penalty):
    bqm = example.tabled("undirected").build(penalty).to_bqm()
    resolved = resolved_spectrum(bqm)
    for factor in (1, chip_scale(bqm)):
        scaled = bqm * factor
        ratios = np.geomspace(1e-2, 1e3 * penalty, 250) * chip_scale(scaled)
        points = np.concatenate(([0], ratios / (1 + ratios), [1]))
        (start, end), gaps = hamiltonians(scaled), np.diff(dense_levels(scaled, points)).ravel()
        spectrum = resolved.scaled(factor)
        assert spectrum.gap == pytest.approx(gaps.min(), rel=0.02)
        assert spectrum.tau == pytest.approx(
            np.linalg.norm(end - start) * np.trapezoid(gaps**-2, points), rel=0.02
        )


def test_chip_scale_meets_the_tighter_range():
    assert chip_scale(dimod.BQM({"a": 8}, {"ab": 0.5}, 0, "SPIN")) == 0.5
    assert chip_scale(dimod.BQM({"a": 8}, {"ab": -4}, 0, "SPIN")) == 0.25


def test_the_papers_anneal_is_equation_22_with_hbar_one(report):
    formulation = example.annealed("undirected")
    start, end = map(sparse.csr_array, hamiltonians(formulation.build(24).to_bqm()))
    dynamics, time = report["undirected"]["dynamics"], 10

    def slope(s, state):
        return -1j * time * ((1 - s) * (start @ state) + s * (end @ state))

    final = solve_ivp(slope, (0, 1), np.full(512, 512**-0.5, complex), "DOP853", [1], rtol=1e-6).y[:, 0]
    found = dynamics["chances"][dynamics["times"].index(time)]
    assert found == pytest.approx(abs(final[end.diagonal().argmin()]) ** 2, abs=0.003)


def test_the_answer_repeats():
    diagonal = np.random.default_rng(0).normal(size=512)
    assert lowest_levels(diagonal, 0.3, 2).tolist() == lowest_levels(diagonal, 0.3, 2).tolist()


@pytest.mark.parametrize(
    ("biases", "complaint"),
    [([1] * (MAX_QUBITS + 1), f"limit of {MAX_QUBITS}"), ([], "no variables"), ([1e200], "scale it")],
)
@pytest.mark.parametrize("spectrum", [even_spectrum, resolved_spectrum])
def test_refusals(spectrum, biases, complaint):
    with pytest.raises(RoutingError, match=complaint):
        spectrum(dimod.BQM(dict(enumerate(biases)), {}, 0, "BINARY"))
