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


class Session(Protocol):
    def sample(self, linear: Array, movable: Array | None = None) -> Samples:
        """A solver may hold every variable but the `movable` ones as it is, or off."""
