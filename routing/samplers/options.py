"""The options of samplers and chips."""

from dataclasses import dataclass
from typing import Any

from routing.samplers.catalog import SOLVERS, SolverEntry, entry_for
from routing.support.errors import RoutingError
from routing.support.options import CheckedOptions, Option, declare

TOPOLOGIES = ("pegasus", "zephyr")
DEFAULT_CAP_SECONDS = 1.0
DEFAULT_ANNEAL_MICROSECONDS = 200.0  # programming the chip takes far longer, so a slow anneal costs little


class _SolverOption(Option):
    """A name from the table, or any dimod sampler."""

    def checked(self, name: str, value: Any) -> Any:
        if isinstance(value, type):
            raise RoutingError(f"The solver is a class; give an instance, such as {value.__name__}().")
        return value if hasattr(value, "sample") else super().checked(name, value)


@dataclass(frozen=True, kw_only=True)
class SamplerOptions(CheckedOptions):
    solver: Any = declare(
        _SolverOption(
            label="Solver", summary=", ".join(SOLVERS) + ".", default="sa", choices=SOLVERS, metavar="NAME"
        )
    )
    seed: int | None = declare(
        Option(
            label="Seed",
            summary="Drawn and reported if not given.",
            when_unset="Random",
            whole_range=(0, None),
            form_range=(0, 2**53 - 1),
        )
    )
    reads: int | None = declare(
        Option(label="Reads in each round", summary="Reads in each round.", whole_range=(1, 100_000))
    )
    sweeps: int | None = declare(
        Option(
            label="Sweeps in each round",
            summary="Sweeps in each round, on a CPU.",
            whole_range=(1, 1_000_000),
            only_on="cpu",
        )
    )
    anneal_time: float | None = declare(
        Option(
            label="Anneal time (µs)",
            summary=f"On a chip; {DEFAULT_ANNEAL_MICROSECONDS:g} by default. For schrodinger, 0.03.",
            when_unset=f"{DEFAULT_ANNEAL_MICROSECONDS:g}",
            metavar="MICROSECONDS",
            form_range=(0.5, 2000.0),
            only_on="chip",
        )
    )
    chain_strength: float | None = declare(
        Option(
            label="Chain strength, in penalties",
            summary="On a chip; by default, chain by chain.",
            metavar="PENALTIES",
            form_range=(0.01, 100.0),
            only_on="chip",
        )
    )
    qpu_time: float | None = declare(
        Option(
            label="Cap on QPU time (s)",
            summary=f"The cap on a trip's QPU access time; {DEFAULT_CAP_SECONDS:g} by default.",
            when_unset=f"{DEFAULT_CAP_SECONDS:g}",
            metavar="SECONDS",
            form_range=(0.01, 3600.0),
            only_on="chip",
        )
    )
    topology: str | None = declare(
        Option(
            label="Chip",
            summary="The kind of chip.",
            choices=TOPOLOGIES,
            metavar="|".join(TOPOLOGIES),
            only_on="chip",
        )
    )

    @property
    def solver_entry(self) -> SolverEntry:
        return SOLVERS[self.solver] if isinstance(self.solver, str) else entry_for(self.solver)

    @property
    def solver_name(self) -> str:
        return self.solver if isinstance(self.solver, str) else type(self.solver).__name__

    @property
    def cap_seconds(self) -> float:
        return self.qpu_time or DEFAULT_CAP_SECONDS
