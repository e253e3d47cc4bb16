"""The lowest energy levels through an anneal, in GHz, with more points wherever the minimum gap could hide."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from routing.samplers.annealing import ParameterError
from routing.samplers.schrodinger.eigen import bytes_per_state, lowest_levels
from routing.samplers.schrodinger.hamiltonian import Ising, Schedule
from routing.samplers.schrodinger.state import most_spins
from routing.support.arrays import Array
from routing.support.errors import quoted

MOST_SPINS = 20
DEFAULT_LEVELS = 4
MOST_LEVELS = 12
_FIRST_STEPS = 20
_MOST_POINTS = 150
_GAP_TOLERANCE = 2e-3  # as a share of the gap
_RESIDUAL = 3e-3
_TIE = 1e-12  # levels that differ by less than this share of the largest are one level


@dataclass(frozen=True)
class Spectrum:
    """The lowest levels of H(s) / h.

    Attributes
    ----------
    s : ndarray
        Moments of the anneal, from 0 to 1. They lie closest round the minimum gap.
    levels : ndarray
        In GHz, with a row for each moment and the lowest level first.
    gap : float
        The least distance between the two lowest levels, in GHz. It is 0 if two states tie for the lowest energy.
    gap_at : float
        The s at which that is.
    scale : float
        What the model was multiplied by, to fit the chip's ranges.
    """

    s: Array
    levels: Array
    gap: float
    gap_at: float
    scale: float

    def to_dict(self) -> dict[str, Any]:
        """The same, ready for JSON."""
        return {
            "unit": "GHz",
            "gap": self.gap,
            "gap_at": self.gap_at,
            "scale": self.scale,
            "s": self.s.tolist(),
            "levels": self.levels.tolist(),
        }


def check_size(spins: int, count: object) -> None:
    if not (isinstance(count, Integral) and 2 <= int(count) <= MOST_LEVELS):
        raise ParameterError(f"The number of levels is {quoted(count)}; give one from 2 to {MOST_LEVELS}.")
    most = min(MOST_SPINS, most_spins(bytes_per_state(int(count))))
    if not 0 < spins <= most:
        raise ParameterError(
            f"The model has {spins:,} spins, and each one doubles the work of a spectrum; "
            f"give a model of 1 to {most}."
        )


def find_spectrum(
    model: Ising, schedule: Schedule, count: int, progress: Callable[[float], object]
) -> Spectrum:
    """`progress` is told each s before its levels are found."""
    energies = model.energies()
    count = min(count, len(energies))

    def levels_at(s: float) -> Array:
        progress(s)
        field = float(schedule.a(s)) / 2
        return lowest_levels(schedule.b(s) / 2 * energies, field, count, residual=_RESIDUAL)

    found: dict[float, Array] = {}
    wanted = np.union1d(schedule.s, np.arange(_FIRST_STEPS) / _FIRST_STEPS)
    most_points = len(wanted) + _MOST_POINTS
    while len(wanted) and len(found) < most_points:
        found |= {s: levels_at(s) for s in wanted.tolist()}
        points = np.array(sorted(found))
        levels = np.array([found[s] for s in points])
        gaps = levels[:, 1] - levels[:, 0]
        gaps[gaps <= _TIE * np.abs(levels).max()] = 0
        middles = (points[:-1] + points[1:]) / 2
        wanted = np.setdiff1d(middles[_may_hide_minimum(points, gaps)], points)
    return Spectrum(points, levels, float(gaps.min()), float(points[gaps.argmin()]), model.scale)


def _may_hide_minimum(s: Array, gaps: Array) -> Array:
    """Marks the steps in which the gap could dip below its least, if it were as steep as it is next to them."""
    slopes = np.pad(np.abs(np.diff(gaps)) / np.diff(s), 1)
    steepest = np.maximum.reduce([slopes[:-2], slopes[1:-1], slopes[2:]])
    floors = np.maximum((gaps[:-1] + gaps[1:] - 1.25 * steepest * np.diff(s)) / 2, 0)
    return floors < (1 - _GAP_TOLERANCE) * gaps.min()
