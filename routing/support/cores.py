"""The cores that this process may use. It imports nothing heavy, since a study's workers start from it."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")

# Variables. Work on a model this large is always cut in two, so that a seed's result is the same on any machine.
TWO_CORES_FROM = 100_000


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def side_by_side(first: Callable[[], A], second: Callable[[], B], *, size: int) -> tuple[A, B]:
    """Does two independent jobs on a model of this size, on two cores if there are two and that pays."""
    if size < TWO_CORES_FROM or usable_cores() == 1:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()
