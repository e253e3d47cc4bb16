"""What a solver is asked to do, and what it says that it can hold."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from routing.support.arrays import Array
from routing.support.model import Model

if TYPE_CHECKING:
    from routing.samplers.chip.embedding import Embedding
    from routing.samplers.lane_session import LaneSession

LARGEST_BIAS_CHANGE = (
    4.0  # between a job's model and its later biases; more would only squeeze a chip's range
)


class Capacity(NamedTuple):
    """None means no limit."""

    variables: int | None = None  # in one model
    qubits: int | None = None  # for the models that share a call; without any, models take turns
    keeps_states: bool = False  # a read can go on from where it was in the round before
    is_rationed: bool = False  # each call is paid for, so a trip gets some dozens at most
    is_exponential: bool = False  # each variable doubles the work of a call


@dataclass(frozen=True)
class Anneal:
    """Temperatures are in the model's own units; without them the sampler chooses."""

    reads: int
    sweeps: int
    temperatures: tuple[float, float] | None = None
    warm: bool = False  # each read goes on from its last state
    snapshots: int = 0  # states to record on the way, where the sampler can
    # For a chip, which has no sweeps or temperatures:
    microseconds: float | None = None  # in place of the user's anneal time
    most_copies: int = 1  # side by side; each gives its own reads
    couplings_are_costs: bool = False  # and not penalties, so the small ones must stand out from the noise


@dataclass(eq=False)
class Job:
    """A model to sample. Between calls its `linear` biases and its `movable` variables may change."""

    model: Model
    anneal: Anneal
    positions: Callable[[], Array] | None = (
        None  # where the variables lie, which helps a chip to lay them out
    )
    states: Array | None = None  # packed, for a warm anneal to start from; by default all are off
    linear: Array = field(init=False)
    movable: Array | None = field(
        init=False, default=None
    )  # a solver may hold the others as they are, or off
    # Left here by the solver.
    embedding: "Embedding | None" = field(init=False, default=None)
    session: "LaneSession | None" = field(init=False, default=None)

    def __post_init__(self) -> None:
        self.linear = self.model.linear

    @property
    def present_model(self) -> Model:
        return replace(self.model, linear=self.linear)

    @property
    def free_variables(self) -> Array:
        """The movable ones. With none, every variable is free, so that a solver is never given an empty model."""
        has_some = self.movable is not None and len(self.movable)
        return np.array(self.movable, np.int64) if has_some else np.arange(len(self.linear))
