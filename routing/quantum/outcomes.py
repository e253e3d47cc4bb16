"""What each state of a small model means on the map, and so what a distribution over the states means."""

from functools import cached_property

import numpy as np
from scipy import sparse

from routing.comparison.baseline import best_route
from routing.comparison.result import SAME_COST
from routing.quantum.model import TripModel
from routing.samplers.annealing import AnnealingSampler
from routing.samplers.schrodinger.hamiltonian import state_bits
from routing.samplers.schrodinger.sampler import SchrodingerSampler
from routing.support.arrays import Array

NO_ROUTE = -1
CONTROL_READS = 4000
CONTROL_SWEEPS = 1000


class Outcomes:
    """Every state, read by the formulation's own decoder. No sampler sees the classical route that marks them.

    `routes` are the distinct ones, as the trip's arcs, and `route_of_state` numbers them.
    """

    def __init__(self, model: TripModel) -> None:
        self.model = model
        numbers: dict[tuple[int, ...], int] = {}
        decoded = map(model.formulation.decode, state_bits(np.arange(2**model.spins), model.spins))
        self.route_of_state = np.array(
            [
                NO_ROUTE if arcs is None else numbers.setdefault(tuple(arcs.tolist()), len(numbers))
                for arcs in decoded
            ]
        )
        self.routes = [model.piece.expand(np.array(arcs)) for arcs in numbers]
        self.costs = np.array([model.trip.cost[route].sum() for route in self.routes])
        self.shortest_route = best_route(model.trip)
        self.shortest_cost = self.shortest_route.cost
        self.is_shortest = self.costs <= self.shortest_cost + SAME_COST * abs(self.shortest_cost)

    def route_chances(self, probabilities: Array) -> Array:
        """From a row of the states' probabilities, or several, to the same for the routes."""
        return probabilities @ self._routes_of_states

    def shortest_chance(self, probabilities: Array) -> Array:
        return self.route_chances(probabilities) @ self.is_shortest

    def annealed_chance(self, nanoseconds: float) -> float:
        """That one read is a shortest route, after an ideal quantum anneal."""
        final = SchrodingerSampler().evolve(self.model.bqm, nanoseconds / 1000).probabilities[-1]
        return float(self.shortest_chance(final))

    def control_chances(self) -> dict[str, float]:
        """The same for one read of the same model by a classical solver, by that solver's name."""
        from dwave.samplers import SteepestDescentSampler

        bqm, spins = self.model.bqm, self.model.spins
        reads = {
            "sa": AnnealingSampler().sample(bqm, CONTROL_READS, CONTROL_SWEEPS, seed=0),
            "greedy": SteepestDescentSampler().sample(bqm, CONTROL_READS, seed=0),
        }
        counts = {"random": np.ones(2**spins)}
        for name, answer in reads.items():
            states = answer.record.sample @ 2 ** np.array(answer.variables)
            counts[name] = np.bincount(states, answer.record.num_occurrences, 2**spins)
        return {name: float(self.shortest_chance(each / each.sum())) for name, each in counts.items()}

    @cached_property
    def _routes_of_states(self) -> sparse.csr_array:
        states = np.flatnonzero(self.route_of_state != NO_ROUTE)
        shape = len(self.route_of_state), len(self.routes)
        return sparse.csr_array((np.ones(len(states)), (states, self.route_of_state[states])), shape=shape)
