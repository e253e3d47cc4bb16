"""Every option of a comparison: the trip's, the sampler's, and those of the search, which are declared here."""

from dataclasses import dataclass
from typing import Any

from routing.network.options import TripOptions
from routing.qubo.catalog import CHIP_FORMULATION, DEFAULT_FORMULATION, FORMULATIONS, FormulationEntry
from routing.samplers.options import SamplerOptions
from routing.support.errors import RoutingError
from routing.support.options import Option, declarations, declare

METHODS = {"tuned": "Tuned", "paper": "As in the paper"}


@dataclass(frozen=True, kw_only=True)
class Options(SamplerOptions, TripOptions):
    """A formulation that is left out is chosen on creation, to suit the solver. `replace` keeps that choice."""

    formulation: str = declare(
        Option(
            label="Formulation",
            summary=f"{', '.join(FORMULATIONS)}. By default {DEFAULT_FORMULATION}; on a chip, {CHIP_FORMULATION}.",
            choices=FORMULATIONS,
            metavar="NAME",
        )
    )
    method: str = declare(
        Option(
            label="Method",
            summary="`paper` is one model with the paper's penalty.",
            default="tuned",
            choices=METHODS,
            metavar="|".join(METHODS),
        )
    )
    budget: int | None = declare(
        Option(
            label="Qubit budget",
            summary="The most variables in any model.",
            whole_range=(0, None),
            form_range=(1, 10_000_000),
        )
    )
    time_limit: float | None = declare(
        Option(
            label="Time limit (s)",
            summary="For a trip; then the best route so far is given.",
            when_unset="None",
            metavar="SECONDS",
            form_range=(0.01, 86_400.0),
        )
    )
    hops: int | None = declare(
        Option(
            label="P, the junctions in a route",
            summary="Junctions in a hop model's route; by default, chosen for you.",
            metavar="P",
            whole_range=(2, 10_000),
        )
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.formulation is None:
            object.__setattr__(self, "_is_automatic", True)
            on_chip = self.solver_entry.is_chip and self.is_tuned
            object.__setattr__(self, "formulation", CHIP_FORMULATION if on_chip else DEFAULT_FORMULATION)
        if self.hops and not self.formulation_entry.takes_hops:
            raise RoutingError(
                f"The {self.formulation} model has no hops; leave them out, or choose a hop model."
            )

    @property
    def formulation_entry(self) -> FormulationEntry:
        return FORMULATIONS[self.formulation]

    @property
    def has_automatic_formulation(self) -> bool:
        return hasattr(self, "_is_automatic")

    @property
    def is_tuned(self) -> bool:
        return self.method == "tuned"

    def to_dict(self) -> dict[str, Any]:
        return {**{name: getattr(self, name) for name in OPTIONS}, "solver": self.solver_name}


OPTIONS = declarations(Options)
# A study takes a list for each axis, and one value for each of the shared options.
STUDY_AXES = ("solver", "formulation", "method", "budget", "weight")
STUDY_SHARED = tuple(name for name in OPTIONS if name not in (*STUDY_AXES, "seed", "hops"))
