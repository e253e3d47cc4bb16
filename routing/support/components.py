"""The connected parts of a graph. The annealer's side may not import SciPy's graph searches, so it asks here."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from routing.support.arrays import Array


def component_labels(count: int, ends: Array, others: Array) -> Array:
    """For each of `count` vertices, the number of its part. Parts are numbered by their first vertex."""
    links = csr_array(
        (np.ones(len(ends)), (ends.astype(np.int32), others.astype(np.int32))), shape=(count, count)
    )
    return connected_components(links, directed=False)[1].astype(np.int64)
