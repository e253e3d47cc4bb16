"""The two lowest eigenvalues of a diagonal matrix in a transverse field, by block Davidson iteration.

Lanczos from one vector sees a repeated level once, and converges slowly when a penalty dwarfs the field.
A block of vectors, preconditioned by the diagonal, has neither fault.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from routing.support.arrays import Array
from routing.support.errors import RoutingError

_DENSE_STATES = 64
_BLOCK = 3
_KEPT = 9
_BASIS = 24
_RESIDUAL = 1e-5  # in units of the field; an eigenvalue's error is about its square
_MOST_STEPS = 2000


@lru_cache(maxsize=4)
def _flips(states: int) -> sparse.csr_array:
    """ΣX: it joins states that differ in one bit."""
    qubits = states.bit_length() - 1
    neighbours = np.arange(states)[:, None] ^ (1 << np.arange(qubits))
    return sparse.csr_array((np.ones(neighbours.size), neighbours.ravel(), np.arange(states + 1) * qubits))


def lowest_two(diagonal: Array, field: float) -> Array:
    """Of diag(diagonal) − field · ΣX, counting a repeated level twice."""
    if not field:
        return np.sort(diagonal)[:2]
    floor = diagonal.min()
    heights = (diagonal - floor) / field
    if len(heights) <= _DENSE_STATES:
        return floor + field * np.linalg.eigvalsh(np.diag(heights) - _flips(len(heights)).toarray())[:2]
    return floor + field * _davidson(heights)


def _davidson(heights: Array) -> Array:
    flips = _flips(len(heights))
    tolerance = _RESIDUAL + 1e-14 * heights.max()
    basis, images = np.empty((2, _BASIS, len(heights)))
    projected = np.zeros((_BASIS, _BASIS))
    size = 0
    # A random start has a share in every symmetry class; a fixed seed makes the answer repeatable.
    directions = np.random.default_rng(0).normal(size=(_BLOCK, len(heights))) / (heights + 1) ** 2
    for _ in range(_MOST_STEPS):
        for direction in directions:
            for _pass in range(2):  # the second removes what rounding left
                direction -= (basis[:size] @ direction) @ basis[:size]
                direction /= np.sqrt(direction @ direction)
            basis[size] = direction
            images[size] = heights * direction - flips @ direction
            projected[size, : size + 1] = basis[: size + 1] @ images[size]
            size += 1
        values, rotation = np.linalg.eigh(projected[:size, :size])
        lowest = rotation[:, :_BLOCK].T
        residuals = lowest @ images[:size] - (values[:_BLOCK, None] * lowest) @ basis[:size]
        unconverged = np.einsum("ij,ij->i", residuals, residuals) > tolerance**2
        if not unconverged[:2].any():
            return values[:2]
        directions = residuals[unconverged] / (heights + max(-values[0], 0) + 1e-3)
        if size + _BLOCK > _BASIS:
            kept = rotation[:, :_KEPT].T
            basis[:_KEPT] = kept @ basis[:size]
            images[:_KEPT] = kept @ images[:size]
            projected[:_KEPT, :_KEPT] = np.diag(values[:_KEPT])
            size = _KEPT
    raise RoutingError("The model's lowest levels could not be told apart; narrow the range of its biases.")
