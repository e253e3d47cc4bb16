"""A session samples one set of couplers again and again, with new biases."""

from dataclasses import dataclass
from typing import Protocol

from routing.samplers.lanes import Samples
from routing.support.arrays import Array

LARGEST_BIAS_CHANGE = 4.0  # between a session's model and its samples; more would only squeeze a chip's range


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
    is_border: bool = (
        False  # the couplings themselves are the costs, so each part needs the chip's whole range
    )


@dataclass(frozen=True)
class RecordedSamples(Samples):
    snapshots: list[Array]  # the same reads' states at evenly spaced moments of the anneal


class Session(Protocol):
    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        """A solver may hold every variable but the `movable` ones as it is, or off."""
