"""A QUBO as arrays, and what every formulation offers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import dimod
import numpy as np
from scipy import sparse

from routing.support.arrays import Array, offsets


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

    def with_flipped(self, variable: int) -> "Model":
        """The same model, with this variable standing for its opposite."""
        touches = (self.rows == variable) | (self.columns == variable)
        linear = self.linear.copy()
        linear[(self.rows + self.columns - variable)[touches]] += self.values[touches]
        linear[variable] *= -1
        values = np.where(touches, -self.values, self.values)
        return Model(linear, self.rows, self.columns, values, self.offset + self.linear[variable])

    def shifted(self, constant: float) -> "Model":
        return replace(self, offset=self.offset + constant)

    def divided(self, unit: float) -> "Model":
        return Model(self.linear / unit, self.rows, self.columns, self.values / unit, self.offset / unit)


def side_by_side(models: Sequence[Model]) -> Model:
    """One model that holds them all, with no coupler between any two."""
    starts = offsets(np.array([len(model.linear) for model in models]))
    return Model(
        linear=np.concatenate([model.linear for model in models]),
        rows=np.concatenate([model.rows + start for model, start in zip(models, starts, strict=False)]),
        columns=np.concatenate([model.columns + start for model, start in zip(models, starts, strict=False)]),
        values=np.concatenate([model.values for model in models]),
        offset=sum(model.offset for model in models),
    )
