"""The lowest eigenvalues of a diagonal matrix in a transverse field, by block Davidson iteration.

Lanczos from one vector sees a repeated level once, and converges slowly when a penalty dwarfs the field.
A block of vectors, preconditioned by the diagonal, has neither fault.
"""

from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from routing.support.arrays import Array
from routing.support.compiled import compiled
from routing.support.errors import RoutingError

_DENSE_STATES = 128
_KEPT_SPARES = 6  # beyond the block, when the basis is full; they hold a cluster of close levels together
_ROOM = 15  # for new vectors, until the basis is full again
_MOST_STEPS = 2000
_LEAST_NEW_SHARE = 1e-12  # of a direction's square, outside the basis; less is rounding


def lowest_levels(diagonal: Array, field: float, count: int, *, residual: float = 1e-5) -> Array:
    """Of diag(diagonal) − field · ΣX, counting a repeated level each time.

    `residual` is in units of the field. An eigenvalue's error is about its square.
    """
    field = abs(field)  # its sign changes no level
    if not field:
        return np.sort(np.partition(diagonal, count - 1)[:count])
    floor = diagonal.min()
    heights = (diagonal - floor) / field
    # These products are too small to gain from BLAS's threads, which make them many times slower on a busy machine.
    with _thread_pools().limit(limits=1, user_api="blas"):
        if len(heights) <= _DENSE_STATES:
            return floor + field * np.linalg.eigvalsh(_apply(heights, np.eye(len(heights))))[:count]
        return floor + field * _davidson(heights, count, residual + 1e-14 * heights.max())


def bytes_per_state(count: int) -> int:
    """For the basis, its images, and the blocks that are being worked on."""
    return 8 * (2 * _ROOM + 3 * _KEPT_SPARES + 7 * (count + 1))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _davidson(heights: Array, count: int, tolerance: float) -> Array:
    block = count + 1  # the spare one speeds the last level, when the next is close to it
    basis, images = np.empty((2, block + _KEPT_SPARES + _ROOM, len(heights)))
    projected = np.zeros((len(basis), len(basis)))
    size = 0
    # A random start has a share in every symmetry class; a fixed seed makes the answer repeatable.
    directions = np.random.default_rng(0).normal(size=(block, len(heights))) / (heights + 1) ** 2
    for _ in range(_MOST_STEPS):
        directions = _orthonormal(directions, basis[:size])
        new = slice(size, size := size + len(directions))
        basis[new], images[new] = directions, _apply(heights, directions)
        projected[new, :size] = images[new] @ basis[:size].T
        values, rotation = np.linalg.eigh(projected[:size, :size])
        lowest = rotation[:, :block].T
        residuals = lowest @ images[:size] - (values[:block, None] * lowest) @ basis[:size]
        unconverged = np.einsum("ij,ij->i", residuals, residuals) > tolerance**2
        if not unconverged[:count].any():
            return values[:count]
        directions = residuals[unconverged] / (heights + max(-values[0], 0) + 1e-3)
        if size + block > len(basis):
            kept = rotation[:, : block + _KEPT_SPARES].T
            basis[: len(kept)] = kept @ basis[:size]
            images[: len(kept)] = kept @ images[:size]
            size = len(kept)
            projected[:size, :size] = np.diag(values[:size])
    raise RoutingError("The model's lowest levels could not be told apart; narrow the range of its biases.")


def _orthonormal(directions: Array, basis: Array) -> Array:
    """Unit vectors, at right angles to each other and to the basis, for what the directions add to it."""
    directions /= np.sqrt(np.einsum("ij,ij->i", directions, directions))[:, None]
    while True:
        directions -= (directions @ basis.T) @ basis
        squares, mixes = np.linalg.eigh(directions @ directions.T)
        is_new = squares > _LEAST_NEW_SHARE
        directions = (mixes[:, is_new] / np.sqrt(squares[is_new])).T @ directions
        if squares.min(initial=1) > 1e-3:  # or so much cancelled that a second pass must remove the rounding
            return directions


@compiled
def _apply(heights: Array, vectors: Array) -> Array:
    """Each row times diag(heights) − ΣX, where ΣX joins states that differ in one bit."""
    images = np.empty_like(vectors)
    for row in range(len(vectors)):
        vector, image = vectors[row], images[row]
        run = min(len(heights), 16)
        for state in range(np.uint64(len(heights))):
            total, bit = heights[state] * vector[state], np.uint64(1)
            while bit < run:
                total -= vector[state ^ bit]
                bit += bit
            image[state] = total
        # The other bits join runs of states, which vector code can take.
        while run < len(heights):
            for start in range(0, len(heights), run):
                own, other = image[start : start + run], vector[start ^ run : (start ^ run) + run]
                for state in range(run):
                    own[state] -= other[state]
            run *= 2
    return images
