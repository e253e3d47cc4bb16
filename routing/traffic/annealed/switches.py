"""The choice among offered routes as a QUBO, with one bit for each platoon: keep its route, or switch.

Every state of the bits is a whole assignment, so the model needs no penalty.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from routing.support.arrays import Array
from routing.support.model import Model
from routing.traffic.annealed.offers import Offers
from routing.traffic.delay import Delay

_FEWEST_UNITS = 1000  # a smaller crowd moves in tenths of a car, or in hundredths
_LEAST_SAVING = 1e-9  # as a share of a route's cost; less is rounding
_FIT_SHARE = 0.25  # about this share of the cars that are offered a street take it


@dataclass(frozen=True)
class Switches:
    """Platoons that may each leave one route for another."""

    leaves: Array  # routes, by their numbers among the offers
    joins: Array
    units: Array
    cars: Array
    change: sparse.csr_array  # a row for each: what its switch adds to each edge's load
    saving: Array  # car-seconds, if it alone switches

    def __len__(self) -> int:
        return len(self.leaves)

    def take(self, rows: Array) -> "Switches":
        return Switches(**{name: column[rows] for name, column in vars(self).items()})


class Assignment:
    """How many cars take each offered route. They move in whole units, so that none is lost to rounding."""

    def __init__(self, offers: Offers, cars: Array, delay: Delay) -> None:
        """Everyone starts on their journey's only offer. `cars` is for each journey."""
        self.offers, self.delay = offers, delay
        units_per_car = 10 ** max(0, np.ceil(np.log10(_FEWEST_UNITS / (cars.sum() or 1))))
        units = np.maximum(np.rint(cars * units_per_car), 1)
        self._unit_cars = cars / units
        self._units = units[offers.journey].astype(np.int64)
        self.load = self.cars @ offers.usage

    @property
    def units(self) -> Array:
        if missing := len(self.offers.routes) - len(self._units):
            self._units = np.pad(self._units, (0, missing))
        return self._units

    @property
    def cars(self) -> Array:
        """On each offered route."""
        return self.units * self._unit_cars[self.offers.journey]

    @property
    def total_time(self) -> float:
        return self.delay.total_time(self.load)

    def switches(self) -> Switches:
        """A platoon from each route in use, for its journey's offer of least marginal cost.

        It is all the route's cars, halved for as long as half of them would save more.
        """
        usage, journey = self.offers.usage, self.offers.journey
        costs = usage @ self.delay.marginal(self.load)
        ranked = np.lexsort((costs, journey))
        cheapest = ranked[journey[ranked].searchsorted(journey)]
        leaves = np.flatnonzero((self.units > 0) & (costs[cheapest] < costs * (1 - _LEAST_SAVING)))
        joins, units = cheapest[leaves], self.units[leaves]
        unit_cars = self._unit_cars[journey[leaves]]
        per_unit = sparse.diags_array(unit_cars) @ (usage[joins] - usage[leaves])

        def change(rows: Array, units: Array) -> sparse.csr_array:
            return sparse.diags_array(units.astype(float)) @ per_unit[rows]

        everyone = np.arange(len(leaves))
        added = self.added_time(change(everyone, units))
        halving = everyone[units > 1]
        while len(halving):
            with_half = self.added_time(change(halving, units[halving] // 2))
            gains = with_half < added[halving]
            halving = halving[gains]
            units[halving], added[halving] = units[halving] // 2, with_half[gains]
            halving = halving[units[halving] > 1]
        switches = Switches(leaves, joins, units, units * unit_cars, change(everyone, units), -added)
        return switches.take(np.flatnonzero(added < 0))

    def added_time(self, change: sparse.csr_array) -> Array:
        """What each row of changes in load would truly add to the total time."""
        curves, before = self.delay.of(change.indices), self.load[change.indices]
        by_edge = curves.total(before + change.data) - curves.total(before)
        return sparse.csr_array((by_edge, change.indices, change.indptr), change.shape).sum(axis=1)

    def model(self, switches: Switches) -> Model:
        """A state's energy is about what it adds to the total time, in car-seconds.

        A bias is the true effect of one switch. A coupler is what two add beyond that, where each edge's total time
        is taken as a parabola in its load. That is exact if delay is linear in the load.
        """
        edges = np.unique(switches.change.indices)
        change, curves, load = switches.change[:, edges], self.delay.of(edges), self.load[edges]
        # An empty street's curve is flat, so a parabola fitted at the present load alone would let everyone pile in.
        reach = _FIT_SHARE * np.maximum(change.maximum(0).sum(axis=0), 1e-3 * curves.capacity)
        curvature = (curves.marginal(load + reach) - curves.marginal(load)) / reach
        couplers = sparse.triu(change @ sparse.diags_array(curvature) @ change.T, k=1, format="coo")
        couplers.eliminate_zeros()
        rows, columns = (each.astype(np.int64) for each in couplers.coords)
        return Model(self.added_time(switches.change), rows, columns, couplers.data, 0.0)

    def keep_best(self, switches: Switches, reads: Array) -> None:
        """Judges each read by the true total, and makes the best one's switches if it saves time."""
        changes = sparse.csr_array(reads.astype(float)) @ switches.change
        added = self.added_time(changes)
        if added[best := added.argmin()] >= 0:
            return
        moved = switches.units * reads[best]
        np.subtract.at(self.units, switches.leaves, moved)
        np.add.at(self.units, switches.joins, moved)
        self.load = self.load + reads[best] @ switches.change
