"""The two lowest levels of H(s) = (1 − s) H0 + s H1, equation (22), and the time bound (23).

H0 is −ΣX, and H1 is a model's energy without its constant.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dimod
import numpy as np

from routing.samplers.schrodinger.eigen import lowest_levels
from routing.samplers.schrodinger.hamiltonian import state_bits
from routing.support.arrays import Array
from routing.support.errors import RoutingError

MAX_QUBITS = 16
PAPER_POINTS = 21
CHIP_BIAS = 4.0
CHIP_COUPLING = 1.0  # the largest |h| and |J| of a D-Wave Advantage
_BIAS_RANGE = 1e-9, 1e9  # for the largest bias; beyond it, rounding hides either the field or the model
_TIE = 1e-12  # levels that differ by less than this share of the largest energy are one level
_FIRST_POINTS = 9
_MOST_POINTS = 120
_TOLERANCE = 2e-3

Progress = Callable[[str], object]


def quiet(_: str) -> None:
    pass


@dataclass(frozen=True)
class Spectrum:
    """The levels at some values of s. `resolved` ones were chosen to follow the gap, not spaced evenly."""

    energies: Array  # H1's diagonal
    s: Array
    levels: Array  # a row for each s
    resolved: bool

    @property
    def qubits(self) -> int:
        return len(self.energies).bit_length() - 1

    @property
    def gaps(self) -> Array:
        gaps = self.levels[:, 1] - self.levels[:, 0]
        largest = self.s * np.abs(self.energies).max() + (1 - self.s) * self.qubits
        return np.where(gaps > _TIE * largest, gaps, 0.0)

    @property
    def gap(self) -> float:
        return float(self.gaps.min())

    @property
    def gap_at(self) -> float:
        return float(self.s[self.gaps.argmin()])

    @property
    def tau(self) -> float | None:
        """None where the gap closes, as no time is then long enough."""
        if not self.gap:
            return None
        # The Frobenius norm of H1 − H0: one is all on the diagonal, the other all off it.
        norm = math.sqrt(self.energies @ self.energies + self.qubits * len(self.energies))
        if self.resolved:
            return norm * float(_step_integrals(self.s, self.gaps).sum())
        return norm * float(np.trapezoid(self.gaps**-2.0, self.s))

    def scaled(self, factor: float) -> "Spectrum":
        """The spectrum with H1 integrals `factor`. Its Hamiltonians are multiples of these, met at other s."""
        stretch = self.s + factor * (1 - self.s)
        levels = self.levels * (factor / stretch)[:, None]
        return Spectrum(
            energies=self.energies * factor, s=self.s / stretch, levels=levels, resolved=self.resolved
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "qubits": self.qubits,
            "gap": self.gap,
            "gap_at": self.gap_at,
            "tau": self.tau,
            "s": self.s.tolist(),
            "levels": self.levels.tolist(),
        }


def check_qubits(qubits: int) -> None:
    if not qubits:
        raise RoutingError("The model has no variables, so it has no spectrum; give one with at least one.")
    if qubits > MAX_QUBITS:
        raise RoutingError(
            f"The model has {qubits:,} qubits, over the spectrum's limit of {MAX_QUBITS}, as each one "
            "doubles the work; give a smaller model."
        )


def every_state(qubits: int) -> Array:
    """Row k holds the bits of k."""
    return state_bits(np.arange(2**qubits), qubits)


def even_spectrum(bqm: dimod.BinaryQuadraticModel, progress: Progress = quiet) -> Spectrum:
    """As in §VII: evenly spaced values of s, and the trapezoid rule."""
    energies = _diagonal(bqm)
    points = np.linspace(0, 1, PAPER_POINTS)
    levels = np.array([_levels(energies, s, progress) for s in points])
    return Spectrum(energies=energies, s=points, levels=levels, resolved=False)


def resolved_spectrum(bqm: dimod.BinaryQuadraticModel, progress: Progress = quiet) -> Spectrum:
    """Halves steps in s until τ and the least gap settle. Even steps can step over a narrow minimum."""
    # At this scale the field and the model trade places mid-anneal, whatever the model's units.
    factor = 4 * chip_scale(bqm)
    energies = _diagonal(bqm) * factor
    found = {s: _levels(energies, s, progress) for s in np.linspace(0, 1, _FIRST_POINTS)}
    while True:
        points = np.array(sorted(found))
        spectrum = Spectrum(
            energies=energies, s=points, levels=np.array([found[s] for s in points]), resolved=True
        )
        too_coarse = _coarse_steps(spectrum)
        for scale in (1 / factor, 1 / 4):  # the model's own scale and a chip's have their minima elsewhere
            too_coarse |= _beside_minimum(spectrum.scaled(scale))
        middles = ((points[:-1] + points[1:]) / 2)[too_coarse & (np.diff(points) > 1e-12)]
        if not len(middles) or len(found) >= _MOST_POINTS:
            return spectrum.scaled(1 / factor)
        found |= {s: _levels(energies, s, progress) for s in middles}


def chip_scale(bqm: dimod.BinaryQuadraticModel) -> float:
    """The factor that brings the model, as spins, to the edge of a chip's ranges."""
    biases, (_, _, couplings) = bqm.change_vartype(dimod.SPIN, inplace=False).to_numpy_vectors()[:2]
    excess = max(np.abs(biases).max(initial=0) / CHIP_BIAS, np.abs(couplings).max(initial=0) / CHIP_COUPLING)
    return 1 / float(excess) if excess else 1.0


def _diagonal(bqm: dimod.BinaryQuadraticModel) -> Array:
    check_qubits(bqm.num_variables)
    linear, (rows, columns, values) = bqm.to_numpy_vectors(list(bqm.variables))[:2]
    largest = np.abs(np.append(linear, values)).max()
    least, most = _BIAS_RANGE
    if largest and not least <= largest <= most:
        raise RoutingError(
            f"The model's largest bias is {largest:g}; scale it to between {least:g} and {most:g}."
        )
    states = every_state(bqm.num_variables).astype(float)
    if bqm.vartype is dimod.SPIN:
        states = 2 * states - 1
    return states @ linear + (states[:, rows] * states[:, columns]) @ values


def _levels(energies: Array, s: float, progress: Progress) -> Array:
    progress(f"Diagonalising {len(energies):,} states at s = {s:.2f}")
    return lowest_levels(s * energies, 1 - s, 2)


def _step_integrals(s: Array, gaps: Array) -> Array:
    """∫ ds / γ² over each step, exact where the gap is straight."""
    return np.diff(s) / (gaps[:-1] * gaps[1:])


def _coarse_steps(spectrum: Spectrum) -> Array:
    """Marks the steps on both sides of each point that τ depends on too much."""
    s = spectrum.s
    gaps = spectrum.gaps
    too_coarse = np.zeros(len(spectrum.s) - 1, bool)
    if spectrum.gap:
        integrals = _step_integrals(s, gaps)
        without = (s[2:] - s[:-2]) / (gaps[2:] * gaps[:-2])
        matters = np.abs(integrals[:-1] + integrals[1:] - without) > 4 * _TOLERANCE * integrals.sum()
        too_coarse[:-1] |= matters
        too_coarse[1:] |= matters
    return too_coarse


def _beside_minimum(spectrum: Spectrum) -> Array:
    """Marks the steps next to the least gap that could hide a smaller one."""
    gaps = spectrum.gaps
    steps = np.arange(len(spectrum.s) - 1)
    beside = np.isin(steps, (gaps.argmin() - 1, gaps.argmin()))
    return beside & (np.abs(np.diff(gaps)) > 10 * _TOLERANCE * spectrum.gap) & (spectrum.gap > 0)
