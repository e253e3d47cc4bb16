"""The annealer's Hamiltonian, in GHz: H(s) / h = −A(s)/2 · ΣX + B(s)/2 · (Σ h Z + Σ J Z Z).

State k is the one in which spin i is up if bit i of k is set.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import dimod
import numpy as np

from routing.samplers.annealing import ParameterError
from routing.support.arrays import Array
from routing.support.errors import quoted

# The default chip. D-Wave publishes its schedule, as (s, A, B), and its ranges.
CHIP = "Advantage_system4"
CHIP_SCHEDULE = (
    (0.00, 9.839, 0.26),
    (0.05, 6.419, 0.40),
    (0.10, 4.464, 0.56),
    (0.15, 3.209, 0.76),
    (0.20, 2.332, 0.98),
    (0.25, 1.681, 1.23),
    (0.30, 1.190, 1.51),
    (0.35, 0.809, 1.82),
    (0.40, 0.509, 2.16),
    (0.50, 0.147, 2.93),
    (0.60, 0.022, 3.80),
    (0.80, 0.000, 5.91),
    (1.00, 0.000, 8.48),
)
BIAS_RANGE = (-4.0, 4.0)
COUPLING_RANGE = (-2.0, 1.0)
TOTAL_COUPLING_RANGE = (-18.0, 15.0)  # of one spin


class Schedule:
    """A(s) and B(s), as straight lines between given points."""

    def __init__(self, points: Sequence[Sequence[float]] | None = None) -> None:
        try:
            table = np.array(CHIP_SCHEDULE if points is None else points, float)
        except (TypeError, ValueError):
            table = np.empty(0)
        if table.shape[1:] != (3,) or len(table) < 2 or not np.isfinite(table).all():
            raise ParameterError(
                f"The schedule is {quoted(points)}; give two or more points (s, A, B), with A and B in GHz."
            )
        self.s, self._a, self._b = table.T
        if self.s[0] != 0 or self.s[-1] != 1 or (np.diff(self.s) <= 0).any():
            raise ParameterError(
                f"The schedule's values of s are {quoted(self.s.tolist())}; make them rise from 0 to 1."
            )
        self.points = [tuple(point) for point in table.tolist()]
        self._b_areas = np.append(0, np.cumsum(np.diff(self.s) * (self._b[:-1] + self._b[1:]) / 2))

    def a(self, s: Array | float) -> Array:
        return np.asarray(np.interp(s, self.s, self._a))

    def b(self, s: Array | float) -> Array:
        return np.asarray(np.interp(s, self.s, self._b))

    def b_integral(self, s: Array) -> Array:
        """Of B, from 0 to each s."""
        before = np.searchsorted(self.s, s, side="right") - 1
        return self._b_areas[before] + (s - self.s[before]) * (self._b[before] + self.b(s)) / 2


@dataclass(frozen=True)
class Ising:
    """A model as spins, in the order of its variables and without its constant."""

    biases: Array
    couplings: Array  # a symmetric matrix
    scale: float  # what the model's own energies were multiplied by

    @classmethod
    def from_bqm(cls, bqm: dimod.BinaryQuadraticModel, *, auto_scale: bool) -> Self:
        """With `auto_scale`, the model grows or shrinks until it just fits the chip's ranges."""
        spin_model = dimod.BinaryQuadraticModel(bqm, dtype=np.float64).change_vartype(dimod.SPIN)
        biases, (rows, columns, values) = spin_model.to_numpy_vectors(list(bqm.variables))[:2]
        if not (np.isfinite(biases).all() and np.isfinite(values).all()):
            raise ParameterError("The model has a bias that is not finite; give finite biases.")
        couplings = np.zeros((len(biases), len(biases)))
        couplings[rows, columns] = couplings[columns, rows] = values
        excess = max(
            _excess(biases, BIAS_RANGE),
            _excess(values, COUPLING_RANGE),
            _excess(couplings.sum(axis=0), TOTAL_COUPLING_RANGE),
        )
        unit = excess if auto_scale and excess else 1.0
        return cls(biases / unit, couplings / unit, 1 / unit)

    @property
    def spins(self) -> int:
        return len(self.biases)

    @property
    def largest_field(self) -> float:
        """No flip changes the energy by more than twice this."""
        return float((np.abs(self.biases) + np.abs(self.couplings).sum(axis=0)).max(initial=0.0))

    def energies(self) -> Array:
        """Of every state. Each spin doubles the table, so it takes about four additions a state."""
        energies = np.zeros(2**self.spins)
        fields = np.empty(max(len(energies) // 2, 1))  # on the new spin, in each state of those before it
        for spin, bias in enumerate(self.biases):
            fields[0] = bias
            for earlier in range(spin):
                _double(fields, 2**earlier, self.couplings[spin, earlier])
            _double(energies, 2**spin, fields[: 2**spin])
        return energies


def state_bits(states: Array, spins: int) -> Array:
    """A row of 0 and 1 for each state."""
    return ((states[:, None] >> np.arange(spins)) & 1).astype(np.int8)


def _double(table: Array, size: int, term: Array | float) -> None:
    """Extends a table by one spin, which adds `term` when it is up and takes it away when it is down."""
    np.add(table[:size], term, out=table[size : 2 * size])
    table[:size] -= term


def _excess(values: Array, allowed: tuple[float, float]) -> float:
    return float(max(values.min(initial=0.0) / allowed[0], values.max(initial=0.0) / allowed[1]))
