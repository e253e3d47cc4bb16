"""From costs and linear constraints to a model."""

import numpy as np
from scipy import sparse

from routing.support.arrays import Array
from routing.support.model import Model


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
