"""A QUBO as arrays, and what every formulation offers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import dimod
import numpy as np
from scipy import sparse

from routing.arrays import Array
from routing.extract.graph import Graph


@dataclass(frozen=True)
class Model:
    """Each coupler appears once, with row < column, and none is zero."""

    linear: Array
    rows: Array
    columns: Array
    values: Array
    offset: float

    def to_bqm(self, labels: Sequence[Hashable] | None = None) -> dimod.BinaryQuadraticModel:
        quadratic = (self.rows, self.columns, self.values)
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.linear,
            quadratic,
            self.offset,
            dimod.BINARY,
            variable_order=labels or range(len(self.linear)),
        )

    def energies(self, samples: Array) -> Array:
        size = len(self.linear)
        coupled = sparse.csr_array((self.values, (self.rows, self.columns)), shape=(size, size))
        bits = samples.T.astype(float)
        return self.offset + (bits * (self.linear[:, None] + coupled @ bits)).sum(axis=0)

    def matrix(self) -> Array:
        """Q, upper triangular."""
        matrix = np.diag(self.linear)
        matrix[self.rows, self.columns] = self.values
        return matrix

    def among(self, variables: Array) -> "Model":
        """The model with every other variable fixed at 0. `variables` ascend."""
        number = np.full(len(self.linear), -1)
        number[variables] = np.arange(len(variables))
        rows, columns = number[self.rows], number[self.columns]
        kept = (rows >= 0) & (columns >= 0)
        return Model(self.linear[variables], rows[kept], columns[kept], self.values[kept], self.offset)

    def shifted(self, constant: float) -> "Model":
        return replace(self, offset=self.offset + constant)

    def divided(self, unit: float) -> "Model":
        return Model(self.linear / unit, self.rows, self.columns, self.values / unit, self.offset / unit)


class Formulation(Protocol):
    graph: Graph
    size: int

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        """A label for each variable, given a name for each junction."""

    def positions(self, xy: Array) -> Array:
        """Where each variable lies, given where each junction does."""

    def paper_penalty(self) -> float: ...

    def build(self, penalty: float, costs: Array | None = None) -> Model:
        """`costs` stand in for the graph's own, arc by arc."""

    def switched_on(self, sample: Array) -> Array:
        """The arcs that a sample chooses, whether or not they make a route."""

    def decode(self, sample: Array) -> Array | None:
        """The arcs of the route that a sample holds."""


def sum_of_costs(costs: Array) -> float:
    return float(np.abs(costs).sum()) or 1.0


def with_couplers(linear: Array, couplers: sparse.sparray, offset: float) -> Model:
    """Takes the couplers from above the diagonal."""
    entries = couplers.tocoo()
    kept = (entries.row < entries.col) & (entries.data != 0)
    rows, columns = entries.row[kept].astype(np.int64), entries.col[kept].astype(np.int64)
    return Model(linear, rows, columns, entries.data[kept].astype(float), float(offset))


def penalised(costs: Array, constraints: sparse.csr_array, wanted: Array, penalty: float) -> Model:
    """costs·x + penalty × |constraints·x − wanted|², using x² = x."""
    square = constraints.T @ constraints
    linear = costs + penalty * (square.diagonal() - 2 * (constraints.T @ wanted))
    return with_couplers(linear, 2 * penalty * square, penalty * float(np.square(wanted).sum()))
