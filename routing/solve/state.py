"""What the search knows of a trip: its best route, the other good ones, and the bound. Only the loop changes it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routing.extract import stretches
from routing.extract.cutter import Cut, Cutter
from routing.extract.ellipse import Ellipses
from routing.extract.piece import Piece, Reduction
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
        self.rounds_left = math.inf  # that the cap on QPU time allows
        self.found_in: Attempt | None = None
        self.surveyed_to = -math.inf  # every route that costs less than this lay in one piece
        self.runners_up: list[RunnersUp] = []  # of each piece of the last round
        self.winners: list[Array] = []  # each piece's best route, latest last
        self._best_routes: list[Array] = []
        self._fixed_hops = fixed_hops
        self._ellipse: tuple[float, Cut] | None = None

    @property
    def is_proved(self) -> bool:
        return self.route is not None and self.bound >= self.cost - PROOF_TOLERANCE * abs(self.cost)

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

    def cost_between(self, piece: Piece) -> float:
        """What the best route pays from one end of a piece to the other; infinite if it does not pass both."""
        if self.route is None or piece.ends == (self.trip.source, self.trip.target):
            return self.cost
        span = stretches.between(self.trip, self.route, *piece.ends)
        return math.inf if span is None else float(self.trip.cost[self.route[span]].sum())

    def cost_outside(self, piece: Piece) -> float:
        """What the latest best route to pass both ends of a piece pays before the one and after the other."""
        trip = self.trip
        for route in self._best_routes[::-1] if piece.ends != (trip.source, trip.target) else ():
            if span := stretches.between(trip, route, *piece.ends):
                return float(trip.cost[route].sum() - trip.cost[route[span]].sum())
        return 0.0

    def update(self, findings: Sequence[Finding], rounds_left: float) -> None:
        """Takes in a round. Each stretch that was improved goes into the route, the greatest gain first."""
        self.runners_up, self.rounds_left = [], rounds_left
        if len(findings) > 1:
            findings = sorted(findings, key=self._loss)
        for finding in findings:
            attempt, piece = finding.attempt, finding.attempt.piece
            if finding.route is not None:
                self._offer(attempt, piece.expand(finding.route), finding.cost)
            if finding.runners_up:
                self.runners_up.append(
                    RunnersUp(piece.ends, [piece.expand(arcs) for arcs in finding.runners_up])
                )
            self.surveyed_to = max(self.surveyed_to, attempt.bound_outside)
            self.bound = max(self.bound, min(finding.bound, attempt.bound_outside, self.cost))

    def _loss(self, finding: Finding) -> float:
        known = self.cost_between(finding.attempt.piece)
        return finding.cost - known if known < math.inf else finding.cost

    def _offer(self, attempt: Attempt, arcs: Array, cost: float) -> None:
        trip, ends = self.trip, attempt.piece.ends
        self.winners.append(arcs)
        route = arcs
        if ends != (trip.source, trip.target):
            assert self.route is not None, "stretches are cut only from a sampled route"
            if (span := stretches.between(trip, self.route, *ends)) is None:
                self.runners_up.append(
                    RunnersUp(ends, [arcs])
                )  # another piece has moved the route off one of its ends
                return
            route = stretches.spliced(trip, self.route, span, arcs)
            cost = float(trip.cost[route].sum())
        attempt.best_cost = min(attempt.best_cost, cost)
        if cost + _ROUNDING * abs(cost) < self.cost:
            self.route, self.cost, self.found_in = route, cost, attempt
            self._best_routes.append(route)
