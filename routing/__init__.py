"""Road routes by annealing, compared with Dijkstra's.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from routing.errors import NoRouteError, RoutingError

if TYPE_CHECKING:
    from routing.anneal.sampler import AnnealingSampler
    from routing.comparison import compare
    from routing.models import build_qubo, decode_routes
    from routing.network.load import load_network

__version__ = "0.1.0"
__all__ = [
    "AnnealingSampler",
    "NoRouteError",
    "RoutingError",
    "build_qubo",
    "compare",
    "decode_routes",
    "load_network",
]

# Imported on first use, so that `qroute --help` is quick and the bootstrap runs with nothing installed.
_HOMES = {
    "AnnealingSampler": "routing.anneal.sampler",
    "build_qubo": "routing.models",
    "compare": "routing.comparison",
    "decode_routes": "routing.models",
    "load_network": "routing.network.load",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'routing' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
