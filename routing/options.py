"""Every setting of a comparison, checked in one place for the library, the command line and the page."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from routing.errors import RoutingError, check_choice, quoted

WEIGHTS = {"length": "Shortest", "time": "Fastest"}
FORMULATIONS = {
    "directed": "Directed edge",
    "undirected": "Undirected edge",
    "hop": "Hop, at most P",
    "hop-exact": "Hop, exactly P",
}
METHODS = {"tuned": "Tuned", "paper": "As in the paper"}
SOLVERS = {
    "sa": "simulated annealing on this CPU",
    "neal": "D-Wave's simulated annealing on this CPU",
    "sqa": "simulated quantum annealing on this CPU",
    "qpu": "a D-Wave quantum annealer",
    "qpu-sim": "a simulation of a D-Wave chip on this CPU",
    "greedy": "control: steepest descent from random states",
    "quench": "control: our annealer at zero temperature",
    "random": "control: random bits",
}
TOPOLOGIES = ("pegasus", "zephyr")
MAX_READS = 100_000
MAX_SWEEPS = 1_000_000

_WHOLE = {
    "budget": (0, None),
    "seed": (0, None),
    "hops": (2, 10_000),
    "reads": (1, MAX_READS),
    "sweeps": (1, MAX_SWEEPS),
}
_POSITIVE = ("time_limit", "anneal_time", "chain_strength", "qpu_time")


@dataclass(frozen=True)
class Options:
    weight: str = "length"
    formulation: str = "directed"
    method: str = "tuned"
    solver: Any = "sa"
    budget: int | None = None
    seed: int | None = None
    time_limit: float | None = None
    hops: int | None = None
    reads: int | None = None
    sweeps: int | None = None
    anneal_time: float | None = None  # microseconds
    chain_strength: float | None = None  # in units of the penalty
    qpu_time: float | None = None  # seconds of access time
    topology: str | None = None

    def __post_init__(self) -> None:
        check_choice("weight", self.weight, WEIGHTS)
        check_choice("formulation", self.formulation, FORMULATIONS)
        check_choice("method", self.method, METHODS)
        if isinstance(self.solver, type):
            raise RoutingError(f"The solver is a class; give an instance, such as {self.solver.__name__}().")
        if not hasattr(self.solver, "sample"):
            check_choice("solver", self.solver, SOLVERS)
        if self.topology is not None:
            check_choice("topology", self.topology, TOPOLOGIES)
        for name, (least, most) in _WHOLE.items():
            if (value := getattr(self, name)) is not None:
                if (
                    isinstance(value, bool)
                    or not isinstance(value, Integral)
                    or not least <= int(value) <= (most or math.inf)
                ):
                    wanted = f"from {least} to {most:,}" if most else "that is not negative"
                    raise RoutingError(
                        f"The {name} setting is {quoted(value)}; give a whole number {wanted}."
                    )
                object.__setattr__(self, name, int(value))
        for name in _POSITIVE:
            if (value := getattr(self, name)) is not None:
                if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
                    raise RoutingError(
                        f"The {name.replace('_', ' ')} is {quoted(value)}; give a number above zero."
                    )
                object.__setattr__(self, name, float(value))
        if self.hops and not self.formulation.startswith("hop"):
            raise RoutingError(
                f"The {self.formulation} model has no hops; leave them out, or choose a hop model."
            )

    @property
    def solver_name(self) -> str:
        return self.solver if isinstance(self.solver, str) else type(self.solver).__name__

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "solver": self.solver_name}
