"""What the search knows of a trip: its best route, the other good ones, and the bound. Only the loop changes it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routing.extract import stretches
from routing.extract.cutter import Cut, Cutter
from routing.extract.ellipse import Ellipses
from routing.extract.piece import Reduction
from routing.extract.walk import walk_through
from routing.network.trip import Trip
from routing.solve.trace import Attempt, Finding
from routing.support.arrays import Array

_ROUNDING = 1e-13  # relative; the same route can be summed in another order
PROOF_TOLERANCE = 1e-10  # relative; a bound this near a route's cost proves it


class RunnersUp(NamedTuple):
    """Good routes between two junctions, or the sound parts of broken ones. The best come first."""

    ends: tuple[int, int]
    routes: Sequence[Array]
    around: Array | None  # as in their piece's `Attempt`


class State:
    """With `fixed_hops`, routes must have a given number of real junctions.

    Nothing is then contracted, and the answer may cost more than a known route.
    """

    def __init__(self, trip: Trip, *, fixed_hops: bool = False) -> None:
        self.trip = trip
        self.ellipses = Ellipses(trip)
        self.cutter = Cutter(trip, Reduction.NONE if fixed_hops else Reduction.FULL)
        self.route: Array | None = None  # the trip's arcs
        self.cost = math.inf
        self.bound = -math.inf
        self.rounds = 0
        self.rounds_left = math.inf  # that the cap on QPU time allows
        self.found_in: Attempt | None = None
        self.surveyed_to = -math.inf  # every route that costs less than this lay in one piece
        self.runners_up: list[RunnersUp] = []  # of each piece of the last round
        self.winners: list[Array] = []  # each piece's best route, latest last
        self._fixed_hops = fixed_hops
        self._ellipse: tuple[float, Cut] | None = None

    @property
    def is_proved(self) -> bool:
        return self.route is not None and self.bound >= self.cost - PROOF_TOLERANCE * abs(self.cost)

    @property
    def has_news(self) -> bool:
        """Whether the last round could give rise to a new piece while others are under way."""
        return bool(self.runners_up) or self.rounds_left < math.inf

    @property
    def known_route(self) -> Array:
        """What pieces are cut around: the best route or, until there is one, the opening walk."""
        return self.walk if self.route is None else self.route

    @property
    def known_cost(self) -> float:
        """The answer costs no more."""
        return math.inf if self._fixed_hops else float(self.trip.cost[self.known_route].sum())

    @cached_property
    def walk(self) -> Array:
        return walk_through(self.likely_ellipse[0].piece)

    @cached_property
    def likely_ellipse(self) -> tuple[Cut, float]:
        """A guess at what holds the best route, and a cost that no route outside it is below."""
        return self.ellipses.guess(self.cutter.cut)

    @property
    def ellipse(self) -> Cut:
        """It holds every route that is as cheap as the known one."""
        if self._ellipse is None or self._ellipse[0] != self.known_cost:
            within = np.flatnonzero(self.ellipses.within(self.known_cost))
            self._ellipse = self.known_cost, self.cutter.around(self.known_route, within)
        return self._ellipse[1]

    def cost_between(self, attempt: Attempt) -> float:
        """What is paid so far from one end of a piece to the other; infinite if no route has been read."""
        if attempt.around is None:
            return self.cost
        route, span = self._place_of(attempt)
        return float(self.trip.cost[route[span]].sum())

    def cost_outside(self, attempt: Attempt) -> float:
        """What is paid before the one end of a piece and after the other."""
        if attempt.around is None:
            return 0.0
        route, span = self._place_of(attempt)
        return float(self.trip.cost[route].sum() - self.trip.cost[route[span]].sum())

    def update(self, findings: Sequence[Finding], rounds_left: float) -> None:
        """Takes in a round. Each stretch that was improved goes into its route, the greatest gain first."""
        self.runners_up, self.rounds, self.rounds_left = [], self.rounds + 1, rounds_left
        if len(findings) > 1:
            findings = sorted(findings, key=self._loss)
        rivals: dict[int, Array] = {}  # the routes besides the best that pieces were cut around, as improved
        for finding in findings:
            attempt, piece = finding.attempt, finding.attempt.piece
            if finding.route is not None:
                self._offer(attempt, piece.expand(finding.route), rivals)
            if finding.runners_up:
                routes = [piece.expand(arcs) for arcs in finding.runners_up]
                self.runners_up.append(RunnersUp(piece.ends, routes, attempt.around))
            self.surveyed_to = max(self.surveyed_to, attempt.bound_outside)
            self.bound = max(self.bound, min(finding.bound, attempt.bound_outside, self.cost))
        for rival in rivals.values():
            self.winners.append(rival)
            self.runners_up.append(RunnersUp((self.trip.source, self.trip.target), [rival], None))

    def _place_of(self, attempt: Attempt, around: Array | None = None) -> tuple[Array, slice]:
        """The route that a stretch is part of, and its span there: the best one, if that passes both its ends."""
        for route in (self.route, around, attempt.around):
            if route is not None and (span := stretches.between(self.trip, route, *attempt.piece.ends)):
                return route, span
        raise AssertionError("a piece's ends lie on the route that it was cut around")

    def _loss(self, finding: Finding) -> float:
        return finding.cost - (0.0 if self.route is None else self.cost_between(finding.attempt))

    def _offer(self, attempt: Attempt, arcs: Array, rivals: dict[int, Array]) -> None:
        trip, route = self.trip, arcs
        self.winners.append(arcs)
        if attempt.around is not None:
            around, span = self._place_of(attempt, rivals.get(id(attempt.around)))
            route = stretches.spliced(trip, around, span, arcs)
            if around is not self.route and trip.cost[route].sum() < trip.cost[around].sum():
                rivals[id(attempt.around)] = route
        cost = float(trip.cost[route].sum())
        attempt.best_cost = min(attempt.best_cost, cost)
        if cost + _ROUNDING * abs(cost) < self.cost:
            self.route, self.cost, self.found_in = route, cost, attempt
