"""The options of an assignment. Those of the sampler are for the choice among routes."""

from dataclasses import dataclass
from typing import Any

from routing.samplers.options import SamplerOptions
from routing.solve.options import OPTIONS as TRIP_OPTIONS
from routing.support.options import Option, declarations, declare

MOST_ROUNDS = 30


@dataclass(frozen=True, kw_only=True)
class TrafficOptions(SamplerOptions):
    turn_rules: bool = declare(TRIP_OPTIONS["turn_rules"])
    time_limit: float | None = declare(
        Option(
            label="Time limit (s)",
            summary="For the annealing; then the best assignment so far is given.",
            metavar="SECONDS",
        )
    )
    rounds: int | None = declare(
        Option(
            label="Rounds",
            summary=f"Run this many rounds. By default they end when they save little, or after {MOST_ROUNDS}.",
            whole_range=(1, 10_000),
        )
    )
    budget: int | None = declare(
        Option(
            label="Qubit budget",
            summary="The most variables in any model of the choice.",
            whole_range=(1, 5000),
        )
    )

    def to_dict(self) -> dict[str, Any]:
        return {**{name: getattr(self, name) for name in OPTIONS}, "solver": self.solver_name}


OPTIONS = declarations(TrafficOptions)
