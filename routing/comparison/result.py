"""The annealer's answer beside Dijkstra's, with the classical share of the work."""

import math
from functools import cached_property
from typing import Any

import shapely

from routing import __version__
from routing.comparison.baseline import SAME_COST, algorithm_for, wrong_dijkstra_route
from routing.comparison.route import Route, plain_id
from routing.network.places.snap import Spot
from routing.network.trip import Trip
from routing.solve import credit
from routing.solve.options import Options
from routing.solve.trace import Attempt, Trace

FORMAT_VERSION = 1
_ROUNDING = 1e-12  # equal routes can be summed in another order
INEXACT_WARNING = "The trimming was not exact, so it may have lost the best route."
_STAGES = ("extract", "build", "embed", "anneal", "decode", "prices")


class Result:
    """Public: `status`, `annealed`, `dijkstra`, `gap`, `lower_bound`, `warnings` and `to_dict`."""

    def __init__(
        self,
        trip: Trip,
        options: Options,
        trace: Trace,
        annealed: Route | None,
        dijkstra: Route,
        budget: int | None = None,
        chip: dict[str, Any] | None = None,
    ) -> None:
        self.trip = trip
        self.options = options
        self.trace = trace
        self.annealed = annealed
        self.dijkstra = dijkstra
        self.budget = budget
        self.chip = chip
        self.status = "found" if annealed else "not_found"
        self.gap = _gap(annealed, dijkstra) if annealed else None
        # Shaved, so that rounding cannot lift it past the optimum.
        self.lower_bound = (
            trace.bound - 1e-11 * abs(trace.bound) if annealed and trace.bound > -math.inf else None
        )
        self.baseline_name = algorithm_for(trip).name

    def __repr__(self) -> str:
        return f"<Result {self.status}: annealed {self.annealed}, {self.baseline_name} {self.dijkstra}>"

    @property
    def proved_gap(self) -> float | None:
        """The most by which the annealed route can exceed the best, known without Dijkstra."""
        if not self.annealed or self.lower_bound is None:
            return None
        if self.lower_bound <= 0 <= self.annealed.cost:  # the best cost may be as near zero as it likes
            return 0.0 if self.lower_bound == self.annealed.cost else None
        excess = (self.annealed.cost - self.lower_bound) / abs(self.lower_bound)
        return 0.0 if excess < SAME_COST else excess

    @cached_property
    def plain_dijkstra(self) -> Route | None:
        return wrong_dijkstra_route(self.trip, self.dijkstra)

    @property
    def is_best(self) -> bool:
        """Whether the annealed route costs no more than Dijkstra's."""
        return self.gap is not None and self.gap <= SAME_COST

    @property
    def is_exact(self) -> bool:
        """Whether some piece is known to have held a best route."""
        attempts = self.trace.attempts
        return (
            any(attempt.bound_outside >= self.trace.cost for attempt in attempts)
            or self.trip.source == self.trip.target
        )

    @property
    def had_choice(self) -> bool:
        """Whether the route came out of a model that held others too; with no route, whether any model did."""
        cost = self.trace.cost + SAME_COST * abs(self.trace.cost)
        return any(attempt.piece.has_choice and attempt.best_cost <= cost for attempt in self.trace.attempts)

    @property
    def largest(self) -> Attempt | None:
        return max(self.trace.attempts, key=lambda attempt: attempt.sizes[0], default=None)

    @property
    def found_in(self) -> dict[str, Any] | None:
        """The piece and the round in which the route first appeared whole."""
        if not self.trace.improvements:
            return None
        last = self.trace.improvements[-1]
        return {"kind": last.attempt.kind, "round": last.round, "piece": last.attempt.number}

    @cached_property
    def share_from_walk(self) -> float:
        return credit.share_from_walk(self.trip, self.trace)

    @property
    def solver_description(self) -> str:
        description = self.options.solver_entry.description
        return f"{description}, {self.chip['chip']}" if self.chip else description

    @cached_property
    def warnings(self) -> list[str]:
        trip, trace, options = self.trip, self.trace, self.options
        warnings = [*trip.town.notes, *trip.warnings, *trace.warnings]
        if trace.stopped in ("time_limit", "interrupted"):
            cause = "The time limit was reached" if trace.stopped == "time_limit" else "The solve was stopped"
            warnings.append(
                f"{cause}, so this is the best route so far."
                if self.annealed
                else f"{cause} before any read held a route."
            )
        if trace.attempts and not self.had_choice:
            warnings.append(
                "The trimming left a single route in the model, so the annealer had nothing to choose."
            )
        if credit.is_guessable(trace) and self.annealed:
            warnings.append(
                f"No model had more than {self.largest.sizes[0] if self.largest else 0} variables, so few that random "
                "bits would do about as well. The trimming and the search earn the credit here, and not the solver."
            )
        if self.share_from_walk:
            warnings.append(
                f"{max(self.share_from_walk, 0.01):.0%} of the route is left from the opening walk, which heads for "
                "the destination and sums no costs. No model offered the solver another way there."
            )
        if not self.is_exact and (self.budget or self.annealed):
            warnings.append(
                "The trimming was not exact, but this time it kept a best route."
                if self.is_best
                else INEXACT_WARNING
            )
        if options.hops and self.largest:
            warnings.append(
                f"The annealer was held to routes of {self.largest.formulation.hop_limit}; "
                f"{self.baseline_name} was not."
            )
        if trip.has_negative_costs:
            wrong = self.plain_dijkstra
            costs = wrong and f"{wrong.cost:,.6g} against {self.dijkstra.cost:,.6g}"
            verdict = f"gives a dearer route, at {costs}" if wrong else "happens to be right here"
            warnings.append(
                f"Some costs are negative, so the baseline is Bellman-Ford. Dijkstra's {verdict}."
            )
        if trip.two_way:
            ours, theirs = (len(route.wrong_way) if route else 0 for route in (self.annealed, self.dijkstra))
            if ours or theirs:
                warnings.append(
                    "The undirected model ignores one-way signs, so both routes do. Stretches that go the wrong way: "
                    f"{ours} annealed, {theirs} Dijkstra's."
                )
        if self.annealed and self.annealed.stretches == self.dijkstra.stretches:
            warnings += self.annealed.rule_warnings("The route")
        else:
            warnings += self.annealed.rule_warnings("The annealed route") if self.annealed else []
            warnings += self.dijkstra.rule_warnings(f"{self.baseline_name}'s route")
        if options.weight == "time" and (share := (self.annealed or self.dijkstra).assumed_share):
            warnings.append(f"Speeds are assumed, not posted, on {max(share, 0.01):.0%} of the route.")
        return warnings

    @property
    def stage_seconds(self) -> dict[str, float]:
        return {stage: self.trace.seconds.get(stage, 0.0) for stage in _STAGES}

    def trimming_steps(self) -> list[dict[str, Any]]:
        """Sizes on the way to the largest model, each with the variables that it would need."""
        town = len(self.trip.town.ids), len(self.trip.town_arcs.cost)
        if not (attempt := self.largest):
            return [{"step": "town", "junctions": town[0], "arcs": town[1], "variables": 0}]
        piece, formulation, hops = attempt.piece, attempt.formulation, self.options.hops
        trimmed = piece.chosen_junctions, piece.chosen_arcs
        steps = [
            ("town", *town, formulation.untrimmed_size(*town, hops)),
            ("trimmed", *trimmed, formulation.untrimmed_size(*trimmed, hops)),
            ("reduced", piece.count, len(piece.tail), formulation.size),
        ]
        return [dict(zip(("step", "junctions", "arcs", "variables"), step, strict=True)) for step in steps]

    def to_dict(self) -> dict[str, Any]:
        """What `qroute route --json` prints. docs/reference.md explains each key."""
        town, trace, options, steps = self.trip.town, self.trace, self.options, self.trimming_steps()
        return {
            "version": FORMAT_VERSION,
            "status": self.status,
            "weight": options.weight,
            "formulation": options.formulation,
            "method": options.method,
            "solver": options.solver_name,
            "solver_description": self.solver_description,
            "seed": options.seed,
            "network": {
                "name": town.name,
                "mode": town.mode,
                "junctions": len(town.ids),
                "edges": len(town.tail),
            },
            "rules": {**self.trip.rules_report(), "summary": self.trip.rules_summary()},
            "origin": self._end(self.trip.origin),
            "destination": self._end(self.trip.destination),
            "annealed": self.annealed and self.annealed.to_dict(),
            "dijkstra": {
                **self.dijkstra.to_dict(),
                "implementation": algorithm_for(self.trip).implementation,
            },
            "baseline": self.baseline_name,
            "plain_dijkstra": self.plain_dijkstra and self.plain_dijkstra.to_dict(),
            "gap": self.gap,
            "lower_bound": self.lower_bound,
            "proved_gap": self.proved_gap,
            "qubo": _model(self.largest),
            "trimming": {
                "exact": self.is_exact,
                "budget": self.budget,
                "junctions_before": steps[0]["junctions"],
                "junctions_after": steps[-1]["junctions"] if trace.attempts else 0,
                "had_choice": self.had_choice,
                "share_from_walk": self.share_from_walk,
                "steps": steps,
            },
            "pieces": [self._piece(attempt) for attempt in trace.attempts],
            "found_in": self.found_in,
            "rounds": len(trace.rounds),
            "reads": trace.reads,
            "valid_reads": trace.valid_reads,
            "seconds": self.stage_seconds,
            "stopped": trace.stopped,
            "qpu": self.chip,
            "options": options.to_dict(),
            "qroute": __version__,
            "warnings": list(self.warnings),
        }

    def _end(self, spot: Spot) -> dict[str, Any]:
        node = None if spot.junction is None else plain_id(self.trip.town.ids[spot.junction])
        return {
            "lat": spot.point[0],
            "lon": spot.point[1],
            "node": node,
            "label": spot.label,
            "snap_metres": spot.snap_metres,
        }

    def _piece(self, attempt: Attempt) -> dict[str, Any]:
        points = self.trip.points(attempt.piece.junctions)
        return {
            "kind": attempt.kind,
            **_model(attempt),
            "junctions": attempt.piece.count,
            "rounds": attempt.rounds,
            "cost": attempt.best_cost if attempt.best_cost < math.inf else None,
            "outline": shapely.get_coordinates(shapely.linestrings(points).convex_hull).tolist(),
        }


def _model(attempt: Attempt | None) -> dict[str, Any]:
    if not (attempt and attempt.model):
        return {"variables": 0, "couplers": 0, "penalty": None, "hops": None}
    variables, couplers = attempt.sizes
    return {
        "variables": variables,
        "couplers": couplers,
        "penalty": attempt.penalty,
        "hops": attempt.formulation.hops,
    }


def _gap(annealed: Route, best: Route) -> float:
    """The excess, over the best cost. If that is zero, it is over the annealed route's own cost instead."""
    excess, size = annealed.cost - best.cost, max(annealed.gross_cost, best.gross_cost)
    if abs(excess) <= _ROUNDING * size:
        return 0.0
    return excess / (abs(best.cost) if abs(best.cost) > _ROUNDING * size else size)
