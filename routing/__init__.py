"""Road routes by annealing, compared with Dijkstra's.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from routing.support.errors import NoRouteError, RoutingError

if TYPE_CHECKING:
    from routing.api.compare import compare
    from routing.api.models import build_qubo, decode_routes
    from routing.api.traffic import assign_traffic
    from routing.network.load import load_network
    from routing.quantum.spectrum import trip_spectrum
    from routing.samplers.annealing import AnnealingSampler
    from routing.samplers.chip.sampler import SimulatedChipSampler
    from routing.samplers.schrodinger.sampler import SchrodingerSampler
    from routing.study.api import run_study

__version__ = "0.3.0"
__all__ = [
    "AnnealingSampler",
    "NoRouteError",
    "RoutingError",
    "SchrodingerSampler",
    "SimulatedChipSampler",
    "assign_traffic",
    "build_qubo",
    "compare",
    "decode_routes",
    "load_network",
    "run_study",
    "trip_spectrum",
]

# Imported on first use, so that `qroute --help` is quick and the bootstrap runs with nothing installed.
_MODULES = {
    "AnnealingSampler": "routing.samplers.annealing",
    "SchrodingerSampler": "routing.samplers.schrodinger.sampler",
    "SimulatedChipSampler": "routing.samplers.chip.sampler",
    "assign_traffic": "routing.api.traffic",
    "build_qubo": "routing.api.models",
    "compare": "routing.api.compare",
    "decode_routes": "routing.api.models",
    "load_network": "routing.network.load",
    "run_study": "routing.study.api",
    "trip_spectrum": "routing.quantum.spectrum",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'routing' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_MODULES[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
