"""The annealed assignment beside the classical ones, with the classical share of the work."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from routing import __version__
from routing.comparison.route import plain_id
from routing.network.formats.graph_files.tntp import NO_POSITIONS
from routing.network.places.snap import Spot
from routing.network.rules import wording
from routing.network.town import Town
from routing.samplers.catalog import SOLVERS
from routing.support.arrays import Array
from routing.traffic.annealed.offers import ROUTE_SOLVER
from routing.traffic.annealed.rounds import STEPS_PER_ROUND, Rounds
from routing.traffic.baselines import LOOSE_TOLERANCE, Baselines, Solution
from routing.traffic.options import TrafficOptions
from routing.traffic.problem import Flows
from routing.traffic.roads import Stretches

FORMAT_VERSION = 1
TIE = 0.001  # totals within this share of each other count as equal
_NAMED_TRIPS = 3  # in a warning
_STOPS = {"time_limit": "The time limit was reached", "interrupted": "The run was interrupted"}


class Loss(NamedTuple):
    """The route whose drivers lose the most, by one measure. `seconds` is negative if even they gain."""

    route: int
    trip: int
    seconds: float


def has_map(town: Town) -> bool:
    return NO_POSITIONS not in town.notes


class TrafficResult:
    def __init__(
        self,
        *,
        options: TrafficOptions,
        rounds: Rounds,
        flows: Flows,
        baselines: Baselines,
        stopped: str | None,
        failure: str,
        chip: dict[str, Any] | None,
        seconds: dict[str, float],
    ) -> None:
        """It keeps none of the solvers in `rounds`, which may hold a connection."""
        self.options, self.flows, self.baselines = options, flows, baselines
        self.stopped, self.chip, self.seconds = stopped, chip, seconds
        self.problem, self.town = rounds.problem, rounds.problem.town
        self.steps, self.rounds, self.offers = rounds.steps, rounds.count, rounds.offers
        self.anneals, self.route_reads = rounds.annealer.anneals, rounds.annealer.reads
        self.models, self.reads = rounds.chooser.models, rounds.chooser.reads
        self.largest = rounds.chooser.largest
        self._failure = failure
        self._is_unsettled = not (rounds.is_settled or options.rounds or stopped) and bool(flows.routes)

        self.total_time = flows.total_time
        self.lower_bound = baselines.best.bound
        self.controls = self.steps[-1].controls
        self.cars = float(self.problem.cars.sum())
        self.gap = self.over_bound(self.total_time)
        # An unreachable trip is the roads' doing. One that the annealer gave no route makes the answer partial.
        self.status = "partial" if rounds.unrouted else "found"

    def __repr__(self) -> str:
        return f"<Traffic {self.status}: {self.cars:,.0f} cars, {self.total_time:,.0f} car-seconds>"

    def over_bound(self, total: float) -> float:
        return max(total / self.lower_bound - 1, 0.0) if self.lower_bound else 0.0

    @property
    def saved_time(self) -> float:
        """Car-seconds less than with everyone on their shortest route."""
        return self.baselines.shortest.total_time - self.total_time

    @property
    def worst_off(self) -> Loss | None:
        """Against the same trip's time when everyone takes their shortest route."""
        return self._worst(self.baselines.shortest.times)

    @property
    def longest_detour(self) -> Loss | None:
        """Against the quickest route through the annealed traffic, which a driver might be tempted to take."""
        return self._worst(self.baselines.quickest_times)

    def _worst(self, journey_times: Array) -> Loss | None:
        if not self.flows.routes:
            return None
        lost = self.flows.times - journey_times[self.flows.journey]
        route = int(lost.argmax())
        return Loss(route, self.trip_of(route), float(lost[route]))

    def trip_of(self, route: int) -> int:
        return self.problem.journeys[self.flows.journey[route]].trip

    def nodes(self, journey: int, route: Stretches) -> list[Hashable]:
        """A route's junctions, by the network's own ids."""
        ends = self.problem.journeys[journey]
        reached = self.town.head[route.edge[route.end == 1]].tolist()
        first = [] if ends.origin.junction is None else [ends.origin.junction]
        return [self.town.ids[junction] for junction in first + reached]

    @cached_property
    def used_edges(self) -> Array:
        """Those that carry cars, here or with everyone on their shortest route."""
        return np.flatnonzero((self.flows.load > 0) | (self.baselines.shortest.load > 0))

    @cached_property
    def warnings(self) -> list[str]:
        problem, capacities = self.problem, self.problem.capacities
        warnings = [*self.town.notes, *problem.warnings, *self._left_out_warnings(), *self._moved_ends()]
        if estimated := capacities["from_lanes"] + capacities["from_road_class"]:
            warnings.append(
                f"Capacity is estimated from lanes and road class on {estimated:,} of {len(self.town.tail):,} edges; "
                f"{capacities['from_road_class']:,} of those state no lanes."
            )
        if self.stopped:
            warnings.append(
                f"{self._failure or _STOPS[self.stopped] + '.'} This is the best assignment so far."
            )
        elif self._is_unsettled:
            warnings.append(
                f"The total was still falling after {self.rounds:g} rounds; ask for more to go on."
            )
        if max(self.baselines.best.gap, self.baselines.selfish.gap) > LOOSE_TOLERANCE:
            warnings.append(
                "Frank-Wolfe was stopped early, so the selfish total is rough, "
                f"and the bound may be up to {self.baselines.best.gap:.1%} too low."
            )
        if self.flows.routes and not self.models and not self.stopped:
            warnings.append("No switch of route would save any time, so the solver had nothing to choose.")
        elif (
            self.models
            and self.options.solver != "random"
            and self.controls["random"] <= self.total_time * (1 + TIE)
        ):
            warnings.append("With the same offers, random bits chose as well as the solver did.")
        return warnings

    def _left_out_warnings(self) -> list[str]:
        by_reason: dict[str, list[int]] = {}
        for trip, reason in self.problem.left_out.items():
            by_reason.setdefault(reason, []).append(trip)
        warnings = []
        for reason, trips in by_reason.items():
            named = ", ".join(self.problem.trips[trip].label for trip in trips[:_NAMED_TRIPS])
            more = f" and {len(trips) - _NAMED_TRIPS:,} more" if len(trips) > _NAMED_TRIPS else ""
            cars = sum(self.problem.trips[trip].cars for trip in trips)
            verb = "is" if len(trips) == 1 else "are"
            warnings.append(f"{named}{more} {verb} left out, with {cars:,g} cars an hour. {reason}")
        return warnings

    def _moved_ends(self) -> list[str]:
        if not (moved := [journey for journey in self.problem.journeys if journey.warnings]):
            return []
        more = f" {len(moved) - 1:,} more have such notes, under `trips`." if len(moved) > 1 else ""
        return [f"{self.problem.trips[moved[0].trip].label}: {' '.join(moved[0].warnings)}{more}"]

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON can hold it. docs/traffic.md lists the keys."""
        town, problem, options, largest = self.town, self.problem, self.options, self.largest
        best, selfish, shortest = self.baselines.best, self.baselines.selfish, self.baselines.shortest
        worst, detour = self.worst_off, self.longest_detour
        return {
            "version": FORMAT_VERSION,
            "qroute": __version__,
            "status": self.status,
            "network": {"name": town.name, "junctions": len(town.ids), "edges": len(town.tail)},
            "solver": options.solver_name,
            "seed": options.seed,
            "options": options.to_dict(),
            "solvers": {
                "routes": {
                    "name": ROUTE_SOLVER,
                    "description": SOLVERS[ROUTE_SOLVER].description,
                    "anneals": self.anneals,
                    "reads": self.route_reads,
                    "distinct_routes": len(self.offers.routes),
                },
                "choice": {
                    "name": options.solver_name,
                    "description": options.solver_entry.description,
                    "models": self.models,
                    "reads": self.reads,
                    "variables": len(largest.model.linear) if largest else 0,
                    "couplers": len(largest.model.values) if largest else 0,
                }
                if self.models
                else None,
            },
            "cars": self.cars,
            "total_time": self.total_time,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "baselines": {
                "shortest": {"total_time": shortest.total_time, "seconds": self.baselines.shortest_seconds},
                "selfish": self._solution(selfish),
                "frank_wolfe": {**self._solution(best), "lower_bound": best.bound},
                **{name: {"total_time": total} for name, total in self.controls.items()},
            },
            "worst_off": worst and worst._asdict(),
            "longest_detour": detour and detour._asdict(),
            "trips": self._trips(),
            "left_out": [{"trip": trip, "reason": reason} for trip, reason in problem.left_out.items()],
            "routes": self.route_rows(),
            "streets": self.street_rows(),
            "closed": [self._ends(edge) for edge in problem.roads.closed.tolist()],
            "capacities": dict(problem.capacities),
            "rules": {"obeyed": options.turn_rules, **wording.counts(town)},
            "rounds": self.rounds,
            "history": [
                {
                    "round": number / STEPS_PER_ROUND,
                    "seconds": step.seconds,
                    "total_time": step.annealed,
                    **step.controls,
                }
                for number, step in enumerate(self.steps)
            ],
            "seconds": dict(self.seconds),
            "stopped": self.stopped,
            "qpu": self.chip,
            "warnings": list(self.warnings),
        }

    def route_rows(self) -> list[dict[str, Any]]:
        flows = self.flows
        lengths = flows.usage @ self.town.length
        return [
            {
                "trip": self.trip_of(number),
                "cars": float(flows.cars[number]),
                "nodes": list(map(plain_id, self.nodes(flows.journey[number], route))),
                "edges": route.edge.tolist(),
                "time": float(flows.times[number]),
                "length": float(lengths[number]),
            }
            for number, route in enumerate(flows.routes)
        ]

    def street_rows(self) -> list[dict[str, Any]]:
        edges = self.used_edges
        delay, load = self.problem.delay.of(edges), self.flows.load[edges]
        columns = {
            "load": load,
            "capacity": delay.capacity,
            "time": delay.time(load),
            "delay": delay.time(load) - delay.free_time,
            "shortest_load": self.baselines.shortest.load[edges],
        }
        rows = np.column_stack(list(columns.values())).tolist()
        return [
            {
                "edge": edge,
                **self._ends(edge),
                "name": self.town.street_name(edge),
                **dict(zip(columns, row, strict=True)),
            }
            for edge, row in zip(edges.tolist(), rows, strict=True)
        ]

    def _ends(self, edge: int) -> dict[str, Any]:
        town = self.town
        return {"from": plain_id(town.ids[town.tail[edge]]), "to": plain_id(town.ids[town.head[edge]])}

    def _trips(self) -> list[dict[str, Any]]:
        def end(spot: Spot) -> dict[str, Any]:
            lat, lon = spot.point if has_map(self.town) else (None, None)
            node = None if spot.junction is None else plain_id(self.town.ids[spot.junction])
            return {"node": node, "lat": lat, "lon": lon}

        driven = {journey.trip: journey for journey in self.problem.journeys}
        return [
            {
                "origin": end(driven.get(index, trip).origin),
                "destination": end(driven.get(index, trip).destination),
                "cars": trip.cars,
                "warnings": list(driven[index].warnings) if index in driven else [],
            }
            for index, trip in enumerate(self.problem.trips)
        ]

    def _solution(self, solution: Solution) -> dict[str, Any]:
        return {
            "total_time": self.problem.delay.total_time(solution.load),
            "relative_gap": solution.gap,
            "iterations": solution.iterations,
            "seconds": solution.seconds,
        }
