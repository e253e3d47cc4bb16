"""What a worker is sent once. Unpacking it imports the annealer; packing it does not."""

import pickle
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from routing.solve.options import Options
from routing.support.errors import RoutingError, first_line

if TYPE_CHECKING:
    from routing.network.town import Town
    from routing.study.running.worker import Worker


class Payload(NamedTuple):
    town: "Town"
    settings: Sequence[Options]
    seed: int

    def worker(self) -> "Worker":
        from routing.study.running.worker import Worker

        return Worker(town=self.town, settings=self.settings, seed=self.seed)

    def pack(self) -> bytes:
        try:
            return pickle.dumps(self)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise RoutingError(
                f"The solver cannot be sent to another process ({first_line(error)}); use one worker."
            ) from None
