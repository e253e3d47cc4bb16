"""The array type, and index tricks that several layers share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
LANES = 16  # reads that are packed side by side, a bit each, in one integer for each variable


def offsets(sizes: Array) -> Array:
    """Where each run starts when runs of these sizes lie end to end, and where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def ranges(starts: Array, sizes: Array) -> Array:
    """`arange(start, start + size)` for each pair, joined."""
    return np.repeat(starts - offsets(sizes)[:-1], sizes) + np.arange(sizes.sum())


def typical(values: Array) -> float:
    """About the median of the positive values, from an even sample of them; 1 if there is none."""
    positive = values[values > 0]
    sample = np.sort(positive[:: 1 + len(positive) // 1000])
    return float(sample[len(sample) // 2]) if len(sample) else 1.0


def cheapest_arcs(tail: Array, head: Array, cost: Array) -> Array:
    """Indices of the cheapest arc between each pair of distinct ends, by tail then head; the first wins a tie."""
    order = np.lexsort((cost, head, tail))
    tail, head = tail[order], head[order]
    first = np.ones(len(order), bool)
    first[1:] = (tail[1:] != tail[:-1]) | (head[1:] != head[:-1])
    return order[first & (tail != head)]
