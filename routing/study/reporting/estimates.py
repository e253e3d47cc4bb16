"""Chances and times to solution, with 95% intervals. The trip is always the unit that was sampled."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, stdtrit

from routing.support.arrays import Array

_TAIL = 0.025
_Z = 1.959963984540054  # the normal quantile that leaves that tail
_WANTED_CHANCE = 0.99


class Estimate(NamedTuple):
    """A time is infinite where too few attempts succeeded to put a limit on it."""

    value: float
    low: float
    high: float
    trips: int


def share_of_trips(successes: int, trips: int) -> Estimate:
    """With Wilson's interval."""
    centre = (successes + _Z**2 / 2) / (trips + _Z**2)
    half_width = _Z * math.sqrt(successes * (trips - successes) / trips + _Z**2 / 4) / (trips + _Z**2)
    low = centre - half_width if successes else 0.0
    high = centre + half_width if successes < trips else 1.0
    return Estimate(successes / trips, low, high, trips)


def mean_chance(chances: Array) -> Estimate:
    """The mean of each trip's own chance.

    A few easy trips often carry that mean, and a small study may draw none. So the interval is the normal one
    after adding about two trips that always succeed and two that never do, as Agresti and Coull's is for a share.
    """
    trips = len(chances)
    padded = trips + _Z**2
    centre = (chances.sum() + _Z**2 / 2) / padded
    variance = (np.square(chances).sum() + _Z**2 / 2) / padded - centre**2
    half_width = _Z * math.sqrt(variance / padded)
    low, high = np.clip([centre - half_width, centre + half_width], 0, 1).tolist()
    return Estimate(float(chances.mean()), low, high, trips)


def attempts_needed(chance: float) -> float:
    """Independent attempts for a 99% chance of one success; never fewer than one."""
    if not chance:
        return math.inf
    return 1.0 if chance >= _WANTED_CHANCE else math.log(0.01) / math.log(1 - chance)


def time_by_runs(seconds: Array, successes: int) -> Estimate:
    """Time to solution from one run of each trip, as if every trip had the same chance.

    The interval joins those of the mean time and of the share, as independent errors in the logarithm.
    """
    trips = len(seconds)
    mean = math.fsum(seconds) / trips
    share = share_of_trips(successes, trips)
    runs, fewest, most = map(attempts_needed, (share.value, share.high, share.low))
    value = mean * runs if successes else math.inf
    if trips == 1 or not mean:
        return Estimate(value, 0.0, math.inf, trips)
    time_error = float(stdtrit(trips - 1, 1 - _TAIL) * seconds.std(ddof=1)) / math.sqrt(trips) / mean
    if not successes:
        return Estimate(value, mean * fewest * math.exp(-time_error), math.inf, trips)
    below, above = (math.hypot(time_error, math.log(bound / runs)) for bound in (fewest, most))
    return Estimate(value, value * math.exp(-below), value * math.exp(above), trips)


def time_by_reads(seconds_per_read: Array, chances: Array) -> Estimate:
    """The median trip's time to solution, each from that trip's own independent reads.

    The interval runs between two of the trips' times, so it assumes nothing of how they are spread.
    """
    trips = len(chances)
    reads = np.fromiter(map(attempts_needed, chances), float, trips)
    times = np.sort(np.multiply(seconds_per_read, reads, out=reads, where=chances > 0))
    rank = bisect_right(range(trips), _TAIL, key=lambda below: bdtr(below, trips, 0.5))
    low, high = (times[rank - 1], times[-rank]) if rank else (0.0, math.inf)
    return Estimate(float(np.median(times)), float(low), float(high), trips)
