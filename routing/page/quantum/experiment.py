"""One model of one trip, and the slow work on it. Results are plain data, as static/quantum/news.d.ts lists them."""

import secrets
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from routing.quantum.model import TripModel
from routing.quantum.outcomes import NO_ROUTE, Outcomes
from routing.report import scene, words
from routing.samplers.schrodinger.hamiltonian import state_bits
from routing.samplers.schrodinger.sampler import SchrodingerSampler, draw_states
from routing.support.arrays import Array
from routing.support.errors import RoutingError

NANOSECONDS = (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100)
DEFAULT_NANOSECONDS = 30
_MOMENTS = np.linspace(0, 1, 51)

Data = dict[str, Any]
Report = Callable[[Any], None]
MustStop = Callable[[], bool]


class Experiment:
    """The methods that take `report` and `must_stop` are the work of the view's jobs."""

    def __init__(self, model: TripModel) -> None:
        self.model = model
        self.key = secrets.token_hex(6)

    @cached_property
    def outcomes(self) -> Outcomes:
        return Outcomes(self.model)

    @cached_property
    def streets(self) -> Array:
        """The drawn streets that the model can choose."""
        return self._streets_of(self.model.piece.trip_arcs())

    def scene(self) -> Data:
        trip, outcomes = self.model.trip, self.outcomes
        corners = trip.points(trip.head[self.model.piece.trip_arcs()])
        return {
            "parts": scene.part_streets(trip),
            "streets": self.streets.tolist(),
            "shortest": scene.lines(trip.town, [outcomes.shortest_route.line()]),
            "extent": scene.points(trip.town, np.vstack((trip.origin.point, corners))),
        }

    def anneals(self, report: Report, must_stop: MustStop) -> dict[float, Data]:
        """An anneal of each length, the default first. Each is reported as soon as it is done."""
        done: dict[float, Data] = {}
        for nanoseconds in sorted(NANOSECONDS, key=lambda time: time != DEFAULT_NANOSECONDS):
            evolution = SchrodingerSampler().evolve(
                self.model.bqm, nanoseconds / 1000, s=_MOMENTS, progress=lambda *_: _check(must_stop)
            )
            routes = self.outcomes.route_chances(evolution.probabilities)
            done[nanoseconds] = {
                "streets": (routes @ self._streets_of_routes).round(3).tolist(),
                "shortest": (routes @ self.outcomes.is_shortest).tolist(),
                "anyRoute": routes.sum(axis=1).round(4).tolist(),
            }
            report(dict(done))
        return done

    def controls(self, _: Report, __: MustStop) -> dict[str, float]:
        return self.outcomes.control_chances()

    def spectrum(self, _: Report, must_stop: MustStop) -> Data:
        return SchrodingerSampler().spectrum(self.model.bqm, progress=lambda _: _check(must_stop)).to_dict()

    def measure(self, nanoseconds: float, s: float, *, miles: bool) -> Data:
        """One read, drawn from the state at this moment."""
        model, outcomes = self.model, self.outcomes
        probabilities = SchrodingerSampler().evolve(model.bqm, nanoseconds / 1000, s=[s]).probabilities[0]
        state = draw_states(probabilities, 1, np.random.default_rng())
        route = outcomes.route_of_state[state[0]]
        if route == NO_ROUTE:
            switched_on = model.piece.expand(model.formulation.switched_on(state_bits(state, model.spins)[0]))
            text = "This read holds no route: its legal streets break off before B."
            return {"kind": "broken", "streets": self._streets_of(switched_on).tolist(), "text": text}
        cost, unit = outcomes.costs[route], model.trip.unit
        write = words.cost_format([cost, outcomes.shortest_cost], unit, miles=miles)
        best = words.best_word(unit)
        verdict = (
            f"the {best} route"
            if outcomes.is_shortest[route]
            else f"and the {best} is {write(outcomes.shortest_cost)}"
        )
        return {
            "kind": "shortest" if outcomes.is_shortest[route] else "longer",
            "streets": self._streets_of(outcomes.routes[route]).tolist(),
            "text": f"This read is {write(cost)}, {verdict}.",
        }

    @cached_property
    def _streets_of_routes(self) -> sparse.csr_array:
        """Marks which of `streets` each route takes."""
        columns = [self.streets.searchsorted(self._streets_of(route)) for route in self.outcomes.routes]
        starts = np.cumsum([0, *map(len, columns)])
        shape = len(columns), len(self.streets)
        return sparse.csr_array((np.ones(starts[-1]), np.concatenate(columns), starts), shape=shape)

    def _streets_of(self, arcs: Array) -> Array:
        return np.unique(scene.street_numbers(self.model.trip, arcs))


def _check(must_stop: MustStop) -> None:
    if must_stop():
        raise RoutingError("Stopped.")
