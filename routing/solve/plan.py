"""Which neighbourhood comes next, and when to stop."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from routing.solve.budget import Budget
from routing.solve.neighbourhoods import Choice
from routing.solve.state import State
from routing.solve.trace import Attempt

Neighbourhood = Callable[[State, Budget], list[Choice]]

_FULL_ROUND = 0.6  # of what a round can hold, since a piece may be sampled as more than one model


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The search goes round `whole` or `parts` until every neighbourhood in it has had a turn with no gain."""

    opening: Sequence[Neighbourhood]  # each in turn, until a read holds a route
    most_openings: int = 4  # that yield a piece
    whole: Sequence[Neighbourhood] = ()  # then these, if the whole trip fits in one model,
    parts: Sequence[Neighbourhood] = ()  # or else these
    every_round: Sequence[Neighbourhood] = ()  # before any of them


class Planner:
    """One trip's place in a plan."""

    def __init__(self, plan: Plan, budget: Budget) -> None:
        self._plan, self._budget = plan, budget
        self._seen: set[Hashable] = set()
        self._opening_turn = self._openings = 0
        self._turn = self._idle_turns = 0
        self._cost = math.inf

    def next_pieces(self, state: State, waiting: Sequence[Attempt]) -> list[Choice]:
        """Enough new pieces to fill a round, beside those that are waiting already."""
        if state.is_proved:
            return []
        if state.cost < self._cost:
            self._cost, self._idle_turns = state.cost, 0
        choices = [choice for each in self._plan.every_round for choice in self._new(each, state)]
        if any(attempt.rounds for attempt in waiting):  # what it finds will decide what comes next
            return choices
        if state.route is None:
            return choices if choices or waiting else self._open(state)
        if not self._plan.parts:
            return choices
        steps = self._plan.whole if self._budget.fits(state.ellipse.piece) else self._plan.parts
        while self._idle_turns < len(steps) and self._has_room(choices, waiting):
            choices += self._new(steps[self._turn % len(steps)], state)
            self._turn += 1
            self._idle_turns += 1
        return choices

    def _open(self, state: State) -> list[Choice]:
        plan = self._plan
        while self._opening_turn < len(plan.opening) and self._openings < plan.most_openings:
            self._opening_turn += 1
            if choices := self._new(plan.opening[self._opening_turn - 1], state):
                self._openings += 1
                return choices
        return []

    def _has_room(self, choices: Sequence[Choice], waiting: Sequence[Attempt]) -> bool:
        pieces = [choice.piece for choice in choices] + [attempt.piece for attempt in waiting]
        taken = sum(map(self._budget.size, pieces))
        return not taken or taken < _FULL_ROUND * self._budget.per_round

    def _new(self, neighbourhood: Neighbourhood, state: State) -> list[Choice]:
        choices = []
        for choice in neighbourhood(state, self._budget):
            piece = choice.piece
            # Two pieces whose costs have the same sum, to the last digit, are the same piece.
            key = choice.kind, choice.bound_outside, piece.ends, len(piece.cost), float(piece.cost.sum())
            if key not in self._seen:
                self._seen.add(key)
                choices.append(choice)
        return choices
