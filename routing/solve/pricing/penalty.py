"""The penalty on broken flow, from one round to the next. It sets the size of the prices' steps too."""

import math

import numpy as np

from routing.solve.pricing.schedules import PriceSchedule
from routing.support.arrays import Array, typical

_HOLD_FACTORS = (1, 6, 20)  # how much longer each descent holds a penalty


class Penalty:
    def __init__(
        self, schedule: PriceSchedule, costs: Array, *, fixed: float | None = None, least: float = 0.0
    ) -> None:
        """`costs` are the arcs'. It starts from no less than `least`.

        A `fixed` penalty never changes. The stages still pass, since they say when to stop.
        """
        self._fixed = fixed
        self._schedule = schedule
        self._arc_cost = arc_cost = typical(np.abs(costs))
        self._top = float(np.abs(costs).sum()) + 100 * arc_cost
        self._value = max(schedule.first_penalty * arc_cost, least)
        self._rounds = 0  # since it last fell
        self._rounds_with_route = 0
        self._highest_drop = -math.inf  # since it last fell
        self._resets = 0
        self._descent = 0

    @property
    def value(self) -> float:
        return self._fixed or self._value

    @property
    def is_spent(self) -> bool:
        """Whether it is too small to matter."""
        return self._value < self._schedule.last_penalty * self._arc_cost

    def seek(self, *, drop: float, rounds_agree: bool) -> None:
        """After a round, while no read has held a route. `drop` is the price at the source less that at the target.

        Prices that drift have far to go, and a larger penalty gets them there sooner. Prices that only waver keep
        breaking the reads, so the penalty falls until they are calm. Raised again, it then closes the gaps.
        """
        schedule = self._schedule
        is_drifting = rounds_agree and drop > self._highest_drop
        self._highest_drop = max(self._highest_drop, drop)
        if is_drifting:
            self._value = min(self._top, self._value * schedule.growth)
            return
        self._rounds += 1
        if self._rounds > schedule.wavering_rounds * (1 + self._resets / 2):
            self._fall()
            if self._value < schedule.reset_below * self._arc_cost:
                self._value = schedule.reset_to * self._arc_cost
                self._resets += 1

    def descend(self, *, has_route: bool, slack: float, arcs_on: float, is_loose: bool) -> None:
        """After each later round. `slack` is the best route's cost less the prices' bound."""
        schedule, factor = self._schedule, _HOLD_FACTORS[self._descent]
        self._rounds += 1
        self._rounds_with_route += has_route
        is_tight = slack < schedule.tight_slack * self._value * arcs_on
        wanted = schedule.hold if is_tight else schedule.patience + 1
        # Lowered while no read holds a route, the penalty would soon be too small to move the prices.
        if self._rounds_with_route >= factor * wanted or self._rounds > factor * schedule.stall:
            self._fall()
        if self.is_spent and is_loose and schedule.repeats and self._descent + 1 < len(_HOLD_FACTORS):
            self._value = schedule.first_penalty * self._arc_cost
            self._descent += 1

    def _fall(self) -> None:
        self._rounds = self._rounds_with_route = 0
        self._highest_drop = -math.inf
        self._value *= self._schedule.shrink
