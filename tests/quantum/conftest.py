import pytest

import routing
from tests.towns import grid


@pytest.fixture(scope="package")
def village():
    """Nine blocks, with some one-way streets."""
    return routing.load_network(grid(4, 2, one_way=0.2, missing=0))
