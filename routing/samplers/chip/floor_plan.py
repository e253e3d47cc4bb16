"""Where on the chip each model of a submission goes, and where within that each variable starts."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from routing.samplers.chip.chip import Chip
from routing.support.arrays import Array
from routing.support.model import Model

_QUBITS_PER_VARIABLE, _QUBITS_PER_LINK = 0.9, 0.27  # with some to spare, or the chains cannot settle
_EXTRA_LINKS_LAID = 0.6  # of those that are wanted; the rest would be too dear
_SMOOTHING_STEPS = 3
_MOST_GUESSING_STEPS = 200


def qubits_needed(model: Model, links: Array) -> Array:
    """For each variable, if each of the model's couplers is laid on this many of the chip's."""
    size = len(model.linear)
    weights = 1 + _EXTRA_LINKS_LAID * (links - 1)
    laid = np.bincount(model.rows, weights, size) + np.bincount(model.columns, weights, size)
    return np.maximum(_QUBITS_PER_VARIABLE + _QUBITS_PER_LINK * laid, 1.3)


def in_unit_square(model: Model, positions: Array, needs: Array) -> Array:
    """The variables spread evenly over a square, with neighbours still near each other. Its x is their long axis."""
    centred = positions - positions.mean(axis=0)
    return _smoothed(
        model, centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1], needs, _SMOOTHING_STEPS
    )


def guessed_positions(model: Model) -> Array:
    """For a model with no map. From anywhere, enough smoothing draws neighbours together."""
    size = len(model.linear)
    steps = min(size, _MOST_GUESSING_STEPS)
    return size * _smoothed(model, np.random.default_rng(0).random((size, 2)), np.ones(size), steps)


def _smoothed(model: Model, places: Array, needs: Array, steps: int) -> Array:
    """Each step moves every variable to the middle of its neighbours, and then spreads them all out again."""
    ends, others = np.append(model.rows, model.columns), np.append(model.columns, model.rows)
    degree = np.bincount(ends, minlength=len(places))[:, None]
    for _ in range(steps):
        places = _spread_evenly(places, needs)
        sums = np.column_stack([np.bincount(ends, along[others], len(places)) for along in places.T])
        places = (places + sums) / (1 + degree)
    return _spread_evenly(places, needs)


def _spread_evenly(places: Array, needs: Array) -> Array:
    """By rank: x among all the variables, and y among those of the same column."""
    x = _share_before(np.argsort(places[:, 0], kind="stable"), needs)
    columns = max(1, round(math.sqrt(len(places) / 8)))
    column = (x * columns).astype(np.int64)
    y = _share_before(np.lexsort((places[:, 1], column)), needs) * columns - column
    return np.column_stack((x, y.clip(0, 1)))


def _share_before(order: Array, needs: Array) -> Array:
    shares = np.empty(len(order))
    shares[order] = (np.cumsum(needs[order]) - needs[order] / 2) / needs.sum()
    return shares


def seed_qubits(chip: Chip, squares: Sequence[Array], needs: Array) -> Array:
    """A starting qubit for every variable of every model, as its place in `chip.qubits`.

    Each model's unit square is stretched over a rectangle of the chip whose area suits its need.
    """
    low, high = np.quantile(chip.places, (0.015, 0.985), axis=0)
    half = (high - low) / 2 * math.sqrt(min(1.0, needs.sum() / len(chip.qubits)))
    points: list[Array] = list(squares)
    pending = [(np.argsort(needs)[::-1], (low + high) / 2 - half, 2 * half)]
    while pending:
        models, corner, sides = pending.pop()
        long_side = int(sides.argmax())
        if len(models) == 1:
            square = squares[models[0]]
            points[models[0]] = corner + sides * (square[:, ::-1] if long_side else square)
            continue
        shares = np.cumsum(needs[models])[:-1] / needs[models].sum()
        cut = int(np.abs(shares - 0.5).argmin())
        step = np.eye(2)[long_side] * sides * shares[cut]
        pending.append((models[: cut + 1], corner, np.where(step > 0, step, sides)))
        pending.append((models[cut + 1 :], corner + step, sides - step))
    return KDTree(chip.places).query(np.concatenate(points))[1]
