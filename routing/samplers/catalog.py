"""The table of solvers. Each is imported only when it is used, as Ocean takes a second to load."""

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from routing.samplers.options import SamplerOptions
    from routing.samplers.solver import Solver

_resolve = cache(resolve_name)


class SolverEntry(NamedTuple):
    title: str
    description: str
    factory: str  # module:name, called with the options and a function that says when to stop
    is_chip: bool = False
    is_metered: bool = False  # its time is paid for
    is_control: bool = False
    is_schrodinger: bool = False  # it integrates quantum dynamics, and so holds only some twenty variables


SOLVERS = {
    "sa": SolverEntry(
        title="Simulated annealing",
        description="simulated annealing on this CPU",
        factory="routing.samplers.cpu:annealing",
    ),
    "neal": SolverEntry(
        title="D-Wave's simulated annealing",
        description="D-Wave's simulated annealing on this CPU",
        factory="routing.samplers.cpu:neal_annealing",
    ),
    "sqa": SolverEntry(
        title="Path-integral annealing",
        description="simulated quantum annealing on this CPU",
        factory="routing.samplers.cpu:path_integral",
    ),
    "schrodinger": SolverEntry(
        title="Ideal quantum annealer, simulated exactly",
        description="an exact simulation of an ideal quantum annealer, on this CPU, with no noise or heat",
        factory="routing.samplers.schrodinger.solver:schrodinger",
        is_schrodinger=True,
    ),
    "qpu": SolverEntry(
        title="Quantum annealer",
        description="a D-Wave quantum annealer",
        factory="routing.samplers.chip.solver:on_leap",
        is_chip=True,
        is_metered=True,
    ),
    "qpu-sim": SolverEntry(
        title="Quantum annealer, simulated",
        description="a simulation of a D-Wave chip on this CPU",
        factory="routing.samplers.chip.solver:on_simulated_chip",
        is_chip=True,
    ),
    "greedy": SolverEntry(
        title="Steepest descent",
        description="control: steepest descent from random states",
        factory="routing.samplers.cpu:steepest_descent",
        is_control=True,
    ),
    "quench": SolverEntry(
        title="Annealing with no heat",
        description="control: our annealer at zero temperature",
        factory="routing.samplers.cpu:quench",
        is_control=True,
    ),
    "random": SolverEntry(
        title="Random bits",
        description="control: random bits",
        factory="routing.samplers.cpu:random_bits",
        is_control=True,
    ),
}
CALLERS_SAMPLER = SolverEntry(
    title="Your sampler",
    description="a sampler given by the caller",
    factory="routing.samplers.callers:any_sampler",
)
_CALLERS_CHIP = CALLERS_SAMPLER._replace(
    factory="routing.samplers.callers:SelfEmbeddingChip", is_chip=True, is_metered=True
)
_CALLERS_HYBRID = CALLERS_SAMPLER._replace(factory="routing.samplers.callers:Hybrid", is_metered=True)


def entry_for(sampler: Any) -> SolverEntry:
    """The row for a caller's own sampler."""
    ocean = sys.modules.get("dwave.system")  # if it is not loaded, this is none of its samplers
    if ocean and isinstance(sampler, ocean.DWaveSampler):
        return SOLVERS["qpu"]
    ours = sys.modules.get("routing.samplers.chip.sampler")
    if ours and isinstance(sampler, ours.SimulatedChipSampler):
        return SOLVERS["qpu-sim"]
    ours = sys.modules.get("routing.samplers.schrodinger.sampler")
    if ours and isinstance(sampler, ours.SchrodingerSampler):
        return SOLVERS["schrodinger"]
    if hybrid_inside(sampler) is not None:
        return _CALLERS_HYBRID
    return CALLERS_SAMPLER if qpu_inside(sampler) is None else _CALLERS_CHIP


def samplers_inside(sampler: Any) -> Iterator[Any]:
    """The sampler, and every one that it wraps, however deep."""
    yield sampler
    children = getattr(sampler, "children", None) or [getattr(sampler, "child", None)]
    for child in children:
        if child is not None:
            yield from samplers_inside(child)


def qpu_inside(sampler: Any) -> Mapping[str, Any] | None:
    """The properties of the QPU that a sampler runs on."""
    for properties in map(_properties, samplers_inside(sampler)):
        if properties.get("category") == "qpu":
            return properties
        if isinstance(properties.get("qpu_properties"), Mapping):  # as a clique sampler gives them
            return properties["qpu_properties"]
    return None


def hybrid_inside(sampler: Any) -> Any:
    """The hybrid solver that a sampler runs on, or None."""
    for each in samplers_inside(sampler):
        if hasattr(each, "min_time_limit") or _properties(each).get("category") == "hybrid":
            return each
    return None


def _properties(sampler: Any) -> Mapping[str, Any]:
    properties = getattr(sampler, "properties", None)
    return properties if isinstance(properties, Mapping) else {}


def make_solver(options: "SamplerOptions", must_stop: Callable[[], bool]) -> "Solver":
    return _resolve(options.solver_entry.factory)(options, must_stop)
