"""The connected parts of a graph."""

import numpy as np

from routing.support.arrays import Array
from routing.support.compiled import compiled


@compiled
def component_labels(count: int, ends: Array, others: Array) -> Array:
    """For each of `count` vertices, the number of its part. Parts are numbered by their first vertex."""
    parent = np.arange(count)
    for link in range(len(ends)):
        one, other = ends[link], others[link]
        while parent[one] != one:
            parent[one] = parent[parent[one]]
            one = parent[one]
        while parent[other] != other:
            parent[other] = parent[parent[other]]
            other = parent[other]
        parent[max(one, other)] = min(one, other)
    parts = 0
    for vertex in range(count):
        if parent[vertex] == vertex:
            parent[vertex] = parts
            parts += 1
        else:
            parent[vertex] = parent[parent[vertex]]
    return parent
