import gc
import weakref

import pytest

import routing
from tests.towns import grid


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "paper"},
        {"budget": 20},
        {"solver": "neal"},
        {"formulation": "blocks"},
        {"formulation": "undirected"},
        {"solver": "qpu-sim"},
        {"solver": "qpu-sim", "formulation": "directed"},
    ],
    ids=str,
)
def test_a_dropped_result_frees_its_models_without_waiting_for_the_collector(options):
    town = routing.load_network(grid(4, 2, missing=0))
    gc.disable()
    try:
        trace = weakref.ref(routing.compare(town, 0, 15, seed=1, **options).trace)
        assert trace() is None
    finally:
        gc.enable()
