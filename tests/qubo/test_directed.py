import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from routing.extract.graph import Graph
from routing.qubo.constraints import penalised
from routing.qubo.directed import Directed

JUNCTION = st.integers(0, 5)


@given(st.lists(st.tuples(JUNCTION, JUNCTION), min_size=1, max_size=20), st.sampled_from([0.0, 1.0, 2.5]))
def test_the_model_is_the_squared_constraints_with_couplers_in_the_order_that_names_embeddings(arcs, penalty):
    tail, head = np.array(sorted(arcs)).T.copy()
    cost = np.arange(len(arcs)) + 0.5
    outflow = np.eye(6)[:, tail] - np.eye(6)[:, head]
    expected = penalised(cost, sparse.csr_array(outflow), np.eye(6)[1] - np.eye(6)[4], penalty)
    model = Directed(Graph(6, tail, head, cost, source=1, target=4)).build(penalty)
    for part in ("linear", "rows", "columns", "values", "offset"):
        assert getattr(model, part) == pytest.approx(getattr(expected, part)), part
