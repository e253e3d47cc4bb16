"""Every option of a comparison: the trip's, the sampler's, and those of the search, which are declared here."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

from routing.network.options import TripOptions
from routing.qubo.catalog import CHIP_FORMULATION, DEFAULT_FORMULATION, FORMULATIONS, FormulationEntry
from routing.samplers.options import SamplerOptions
from routing.support.errors import RoutingError, quoted
from routing.support.options import Option, declarations, declare

if TYPE_CHECKING:
    from routing.qubo.formulation import Formulation

METHODS = {"tuned": "Tuned", "paper": "As in the paper"}


class _PenaltyOption(Option):
    """A number, or a multiple of the paper's penalty, which is kept as text such as "0.5x"."""

    @property
    def value_type(self) -> type:
        return str

    def checked(self, name: str, value: Any) -> Any:
        if value is None:
            return None
        text = re.sub(r"\s", "", str(value).lower()) if isinstance(value, str | Real) else ""
        number, multiples = re.subn(r"^[x×]|([x×*]?paper|[x×])$", "", text)
        with suppress(ValueError):
            if 0 < (size := float(number or text.replace("paper", "1"))) < math.inf:
                return f"{size!r}".removesuffix(".0") + "x" if multiples else size
        raise RoutingError(
            f"The penalty is {quoted(value)}; give a number above zero, or a multiple of the paper's such as 0.5x."
        )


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

    penalty: float | str | None = declare(
        _PenaltyOption(
            label="Penalty",
            summary="A cost, or a multiple of the paper's such as 0.5x. Every model keeps it.",
            metavar="COST|Nx",
        )
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.formulation is None:
            object.__setattr__(self, "_is_automatic", True)
            on_chip = (self.solver_entry.is_chip or self.solver_entry.is_schrodinger) and self.is_tuned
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

    def penalty_for(self, formulation: "Formulation") -> float | None:
        """The user's penalty for a model, in the units of the costs."""
        if isinstance(self.penalty, str):
            return float(self.penalty.removesuffix("x")) * formulation.paper_penalty()
        return self.penalty

    def to_dict(self) -> dict[str, Any]:
        return {**{name: getattr(self, name) for name in OPTIONS}, "solver": self.solver_name}


OPTIONS = declarations(Options)
